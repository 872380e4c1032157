// Sort each pixel's list, and blend it over the opaque picture.
#include "blend.glsl"
#include "sort.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(rgba8, binding = 0) uniform image2D u_picture;
layout(r32ui, binding = 1) uniform writeonly uimage2D u_ids;
layout(rg32f, binding = 2) uniform writeonly image2D u_glass;
uniform sampler2D u_geometry;

// Of what lies behind the opaque picture, only the next crossing and the last one's depth matter.
uint withoutHidden(uint node, float opaque, out float last) {
    uint kept = 0u, beyond = 0u;
    float nearest = 1e30;
    for (last = 0.0; node != 0u;) {
        uint next = nodes[node].next;
        float depth = nodes[node].layer.depth;
        bool outer = (nodes[node].layer.color & IS_OUTER) != 0u;
        if (outer) last = max(last, depth);
        if (depth <= opaque) {
            nodes[node].next = kept;
            kept = node;
        } else if (outer && depth < nearest) {
            beyond = node;
            nearest = depth;
        }
        node = next;
    }
    if (beyond == 0u) return kept;
    nodes[beyond].next = kept;
    return beyond;
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy) + ivec2(0, u_band.y);
    uint head = pixel.x < u_band.x && pixel.y < u_band.z ? heads[headOf(pixel)] : 0u;
    if (head == 0u) return;
    float opaque = texelFetch(u_geometry, pixel, 0).w, last = 0.0;
    head = sortList(withoutHidden(head, hiddenBeyond(opaque), last));
    Blend blend = Blend(vec4(0.0), vec4(0.0), vec4(0.0), uvec4(0u), uvec4(0u));
    for (uint node = head; node != 0u; node = nodes[node].next) {
        push(blend, nodes[node].layer, hiddenBeyond(opaque), last);
    }
    imageStore(u_picture, pixel, over(blended(blend), imageLoad(u_picture, pixel)));
    if (outermost(blend).y > 0.0) imageStore(u_glass, pixel, outermost(blend).xyyy);
    uint id = pickedId(blend, opaque > 0.0);
    if (id != 0u) imageStore(u_ids, pixel, uvec4(id));
}
