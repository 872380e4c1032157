#include "lib/atoms.glsl"
#include "lib/bounds.glsl"

in vec4 a_sphere;  // atom, radius

flat out vec4 v_sphere;  // centre, radius
flat out vec4 v_atom;    // colour, row

void main() {
    v_sphere = vec4(atomPosition(a_sphere.x), a_sphere.y);
    v_atom = vec4(atomColor(a_sphere.x), a_sphere.x);
    gl_Position = quadAround(v_sphere.xyz, transpose(mat3(u_model_view)) * v_sphere.w);
}
