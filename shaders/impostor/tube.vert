// One straight piece of a tube along the spline, after Bagur et al. (2012).
#include "lib/atoms.glsl"
#include "lib/bounds.glsl"
#include "ribbon/curve.glsl"

in vec4 a_piece;  // control point, anchor atom, and where it starts and ends, in residues from there
in vec4 a_ends;   // radius, and 1 for an end that is in the open

flat out vec4 v_centre;  // and the radius
flat out vec4 v_axis;    // and half the length
flat out vec4 v_cut0;    // the outward normal of a mitre plane, and 1 if it is in the open
flat out vec4 v_cut1;
flat out vec4 v_atom;

vec3 centreAt(float s) { return curveAt(int(a_piece.x), s).centre; }

void main() {
    float stride = a_piece.w - a_piece.z, radius = a_ends.x;
    vec3 from = centreAt(a_piece.z), to = centreAt(a_piece.w), axis = normalize(to - from);
    // Planes that halve the bends cut both pieces in the same ellipse.
    v_cut0 = vec4(-normalize(axis + normalize(from - centreAt(a_piece.z - stride))), a_ends.y);
    v_cut1 = vec4(normalize(axis + normalize(centreAt(a_piece.w + stride) - to)), a_ends.z);
    v_centre = vec4(0.5 * (from + to), radius);
    v_axis = vec4(axis, 0.5 * distance(from, to));
    v_atom = vec4(atomColor(a_piece.y), a_piece.y);
    float cosine = max(min(-dot(v_cut0.xyz, axis), dot(v_cut1.xyz, axis)), 0.2);
    float overhang = radius * sqrt(max(1.0 - cosine * cosine, 0.0)) / cosine + 0.01;
    gl_Position = quadAround(v_centre.xyz, boxAroundCylinder(axis, v_axis.w + overhang, radius));
}
