// The normal is that of the true cross-section at each pixel, however coarse the triangles are.
#define RASTERIZED
#define VIEW_SPACE
#include "lib/emit.glsl"

in vec4 e_position;
in vec4 e_tangent;
in vec3 e_wide;
in vec3 e_section;
in vec2 e_outline;
flat in vec4 e_atom;

void main() {
    // The gradient of |x / a|^(2/e) + |y / b|^(2/e).
    vec2 slope = sign(e_outline) * pow(abs(e_outline) + 1e-6, vec2(2.0 / e_section.z - 1.0)) / e_section.xy;
    vec3 normal = slope.x * e_wide + slope.y * cross(e_tangent.xyz, e_wide)
        - slope.x * e_outline.x * e_tangent.w * e_tangent.xyz;
    if (abs(e_position.w) > 1e-4) normal = sign(e_position.w) * e_tangent.xyz;
    emitWithinSlab(Fragment(e_position.xyz, normalize(normal), e_atom.rgb, uint(e_atom.w), SOLID));
}
