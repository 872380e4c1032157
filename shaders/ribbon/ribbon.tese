#include "lib/atoms.glsl"
#include "lib/camera.glsl"
#include "curve.glsl"

layout(quads, equal_spacing, cw) in;

in vec4 c_piece[];
patch in vec3 c_rows;

out vec3 e_position;
out vec3 e_tangent;
out vec3 e_wide;
out vec4 e_section;  // and how fast its width grows along the curve
out vec2 e_outline;  // the place on the cross-section, in units of its half sizes
out float e_face;    // below 0 on a flat face at the start, above 0 on one at the end
flat out vec4 e_atom;  // colour, row

const float OVERHANG = 0.12;  // how far a trace runs on past its last anchor, in residues

// Turn `vector` as little as it takes to carry the direction `from` to `to`.
vec3 carry(vec3 vector, vec3 from, vec3 to) {
    return vector - (from + to) * dot(vector, to) / max(1.0 + dot(from, to), 1e-4);
}

// The cross-section at `s` residues from the control point, for s from -0.5 to 0.5.
vec3 sectionAt(int point, float s) {
    int shape = shapeAt(point);
    if (shape == ARROW) return mix(ARROW_BASE, SECTIONS[COIL], s + 0.5);
    vec3 joint = jointAfter(s < 0.0 ? point - 1 : point);
    return abs(s) == 0.5 ? joint : mix(SECTIONS[shape], joint, 2.0 * smoothstep(0.0, 1.0, abs(s)));
}

void main() {
    vec4 piece = c_piece[0];
    int point = int(piece.x);
    float ring = round(gl_TessCoord.x * (c_rows.x + c_rows.y + c_rows.z)) - c_rows.y;
    float first = piece.z == 2.0 ? -OVERHANG : -0.5;
    float last = piece.w == 2.0 && shapeAt(point) != ARROW ? OVERHANG : 0.5;
    float s = ring >= c_rows.x ? last : first + (last - first) * max(ring, 0.0) / c_rows.x;

    int knot = s < 0.0 ? point - 1 : point;
    CurvePoint curve = curveAt(point, s);
    vec3 centre = curve.centre, velocity = curve.velocity, tangent = normalize(velocity);
    vec3 wide = normalize(mix(
        carry(wideAt(knot), normalize(controlPoint(knot + 1) - controlPoint(knot - 1)), tangent),
        carry(wideAt(knot + 1), normalize(controlPoint(knot + 2) - controlPoint(knot)), tangent),
        s < 0.0 ? s + 1.0 : s));

    // The extra rings close an end, or step out to the base of an arrow.
    vec3 section = sectionAt(point, s);
    bool closes = ring > c_rows.x || (ring < 0.0 && piece.z > 0.0);
    if (ring < 0.0 && !closes) section = jointAfter(point - 1);
    float angle = 6.28318531 * fract(gl_TessCoord.y);
    vec2 circle = vec2(cos(angle), sin(angle));
    vec2 outline = sign(circle) * pow(max(abs(circle) - 1e-5, 1e-20), vec2(section.z));
    vec2 offset = closes ? vec2(0.0) : section.xy * outline;

    precise vec3 position = centre + offset.x * wide + offset.y * cross(tangent, wide);
    float growth = (sectionAt(point, min(s + 0.05, 0.5)).x - sectionAt(point, max(s - 0.05, -0.5)).x) / 0.1;
    e_position = position;
    e_tangent = tangent;
    e_wide = wide;
    e_section = vec4(section, growth / length(velocity));
    e_outline = outline;
    e_face = ring - clamp(ring, 0.0, c_rows.x);
    e_atom = vec4(atomColor(piece.y), piece.y);
    gl_Position = u_projection * vec4(toView(position), 1.0);
}
