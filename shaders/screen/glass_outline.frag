// The silhouette of a transparent surface, as strong as the surface is opaque. It is blended on.
#include "outline.glsl"

uniform sampler2D u_glass;
uniform sampler2D u_geometry;

out vec4 o_color;

vec2 casterAt(ivec2 pixel) {
    vec2 glass = texelFetch(u_glass, pixel, 0).xy;
    return glass.y > 0.0 ? vec2(glass.x, sqrt(glass.y)) : vec2(texelFetch(u_geometry, pixel, 0).w, 0.0);
}

void main() { o_color = vec4(INK, 1.0) * outlineAt(ivec2(gl_FragCoord.xy)); }
