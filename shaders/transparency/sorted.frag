// Blend each pixel's list, which the CPU has sorted, over the opaque picture. See engine/gpu/sorted.py.
#define HANDED_DOWN
#include "blend.glsl"

uniform usampler2D u_lists;   // LIST of engine/gpu/casting/lists.py
uniform ivec2 u_shift;        // from a pixel to its list
uniform usampler2D u_layers;  // with a depth of 0 for one that is left out
uniform isampler2D u_links;   // the layer behind each, or -1
uniform int u_first_line;     // of the tile, in those two, which have 64 texels to a line

layout(location = 0) out vec4 o_color;  // both are blended over what is there
layout(location = 1) out vec4 o_glass;
layout(location = 2) out uint o_id;

const float NONE = 1e30;

void main() {
    uvec4 list = texelFetch(u_lists, ivec2(gl_FragCoord.xy) + u_shift, 0);
    int index = int(list.x);
    uint opaqueId = list.y;
    float next = uintBitsToFloat(list.z), last = uintBitsToFloat(list.w);

    Blend blend = Blend(vec4(0.0), vec4(0.0), vec4(0.0), uvec4(0u), uvec4(0u));
    // The loop tests at its end, since llvmpipe runs the body once more for a test at the start.
    do {
        ivec2 place = ivec2(index & 63, u_first_line + (max(index, 0) >> 6));
        Layer layer = texelAsLayer(texelFetch(u_layers, place, 0));
        int behind = texelFetch(u_links, place, 0).x;
        if (index >= 0 && layer.depth > 0.0) push(blend, layer, NONE, last);
        index = index >= 0 ? behind : index;
    } while (index >= 0);
    if (next < NONE) push(blend, Layer(next, IS_OUTER, 0u, 0u), 0.0, last);

    o_color = blended(blend);
    vec2 caster = outermost(blend);
    o_glass = vec4(caster, 0.0, 1.0) * float(caster.y > 0.0);
    uint id = pickedId(blend, opaqueId != 0u);
    o_id = id != 0u ? id : opaqueId;
}
