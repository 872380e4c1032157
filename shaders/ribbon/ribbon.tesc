// Levels follow the size on the screen, so that the outline errs by under half a pixel.
// All that the patch needs is fetched here, once.
#include "lib/atoms.glsl"
#include "lib/camera.glsl"
#include "curve.glsl"

layout(vertices = 1) out;

in vec4 v_piece[];

patch out vec4 c_rows;    // the steps along the curve, 1 for a flat face before and after them, and 1 for an arrow
patch out vec4 c_range;   // where it starts and ends, in residues; 1 if its start is closed
patch out vec4 c_atom;    // colour, row
// Matrices serve as arrays of their columns, because glslang cannot link per-patch arrays.
patch out mat4x3 c_early;   // the control points of the curve up to the residue's own
patch out vec3 c_last;      // and the next one
patch out mat3 c_wides;
patch out mat3 c_sections;  // at the joint before, in the middle, and at the joint after

uniform float u_detail;  // 1, or more to come nearer to the true shape

const float OVERHANG = 0.12;  // how far a trace runs on past its last anchor, in residues

float fineness(vec3 point) { return u_detail * sqrt(pixelsPerAngstrom(point)); }

// The level around the ribbon at a joint. Both patches there get the same, so no crack opens.
float levelAround(vec3 before, vec3 after) {
    precise vec3 joint = 0.5 * (before + after);
    return 4.0 * clamp(ceil(0.45 * fineness(joint)), 1.0, 6.0);
}

bool isOutOfView(vec3 centre, float radius) {
    vec3 point = toView(centre);
    vec2 low = onViewPlane(vec2(0.0)), high = onViewPlane(u_viewport);
    float depth = isPerspective() ? -point.z : 1.0;
    vec2 reach = radius * (isPerspective() ? 1.0 + max(abs(low), abs(high)) : vec2(1.0));
    return any(lessThan(point.xy + reach, low * depth)) || any(greaterThan(point.xy - reach, high * depth));
}

void main() {
    vec4 piece = v_piece[0];
    int point = int(piece.x), shape = shapeAt(point);
    vec3 before = controlPoint(point - 1), centre = controlPoint(point), after = controlPoint(point + 1);
    vec4 rows = vec4(clamp(ceil(1.4 * fineness(centre)), 2.0, 20.0), piece.z > 0.0 || shape == ARROW, piece.w > 0.0, shape == ARROW);
    c_rows = rows;
    c_range = vec4(piece.z == 2.0 ? -OVERHANG : -0.5, piece.w == 2.0 && shape != ARROW ? OVERHANG : 0.5, piece.z > 0.0, 0.0);
    c_atom = vec4(atomColor(piece.y), piece.y);
    c_early = mat4x3(controlPoint(point - 2), before, centre, after);
    c_last = controlPoint(point + 2);
    c_wides = mat3(wideAt(point - 1), wideAt(point), wideAt(point + 1));
    c_sections = mat3(jointAfter(point - 1), SECTIONS[shape], jointAfter(point));

    float reach = max(distance(centre, before), distance(centre, after));
    float along = isOutOfView(centre, 0.6 * reach + ARROW_BASE.x) ? 0.0 : rows.x + rows.y + rows.z;
    float first = levelAround(before, centre), last = levelAround(centre, after);
    gl_TessLevelOuter[0] = first;
    gl_TessLevelOuter[1] = along;
    gl_TessLevelOuter[2] = last;
    gl_TessLevelOuter[3] = along;
    gl_TessLevelInner[0] = along;
    gl_TessLevelInner[1] = max(first, last);
}
