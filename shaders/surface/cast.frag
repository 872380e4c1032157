// Shade the hits that the CPU found on a surface, or on SOLIDS.
// A texel here is a hit, and no pixel of the picture. See engine/gpu/sorted.py.
#define HANDED_DOWN
#define VIEW_SPACE
#include "lib/table.glsl"
#include "points.glsl"

uniform usampler2D u_hits;  // HIT of engine/gpu/casting/lists.py
uniform vec2 u_tile;        // its first pixel
uniform usampler2D u_corner_colors;  // by patch, from corners.frag
uniform sampler2D u_corner_items;

out uvec4 o_layer;

ivec4 bytesOf(uint word) { return (ivec4(word) >> ivec4(0, 8, 16, 24)) & 255; }

void main() {
    uvec4 hit = texelFetch(u_hits, ivec2(gl_FragCoord.xy), 0);
    float depth = uintBitsToFloat(hit.x);
    vec4 spot = vec4(bytesOf(hit.y));
    vec3 normal = normalize(vec3((ivec3(hit.z) >> ivec3(0, 10, 20)) & 1023) - 512.0);
    vec3 position = viewPosition(u_tile + spot.xy + 0.5, depth);

    uvec4 colors = texelFetch(u_corner_colors, ivec2(hit.w & 4095u, hit.w >> 12), 0);
    vec4 items = row(u_corner_items, int(hit.w));
    vec3 shares = vec3(255.0 - spot.z - spot.w, spot.zw);
    vec3 color = (mat3x4(bytesOf(colors.x), bytesOf(colors.y), bytesOf(colors.z)) * shares).rgb * (1.0 / 65025.0);
    color.r *= uintBitsToFloat(colors.w);
    float most = max(shares.x, max(shares.y, shares.z));
    float item = shares.x == most ? items.x : (shares.y == most ? items.y : items.z);

#ifdef SOLIDS
    Fragment fragment = Fragment(position, normal, color, uint(item), SOLID);
#else
    Fragment fragment = painted(position, normal, color, item, items.w);
#endif
    o_layer = isLeftOut(fragment) ? uvec4(0u) : layerAsTexel(layerOf(fragment));
}
