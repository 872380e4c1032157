// Where every primitive's fragment shader ends: in the G-buffer, or with TRANSPARENT defined, in
// its pixel's list. The primitives know the layout of neither.
#include "lib/camera.glsl"

uniform uint u_first_id;

struct Fragment {
    vec3 position;  // model space
    vec3 normal;    // model space, out of the molecule
    vec3 color;     // sRGB
    uint item;      // for picking: an atom's row, or the atom count plus a cavity's region
    uint region;    // 0, except on a cavity's wall
};

vec3 towardsEye(vec3 inView) { return isPerspective() ? normalize(-inView) : vec3(0.0, 0.0, 1.0); }

#ifdef TRANSPARENT
#include "lib/lighting.glsl"
#include "transparency/lists.glsl"

uniform uint u_capacity;
uniform vec2 u_opacity;  // O and K

void emit(Fragment fragment) {
    vec3 position = toView(fragment.position), toEye = towardsEye(position);
    vec3 normal = mat3(u_model_view) * fragment.normal;
    bool enters = dot(normal, toEye) > 0.0;
    uint node = atomicAdd(appended, 1u) + 1u;
    if (node >= u_capacity) return;  // the count tells the host to grow the store and draw again

    vec3 color = lit(fragment.color, enters ? normal : -normal, toEye);
    uint wall = ((u_first_id * 2654435761u >> 26) + fragment.region) & 63u;
    uint flags = (enters ? ENTERS : 0u) | (fragment.region > 0u ? CAVITY : 0u) | wall << 24;
    nodes[node].next = atomicExchange(heads[headOf(ivec2(gl_FragCoord.xy))], node);
    nodes[node].depth = -position.z;
    nodes[node].color = packUnorm4x8(vec4(color, 0.0)) | flags;
    nodes[node].id = u_first_id + fragment.item;
    nodes[node].opacity = packHalf2x16(u_opacity);
}
#else
layout(location = 0) out vec4 g_albedo;
layout(location = 1) out vec4 g_geometry;
layout(location = 2) out uint g_id;

void emit(Fragment fragment) {
    vec3 position = toView(fragment.position);
    g_albedo = vec4(fragment.color, 1.0);
    g_geometry = vec4(mat3(u_model_view) * fragment.normal, -position.z);
    g_id = u_first_id + fragment.item;
#ifndef RASTERIZED
    vec4 clip = u_projection * vec4(position, 1.0);
    gl_FragDepth = 0.5 + 0.5 * clip.z / clip.w;
#endif
}
#endif
