// A straight piece of helix as one impostor. Rows: engine/molecule/helices.py.
#include "lib/bounds.glsl"

in vec4 a_start;   // on the axis, level with the first residue; the radius
in vec4 a_axis;    // and the rise from residue to residue
in vec4 a_radial;  // towards the first residue; the turn from residue to residue
in vec4 a_range;   // the first control point, the steps, and 1 for each end that tapers

flat out vec4 v_start;
flat out mat3 v_frame;
flat out vec2 v_screw;  // rise, turn
flat out vec4 v_range;

void main() {
    v_start = a_start;
    v_frame = mat3(a_radial.xyz, cross(a_axis.xyz, a_radial.xyz), a_axis.xyz);
    v_screw = vec2(a_axis.w, a_radial.w);
    v_range = a_range;
    float half_ = 0.5 * a_axis.w * a_range.y;
    gl_Position = quadAround(a_start.xyz + a_axis.xyz * half_, boxAroundCylinder(a_axis.xyz, half_ + 1.6, a_start.w + 0.25));
}
