// From the G-buffer to the lit opaque picture.
#include "lib/camera.glsl"
#include "lib/lighting.glsl"

uniform sampler2D u_albedo;
uniform sampler2D u_geometry;
uniform vec3 u_background;

out vec4 o_color;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec4 geometry = texelFetch(u_geometry, pixel, 0);
    vec3 toEye = normalize(vec3(isPerspective() ? -onViewPlane(gl_FragCoord.xy) : vec2(0.0), 1.0));
    // A wall seen from behind is lit as if it faced the camera.
    vec3 normal = dot(geometry.xyz, toEye) < -0.3 ? -geometry.xyz : geometry.xyz;
    vec3 color = lit(texelFetch(u_albedo, pixel, 0).rgb, normal, toEye);
    o_color = vec4(geometry.w > 0.0 ? color : u_background, 1.0);
}
