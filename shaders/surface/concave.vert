#include "vertex.glsl"

in vec4 a_sphere;  // the probe
in vec4 a_side0;   // outward normal, and how far behind it the opposite corner lies
in vec4 a_side1;
in vec4 a_side2;
in vec4 a_cap;     // a cap that holds the triangle
in vec4 a_labels;  // three atoms, region
in vec4 a_cuts;    // range

flat out vec4 v_sphere;
flat out mat3 v_sides;
flat out vec3 v_heights;
flat out vec4 v_cap;
flat out mat3x4 v_paints;  // of the corner opposite each side
flat out ivec2 v_cuts;

void main() {
    float region = a_labels.w;
    v_sphere = vec4(toView(a_sphere.xyz), a_sphere.w);
    v_sides = mat3(u_model_view) * mat3(a_side0.xyz, a_side1.xyz, a_side2.xyz);
    v_heights = vec3(a_side0.w, a_side1.w, a_side2.w);
    v_cap = vec4(turnedToView(a_cap.xyz), a_cap.w);
    v_paints = mat3x4(paint(a_labels.z, region), paint(a_labels.x, region), paint(a_labels.y, region));
    v_cuts = ivec2(a_cuts.xy);
    coverPatch(region);
}
