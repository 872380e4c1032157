// The control points of engine/molecule/spline.py, and the cross-sections that they name.
#include "lib/table.glsl"

uniform sampler2D u_spline;

const int COIL = 0, HELIX = 1, STRAND = 2, ARROW = 3, NUCLEIC = 4;

// A superellipse: half its width and half its thickness in Å, and its exponent (1 is an ellipse).
const vec3 SECTIONS[5] = vec3[5](
    vec3(0.3, 0.3, 1.0), vec3(1.15, 0.22, 0.8), vec3(1.0, 0.22, 0.45), vec3(1.0, 0.22, 0.45),
    vec3(0.7, 0.7, 1.0)
);
const vec3 ARROW_BASE = vec3(1.8, 0.22, 0.45);

vec3 controlPoint(int point) { return row(u_spline, 2 * point).xyz; }
int shapeAt(int point) { return int(row(u_spline, 2 * point).w); }
vec3 wideAt(int point) { return row(u_spline, 2 * point + 1).xyz; }

// The cross-section halfway from one residue to the next, on which both must agree.
vec3 jointAfter(int point) {
    int shape = shapeAt(point);
    return shape == ARROW ? SECTIONS[COIL] : 0.5 * (SECTIONS[shape] + SECTIONS[shapeAt(point + 1)]);
}
