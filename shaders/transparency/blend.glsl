// Blending a pixel's layers as they come, front to back. The GPU's lists and the CPU's share it.
//
// Where a ray enters or leaves the outer surface, α = O^(K − (K − 1) x). Here x is the stretch of
// molecule behind that entry, or before that exit, over the distance from the ray's first
// crossing to its last. So thin folds turn clear, and the molecule's bulk has the opacity O.
// An entry's α is known only at the next crossing, so the layers between are held until then.
#include "layer.glsl"

struct Blend {
    vec4 front;     // premultiplied sRGB
    vec4 held;      // what lies behind the waiting entry
    vec4 depths;    // the first crossing, the latest, the latest layer
    uvec4 entry;    // the waiting entry's colour and opacity, and the latest layer's flags and id
    uvec4 ids;      // of the first crossing and the first thing to pick; the outermost depth and O
};

const float SAME_PLACE = 0.1;  // Å
const float SAME_POINT = 0.001;
const float FAINTEST_PICKED = 0.09;  // a click passes through what the focus has cleared

vec4 over(vec4 front, vec4 back) { return front + (1.0 - front.a) * back; }

vec4 tinted(uint color, float alpha) { return vec4(unpackUnorm4x8(color).rgb, 1.0) * alpha; }

vec4 crossing(uint color, uint opacity, float x) {
    vec2 ok = unpackUnorm2x16(opacity);
    return tinted(color, ok.x > 0.0 ? pow(ok.x, mix(1.0 / max(ok.y, 1e-4), 1.0, x)) : 0.0);
}

// `opaque` is the depth of the opaque picture, and `last` that of the last crossing.
void push(inout Blend blend, Layer layer, float opaque, float last) {
    // Patches overlap at their seams, and may give one crossing twice. So may an atom and its bonds.
    // The solids of two atoms both count, also along the line where they cross.
    uint flags = layer.color & 0xff000000u;
    bool isOtherSolid = (flags & IS_SOLID) != 0u && layer.id != blend.entry.w;
    if (flags == blend.entry.z && layer.depth - blend.depths.z < (isOtherSolid ? SAME_POINT : SAME_PLACE)) return;
    blend.entry.zw = uvec2(flags, layer.id);
    blend.depths.z = layer.depth;

    bool seen = layer.depth <= opaque, enters = (flags & ENTERS) != 0u;
    bool solid = unpackUnorm2x16(layer.opacity).x > FAINTEST_PICKED;
    if (seen && blend.ids.z == 0u && (flags & (IS_OUTER | IS_SOLID)) != 0u) {
        blend.ids.zw = uvec2(floatBitsToUint(layer.depth), layer.opacity);
    }
    if ((flags & IS_OUTER) == 0u) {
        if (seen) blend.held = over(blend.held, tinted(layer.color, unpackUnorm2x16(layer.opacity).x));
        if (seen && enters && solid && blend.ids.y == 0u) blend.ids.y = layer.id;
        return;
    }
    if (blend.depths.x == 0.0) {
        blend.depths.xy = vec2(layer.depth);
    }
    if (solid && blend.ids.x == 0u) blend.ids.x = layer.id;
    float x = last > blend.depths.x ? (layer.depth - blend.depths.y) / (last - blend.depths.x) : 1.0;
    x = min(x, 1.0);
    blend.front = over(blend.front, over(crossing(blend.entry.x, blend.entry.y, x), blend.held));
    if (seen && !enters) blend.front = over(blend.front, crossing(layer.color, layer.opacity, x));
    blend.held = vec4(0.0);
    blend.entry.xy = seen && enters ? uvec2(layer.color, layer.opacity) : uvec2(0u);
    blend.depths.y = layer.depth;
}

vec4 blended(Blend blend) {
    return over(blend.front, over(crossing(blend.entry.x, blend.entry.y, 1.0), blend.held));
}

// What casts the silhouette: a depth, and an opacity.
vec2 outermost(Blend blend) { return vec2(uintBitsToFloat(blend.ids.z), unpackUnorm2x16(blend.ids.w).x); }

// A click goes through the glass: to a cavity, unless something opaque lies in it or before it.
// 0 leaves the opaque picture's id.
uint pickedId(Blend blend, bool hasOpaque) {
    return blend.ids.y != 0u || hasOpaque ? blend.ids.y : blend.ids.x;
}
