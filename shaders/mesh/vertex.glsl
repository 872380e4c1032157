// A vertex of a mesh, for its triangles and its wires alike.
#include "lib/camera.glsl"

in vec3 a_position;
in vec3 a_normal;
in vec4 a_paint;  // colour, item for picking

out vec3 v_position;  // in view space
out vec3 v_normal;
out vec3 v_color;
flat out uint v_item;

vec4 placeVertex() {
    v_position = toView(a_position);
    v_normal = turnedToView(a_normal);
    v_color = a_paint.rgb;
    v_item = uint(a_paint.w);
    return u_projection * vec4(v_position, 1.0);
}
