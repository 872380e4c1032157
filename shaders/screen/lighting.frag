// From the G-buffer to the lit opaque picture, with premultiplied alpha.
#define HANDED_DOWN
#include "lib/lighting.glsl"
#include "outline.glsl"

uniform sampler2D u_albedo;
uniform sampler2D u_geometry;
uniform float u_backdrop;  // the background's alpha

layout(location = 0) out vec4 o_color;
#ifdef UNDER_GLASS
layout(location = 1) out vec4 o_glass;  // see glass_outline.frag
#endif

// Less than 1 in the haze around a focus. See lib/emit.glsl.
float presenceAt(ivec2 pixel) {
#ifdef HAZE
    float presence = texelFetch(u_albedo, pixel, 0).a;
    if (presence > 0.0) return presence;
#endif
    return 1.0;
}

// What is to cast no outline, such as a map's wires, says so by a short normal.
vec2 casterAt(ivec2 pixel) {
    vec4 geometry = texelFetch(u_geometry, pixel, 0);
    return vec2(geometry.w, presenceAt(pixel) * step(0.6, dot(geometry.xyz, geometry.xyz)));
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec4 geometry = texelFetch(u_geometry, pixel, 0);
    vec3 position = viewPosition(gl_FragCoord.xy, max(geometry.w, 1e-3)), toEye = towardsEye(position);
    // A wall seen from behind is lit as if it faced the camera.
    vec3 normal = dot(geometry.xyz, toEye) < -0.3 ? -geometry.xyz : geometry.xyz;
    vec3 albedo = texelFetch(u_albedo, pixel, 0).rgb;
    vec3 color = lit(albedo, position, normal, toEye);
#ifdef CLIPPED
    if (geometry.w < u_slab.x + 0.03) color = 0.8 * albedo;  // a cap is flat, and lies in no shade
#endif
#ifdef HAZE
    color = mix(u_background, color, presenceAt(pixel));
#endif
    o_color = geometry.w > 0.0 ? vec4(color, 1.0) : vec4(u_background, 1.0) * u_backdrop;
#ifdef SILHOUETTES
    o_color = mix(o_color, vec4(INK, 1.0), outlineAt(pixel));
#endif
#ifdef UNDER_GLASS
    o_glass = vec4(geometry.w, 0.0, 0.0, 1.0);
#endif
}
