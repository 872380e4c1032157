#include "lib/atoms.glsl"
#include "lib/bounds.glsl"

in vec4 a_bond;  // the rows of two positions, radius
in vec4 a_part;  // the atoms that colour its halves, and the shares of the way that it spans

flat out vec4 v_centre;  // and the radius
flat out vec4 v_axis;    // and half the length
flat out vec4 v_atom0;   // colour, row
flat out vec4 v_atom1;

void main() {
    vec3 from = atomPosition(a_bond.x), to = atomPosition(a_bond.y);
    float span = distance(from, to);
    v_centre = vec4(mix(from, to, 0.5 * (a_part.z + a_part.w)), a_bond.z);
    v_axis = vec4(span > 1e-6 ? (to - from) / span : vec3(1.0, 0.0, 0.0), 0.5 * span * (a_part.w - a_part.z));
    v_atom0 = vec4(atomColor(a_part.x), a_part.x);
    v_atom1 = vec4(atomColor(a_part.y), a_part.y);
    v_centre.xyz = toView(v_centre.xyz);
    v_axis.xyz = turnedToView(v_axis.xyz);
    gl_Position = quadAroundCylinder(v_centre.xyz, v_axis.xyz * v_axis.w, a_bond.z);
}
