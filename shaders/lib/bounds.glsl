// For vertex shaders: a quad on the screen that covers a box.
#include "lib/camera.glsl"

// One corner of the quad, by gl_VertexID. `edges` are the box's half edges, in model space.
// The quad is turned along the box's longest edge, which fits a slanting bond closely.
vec4 quadAround(vec3 centre, mat3 edges) {
    vec2 side = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    vec3 middle = toView(centre);
    edges = mat3(u_model_view) * edges;
    float reach = abs(edges[0].z) + abs(edges[1].z) + abs(edges[2].z);
    if (-middle.z + reach < u_slab.x) return vec4(2.0, 2.0, 2.0, 1.0);

    vec2 longest = vec2(1e-9, 0.0);
    for (int edge = 0; edge < 3; edge++) {
        if (length(edges[edge].xy) > length(longest)) longest = edges[edge].xy;
    }
    bool straddles = isPerspective() && -middle.z - reach < u_slab.x;
    vec2 u = straddles ? vec2(1.0, 0.0) : normalize(longest);
    mat2 turn = mat2(u, vec2(-u.y, u.x));
    vec2 low = vec2(1e30), high = vec2(-1e30);
    for (int corner = 0; corner < 8; corner++) {
        vec3 signs = vec3(corner & 1, (corner >> 1) & 1, corner >> 2) * 2.0 - 1.0;
        vec3 point = middle + edges * signs;
        // What is drawn of a box that straddles the near plane lies between it and the box's back.
        vec2 depths = straddles ? vec2(u_slab.x, reach - middle.z) : vec2(-point.z);
        if (!isPerspective()) depths = vec2(1.0);
        vec2 turned = point.xy * turn;
        low = min(low, min(turned / depths.x, turned / depths.y));
        high = max(high, max(turned / depths.x, turned / depths.y));
    }
    float slack = 0.05 * u_plane.y;  // the rasterizer rounds corners to 1/256 pixel
    vec2 pixel = (turn * mix(low - slack, high + slack, side) - u_plane.zw) / u_plane.xy;
    vec2 corner = 2.0 * pixel / u_viewport - 1.0;
    return vec4(straddles ? clamp(corner, -1.0, 1.0) : corner, 0.0, 1.0);
}

// The half edges of a box around a cylinder. One face is towards the camera, so that on the
// screen it is no wider than the cylinder.
mat3 boxAroundCylinder(vec3 axis, float halfLength, float radius) {
    vec3 side = cross(axis, vec3(0.0, 0.0, 1.0) * mat3(u_model_view));
    side = length(side) > 1e-3 ? normalize(side) : vec3(1.0, 0.0, 0.0) * mat3(u_model_view);
    return mat3(axis * halfLength, side * radius, cross(axis, side) * radius);
}

#ifdef SPRITES
// A square point instead of a quad, over the pixels whose centres a rectangle of the view plane
// holds. OpenGL drops a point whose centre is off the screen, so the rectangle is cut to it first.
vec4 spriteOver(vec2 low, vec2 high) {
    vec2 first = ceil(max((low - u_plane.zw) / u_plane.xy, 0.0) - 0.51);
    vec2 last = floor(min((high - u_plane.zw) / u_plane.xy, u_viewport) - 0.49);
    vec2 pixels = last - first + 1.0;
    gl_PointSize = max(pixels.x, pixels.y);
    return vec4((first + last + 1.0) / u_viewport - 1.0, min(pixels.x, pixels.y) < 1.0 ? 2.0 : 0.0, 1.0);
}
#endif

// The quad or sprite for a sphere in view space, between the lines from the eye that touch it.
vec4 quadAroundSphere(vec3 centre, float radius) {
    vec2 side = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
    float depth = -centre.z, square = depth * depth - radius * radius;
    if (depth + radius < u_slab.x) return vec4(2.0, 2.0, 2.0, 1.0);
    if (isPerspective() && depth - radius < 0.05) return vec4(side, 0.0, 1.0);
    vec2 middle = centre.xy * (isPerspective() ? depth / square : 1.0);
    vec2 reach = radius * (isPerspective() ? sqrt(centre.xy * centre.xy + square) / square : vec2(1.0));
#ifdef SPRITES
    return spriteOver(middle - reach, middle + reach);
#else
    vec2 pixel = (middle + side * reach - u_plane.zw) / u_plane.xy;
    return vec4(2.0 * (pixel + 0.05 * side) / u_viewport - 1.0, 0.0, 1.0);
#endif
}

// The same for a cylinder in view space. `reach` is from its centre to one end.
vec4 quadAroundCylinder(vec3 centre, vec3 reach, float radius) {
    vec2 side = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
    float depth = -centre.z, extent = abs(reach.z) + radius;
    if (depth + extent < u_slab.x) return vec4(2.0, 2.0, 2.0, 1.0);
    if (isPerspective() && depth - extent < 0.05) return vec4(side, 0.0, 1.0);
    vec2 shrink = isPerspective() ? 1.0 / (depth + vec2(reach.z, -reach.z)) : vec2(1.0);
    vec2 from = (centre.xy - reach.xy) * shrink.x, to = (centre.xy + reach.xy) * shrink.y;
    float slant2 = isPerspective() ? max(dot(from, from), dot(to, to)) : 0.0;
    float width = radius * sqrt(1.0 + slant2) / (isPerspective() ? depth - extent : 1.0) + 0.05 * u_plane.y;
#ifdef SPRITES
    return spriteOver(min(from, to) - width, max(from, to) + width);
#else
    vec2 along = normalize(to - from + vec2(1e-9, 0.0));
    vec2 place = (side.x < 0.0 ? from : to) + width * (along * side.x + vec2(-along.y, along.x) * side.y);
    return vec4(2.0 * (place - u_plane.zw) / u_plane.xy / u_viewport - 1.0, 0.0, 1.0);
#endif
}
