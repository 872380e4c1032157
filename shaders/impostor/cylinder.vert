#include "lib/atoms.glsl"
#include "lib/bounds.glsl"

in vec4 a_bond;  // two atoms, radius

flat out vec4 v_centre;  // and the radius
flat out vec4 v_axis;    // and half the length
flat out vec4 v_atom0;   // colour, row
flat out vec4 v_atom1;

void main() {
    vec3 start = atomPosition(a_bond.x), end = atomPosition(a_bond.y);
    float span = distance(start, end);
    v_centre = vec4(0.5 * (start + end), a_bond.z);
    v_axis = vec4(span > 1e-6 ? (end - start) / span : vec3(1.0, 0.0, 0.0), 0.5 * span);
    v_atom0 = vec4(atomColor(a_bond.x), a_bond.x);
    v_atom1 = vec4(atomColor(a_bond.y), a_bond.y);

    // A box with one face towards the camera is no wider on the screen than the cylinder.
    vec3 side = cross(v_axis.xyz, vec3(0.0, 0.0, 1.0) * mat3(u_model_view));
    side = length(side) > 1e-3 ? normalize(side) : vec3(1.0, 0.0, 0.0) * mat3(u_model_view);
    mat3 edges = mat3(v_axis.xyz * v_axis.w, side * a_bond.z, cross(v_axis.xyz, side) * a_bond.z);
    gl_Position = quadAround(v_centre.xyz, edges);
}
