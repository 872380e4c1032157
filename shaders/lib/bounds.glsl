// For vertex shaders: a quad on the screen that covers a box.
#include "lib/camera.glsl"

// One corner of the quad, by gl_VertexID. `edges` are the box's half edges, in model space.
// The quad is turned along the box's longest edge, which fits a slanting bond closely.
vec4 quadAround(vec3 centre, mat3 edges) {
    vec2 side = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    vec3 middle = toView(centre);
    edges = mat3(u_model_view) * edges;
    float reach = abs(edges[0].z) + abs(edges[1].z) + abs(edges[2].z);
    if (-middle.z + reach < u_near) return vec4(2.0, 2.0, 2.0, 1.0);

    vec2 longest = vec2(1e-9, 0.0);
    for (int edge = 0; edge < 3; edge++) {
        if (length(edges[edge].xy) > length(longest)) longest = edges[edge].xy;
    }
    bool straddles = isPerspective() && -middle.z - reach < u_near;
    vec2 u = straddles ? vec2(1.0, 0.0) : normalize(longest);
    mat2 turn = mat2(u, vec2(-u.y, u.x));
    vec2 low = vec2(1e30), high = vec2(-1e30);
    for (int corner = 0; corner < 8; corner++) {
        vec3 signs = vec3(corner & 1, (corner >> 1) & 1, corner >> 2) * 2.0 - 1.0;
        vec3 point = middle + edges * signs;
        // What is drawn of a box that straddles the near plane lies between it and the box's back.
        vec2 depths = straddles ? vec2(u_near, reach - middle.z) : vec2(-point.z);
        if (!isPerspective()) depths = vec2(1.0);
        vec2 turned = point.xy * turn;
        low = min(low, min(turned / depths.x, turned / depths.y));
        high = max(high, max(turned / depths.x, turned / depths.y));
    }
    vec2 scale = vec2(u_projection[0][0], u_projection[1][1]);
    float slack = 0.1 / (scale.y * u_viewport.y);  // the rasterizer rounds corners to 1/256 pixel
    vec2 corner = scale * (turn * mix(low - slack, high + slack, side));
    return vec4(straddles ? clamp(corner, -1.0, 1.0) : corner, 0.0, 1.0);
}
