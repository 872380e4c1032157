#include "vertex.glsl"

in vec4 a_sphere;  // centre, radius
in vec4 a_labels;  // range of arcs, atom, region

flat out vec4 v_sphere;
flat out vec4 v_paint;
flat out ivec2 v_arcs;

void main() {
    v_sphere = a_sphere;
    v_paint = paint(a_labels.z, a_labels.w);
    v_arcs = ivec2(a_labels.xy);
    coverPatch(a_labels.w);
}
