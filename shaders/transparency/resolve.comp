// Sort each pixel's list, and blend it over the opaque picture.
#include "blend.glsl"
#include "sort.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(rgba8, binding = 0) uniform image2D u_picture;
layout(r32ui, binding = 1) uniform writeonly uimage2D u_ids;
layout(rg32f, binding = 2) uniform writeonly image2D u_glass;
uniform sampler2D u_geometry;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy) + ivec2(0, u_band.y);
    uint head = pixel.x < u_band.x && pixel.y < u_band.z ? heads[headOf(pixel)] : 0u;
    if (head == 0u) return;
    head = sortList(head);
    float opaque = texelFetch(u_geometry, pixel, 0).w, last = 0.0;
    for (uint node = head; node != 0u; node = nodes[node].next) {
        if ((nodes[node].layer.color & IS_OUTER) != 0u) last = nodes[node].layer.depth;
    }
    Blend blend = Blend(vec4(0.0), vec4(0.0), vec4(0.0), uvec4(0u), uvec4(0u));
    for (uint node = head; node != 0u; node = nodes[node].next) {
        push(blend, nodes[node].layer, opaque > 0.0 ? opaque : 1e30, last);
    }
    imageStore(u_picture, pixel, over(blended(blend), imageLoad(u_picture, pixel)));
    imageStore(u_glass, pixel, outermost(blend).xyyy);
    uint id = pickedId(blend, opaque > 0.0);
    if (id != 0u) imageStore(u_ids, pixel, uvec4(id));
}
