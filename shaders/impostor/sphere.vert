#include "lib/atoms.glsl"
#include "lib/bounds.glsl"

in vec4 a_sphere;  // atom, radius

flat out vec4 v_sphere;  // centre in view space, radius
flat out vec4 v_atom;    // colour, row

void main() {
    v_sphere = vec4(toView(atomPosition(a_sphere.x)), a_sphere.y);
    v_atom = vec4(atomColor(a_sphere.x), a_sphere.x);
    gl_Position = quadAroundSphere(v_sphere.xyz, v_sphere.w);
}
