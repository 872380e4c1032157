// Paint the three corners of each patch that the CPU casts, so that a hit needs only mix them.
// A texel here is a patch. See engine/gpu/sorted.py.
#define HANDED_DOWN
#include "paint.glsl"

uniform sampler2D u_corners;  // three atoms, and the region

layout(location = 0) out uvec4 o_colors;  // three, and the bits of a factor for their red
layout(location = 1) out vec4 o_items;    // three, and the region

#ifdef SOLIDS
#define paint(atom, region) vec4(atomColor(atom), atom)  // as impostor/sphere.vert has it
#endif

void main() {
    vec4 corners = texelFetch(u_corners, ivec2(gl_FragCoord.xy), 0);
    mat3x4 paints = mat3x4(paint(corners.x, corners.w), paint(corners.y, corners.w), paint(corners.z, corners.w));
    // A skin that a field colours keeps a negative length in its red.
    float factor = min(paints[0].r, min(paints[1].r, paints[2].r));
    factor = factor < 0.0 ? factor : 1.0;
    vec4 scale = vec4(1.0 / factor, 1.0, 1.0, 0.0);
    o_colors = uvec4(
        packUnorm4x8(paints[0] * scale), packUnorm4x8(paints[1] * scale), packUnorm4x8(paints[2] * scale),
        floatBitsToUint(factor));
    o_items = vec4(transpose(paints)[3], corners.w);
}
