// `emit` for the transparent passes: LISTS, or for depth peeling FARTHEST and then PEEL.
#include "layer.glsl"
#include "lib/lighting.glsl"

uniform vec2 u_opacity;  // O and K
uniform sampler3D u_burial;  // like u_openness, with the transparent surfaces' atoms as occluders
uniform mat4 u_view_to_burial;

// A cavity's near wall is the clearer, so that a ligand inside shows against the far one.
const float NEAR_WALL = 0.4, FAR_WALL = 0.85;

Layer layerOf(Fragment fragment) {
    vec3 position = toView(fragment.position), toEye = towardsEye(position);
    vec3 normal = mat3(u_model_view) * fragment.normal, color = fragment.color;
    bool enters = dot(normal, toEye) > 0.0 || fragment.wall == SOLID;
    float opacity = u_opacity.x;
#ifdef BURIAL
    if (fragment.wall == OUTER) {
        // Exposed parts turn clear, and grooves stay. A power leaves an opacity of 1 as it is.
        float open = textureLod(u_burial, (u_view_to_burial * vec4(position + 2.5 * normal, 1.0)).xyz, 0.0).w;
        open = smoothstep(0.15, 0.7, open);
        color *= 1.0 - 0.3 * (1.0 - opacity) * (1.0 - open);
        opacity = pow(max(opacity, 1e-9), mix(0.8, 1.9, open));
    }
#endif
    if (fragment.wall >= CAVITY) opacity = enters ? FAR_WALL : NEAR_WALL;
#ifdef FOCUS
    bool inFocus = fragment.wall >= CAVITY && distance(position, u_focus.xyz) < u_focus.w + 0.5;
    if (!inFocus) opacity *= 1.0 - 0.93 * clarity(position);
#endif
    uint tag = ((u_first_id * 2654435761u >> 27) + fragment.wall) & 31u;
    uint kind = fragment.wall == OUTER ? IS_OUTER : (fragment.wall == SOLID ? IS_SOLID : 0u);
    color = lit(color, position, enters ? normal : -normal, toEye);
    return Layer(
        -position.z,
        packUnorm4x8(vec4(color, 0.0)) | (enters ? ENTERS : 0u) | kind | tag << 24,
        u_first_id + fragment.item,
        packUnorm2x16(vec2(opacity, 1.0 / u_opacity.y)));
}

bool isLeftOut(Fragment fragment) {
#ifdef FOCUS
    if (u_opacity.x == 1.0 && clarity(toView(fragment.position)) == 0.0) return true;  // it is opaque
#endif
    return isInside();
}

#if defined(LISTS)
#include "lists.glsl"

uniform uint u_capacity;

vec2 wantedDepths() { return u_slab; }

// A primitive with several hits appends each, and then discards.
void append(Fragment fragment) {
    if (isLeftOut(fragment)) return;
    uint node = atomicAdd(appended, 1u) + 1u;
    if (node >= u_capacity) return;  // the count tells the host to grow the store and draw again
    nodes[node] = Node(atomicExchange(heads[headOf(ivec2(gl_FragCoord.xy))], node), layerOf(fragment));
}

void emit(Fragment fragment) {
    append(fragment);
    discard;
}
#elif defined(FARTHEST)
out float o_depth;  // blended by maximum

vec2 wantedDepths() { return u_slab; }

void emit(Fragment fragment) { o_depth = fragment.wall == OUTER && !isLeftOut(fragment) ? depthOf(fragment.position) : 0.0; }
#else
uniform usampler2D u_peeled;  // the layer before

out uvec4 o_layer;

vec2 wantedDepths() {
    uint before = texelFetch(u_peeled, ivec2(gl_FragCoord.xy), 0).x;
    // The step must exceed the rounding of a depth, or one layer would be found again and again.
    return vec2(before == 0u ? MISS : max(u_slab.x, uintBitsToFloat(before) * 1.000002 + 1e-4), u_slab.y);
}

void emit(Fragment fragment) {
    if (isLeftOut(fragment)) discard;
    Layer layer = layerOf(fragment);
    o_layer = uvec4(floatBitsToUint(layer.depth), layer.color, layer.id, layer.opacity);
    gl_FragDepth = (layer.depth - u_slab.x) / (u_slab.y - u_slab.x) * 0.999;
}
#endif
