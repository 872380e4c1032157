// The silhouette of a transparent surface, as strong as the surface is opaque. It is blended on.
#define HANDED_DOWN
#include "outline.glsl"

uniform sampler2D u_glass;  // its depth and opacity; where there is none, the opaque depth and 0

out vec4 o_color;

vec2 casterAt(ivec2 pixel) {
    vec2 glass = texelFetch(u_glass, pixel, 0).xy;
    return vec2(glass.x, sqrt(glass.y));
}

void main() { o_color = vec4(INK, 1.0) * outlineAt(ivec2(gl_FragCoord.xy)); }
