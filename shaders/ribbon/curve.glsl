// The control points of engine/molecule/spline.py, and the cross-sections that they name.
#include "lib/table.glsl"

uniform sampler2D u_spline;
uniform bool u_cartoon;  // only strands are ribbons, and must end as thin as the tubes beside them

const int COIL = 0, HELIX = 1, STRAND = 2, ARROW = 3, NUCLEIC = 4;

// A superellipse: half its width and half its thickness in Å, and its exponent (1 is an ellipse).
const vec3 SECTIONS[5] = vec3[5](
    vec3(0.3, 0.3, 1.0), vec3(1.15, 0.22, 0.8), vec3(1.0, 0.22, 0.45), vec3(1.0, 0.22, 0.45),
    vec3(1.1, 0.5, 0.8)
);
const vec3 ARROW_BASE = vec3(1.8, 0.22, 0.45);

vec3 controlPoint(int point) { return row(u_spline, 2 * point).xyz; }
int shapeAt(int point) { return int(row(u_spline, 2 * point).w); }
vec3 wideAt(int point) { return row(u_spline, 2 * point + 1).xyz; }
float anchorAt(int point) { return row(u_spline, 2 * point + 1).w; }

// The cross-section halfway from one residue to the next, on which both must agree.
vec3 jointAfter(int point) {
    int shape = shapeAt(point);
    int next = shapeAt(point + 1);
    bool narrows = shape == ARROW || (u_cartoon && (shape < STRAND || next < STRAND));
    return narrows ? SECTIONS[COIL] : 0.5 * (SECTIONS[shape] + SECTIONS[next]);
}

struct CurvePoint {
    vec3 centre;
    vec3 velocity;  // Å a residue
};

CurvePoint onSegment(vec3 p0, vec3 p1, vec3 p2, vec3 p3, float t) {
    float r = 1.0 - t;
    return CurvePoint(
        (p0 * r * r * r + p3 * t * t * t) / 6.0
            + p1 * (2.0 / 3.0 - t * t * (1.0 - 0.5 * t)) + p2 * (2.0 / 3.0 - r * r * (1.0 - 0.5 * r)),
        0.5 * r * r * (p1 - p0) + (0.5 + t * r) * (p2 - p1) + 0.5 * t * t * (p3 - p2));
}

// The curve at `s` residues from a control point, for s from -1 to 1.
CurvePoint curveAt(int point, float s) {
    int knot = s < 0.0 ? point - 1 : point;
    return onSegment(
        controlPoint(knot - 1), controlPoint(knot), controlPoint(knot + 1), controlPoint(knot + 2),
        s < 0.0 ? s + 1.0 : s);
}
