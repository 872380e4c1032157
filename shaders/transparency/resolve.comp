// Sort each pixel's fragments and blend them, front to back, over the opaque picture.
//
// Where a ray enters or leaves the outer surface, α = O^(K − (K − 1) x). Here x is the stretch of
// molecule behind that entry, or before that exit, over the distance from the ray's first
// crossing to its last. So thin folds turn clear, and the molecule's bulk has the opacity O.
#include "sort.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(rgba8, binding = 0) uniform image2D u_picture;
layout(r32ui, binding = 1) uniform writeonly uimage2D u_ids;
uniform sampler2D u_geometry;

// A cavity's near wall is the clearer, so that a ligand inside shows against the far one.
const float NEAR_WALL = 0.4, FAR_WALL = 0.85;
const float SAME_PLACE = 0.1;  // Å

// Unlink the second of two fragments that patches overlapping at a seam gave for one crossing.
// Returns the depths of the first and the last crossing of an outer surface.
vec2 dropRepeats(uint head) {
    vec2 span = vec2(1e30, 0.0);
    uint kept = 0u, keptKind = 0u;
    float keptDepth = -1e30;
    for (uint node = head; node != 0u;) {
        uint next = nodes[node].next, kind = nodes[node].color & 0xff000000u;
        float depth = nodes[node].depth;
        if (kind == keptKind && depth - keptDepth < SAME_PLACE) {
            nodes[kept].next = next;
        } else {
            kept = node;
            keptKind = kind;
            keptDepth = depth;
            if ((kind & CAVITY) == 0u) span = vec2(min(span.x, depth), depth);
        }
        node = next;
    }
    return span;
}

float nextOuterDepth(uint node, float otherwise) {
    while (node != 0u && (nodes[node].color & CAVITY) != 0u) node = nodes[node].next;
    return node != 0u ? nodes[node].depth : otherwise;
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy) + ivec2(0, u_band.y);
    uint head = pixel.x < u_band.x && pixel.y < u_band.z ? heads[headOf(pixel)] : 0u;
    if (head == 0u) return;
    head = sortList(head);
    vec2 span = dropRepeats(head);

    float opaque = texelFetch(u_geometry, pixel, 0).w, before = span.x, clear = 1.0;
    vec3 color = vec3(0.0);
    uint surfaceId = 0u, cavityId = 0u;
    for (uint index = head; index != 0u;) {
        Node node = nodes[index];
        if (opaque > 0.0 && node.depth > opaque) break;
        bool enters = (node.color & ENTERS) != 0u;
        float alpha = enters ? FAR_WALL : NEAR_WALL;
        if ((node.color & CAVITY) == 0u) {
            float stretch = enters ? nextOuterDepth(node.next, span.y) - node.depth : node.depth - before;
            float x = span.y > span.x ? stretch / (span.y - span.x) : 1.0;
            vec2 ok = unpackHalf2x16(node.opacity);
            alpha = ok.x > 0.0 ? pow(ok.x, ok.y - (ok.y - 1.0) * x) : 0.0;
            before = node.depth;
            if (surfaceId == 0u) surfaceId = node.id;
        } else if (enters && cavityId == 0u) {
            cavityId = node.id;
        }
        color += clear * alpha * unpackUnorm4x8(node.color).rgb;
        clear *= 1.0 - alpha;
        index = node.next;
    }
    imageStore(u_picture, pixel, vec4(color, 1.0 - clear) + clear * imageLoad(u_picture, pixel));

    // A click goes through the glass: to a cavity, unless something opaque lies in it or before it.
    uint id = cavityId != 0u || opaque > 0.0 ? cavityId : surfaceId;
    if (id != 0u) imageStore(u_ids, pixel, uvec4(id));
}
