#include "vertex.glsl"

in vec4 a_circle;  // the centre and radius of the probe's path
in vec4 a_extent;  // the range along the axis, half the angle about it, the largest ρ
in vec4 a_labels;  // two atoms, a spare, region

flat out vec4 v_circle;
flat out mat3 v_frame;
flat out vec3 v_extent;
flat out vec2 v_wedge;  // the outward normal of the wedge's side at positive y
flat out vec4 v_paint0;
flat out vec4 v_paint1;

void main() {
    v_circle = vec4(toView(a_circle.xyz), a_circle.w);
    v_frame = mat3(u_model_view) * mat3(a_edge0.xyz, a_edge1.xyz, a_edge2.xyz);
    v_extent = a_extent.xyw;
    v_wedge = vec2(-sin(a_extent.z), cos(a_extent.z));
    v_paint0 = paint(a_labels.x, a_labels.w);
    v_paint1 = paint(a_labels.y, a_labels.w);
    coverPatch(a_labels.w);
}
