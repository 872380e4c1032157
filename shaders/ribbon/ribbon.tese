#include "lib/camera.glsl"
#include "curve.glsl"

layout(quads, equal_spacing, cw) in;

patch in vec4 c_rows;
patch in vec4 c_range;
patch in vec4 c_atom;
patch in mat4x3 c_early;
patch in vec3 c_last;
patch in mat3 c_wides;
patch in mat3 c_sections;

out vec4 e_position;  // and below 0 on a flat face at the start, above 0 on one at the end
out vec4 e_tangent;   // and how fast the width grows along it
out vec3 e_wide;
out vec3 e_section;
out vec2 e_outline;   // the place on the cross-section, in units of its half sizes
flat out vec4 e_atom;

// Turn `vector` as little as it takes to carry the direction `from` to `to`.
vec3 carry(vec3 vector, vec3 from, vec3 to) {
    return vector - (from + to) * dot(vector, to) / max(1.0 + dot(from, to), 1e-4);
}

void main() {
    float ring = round(gl_TessCoord.x * (c_rows.x + c_rows.y + c_rows.z)) - c_rows.y;
    float s = ring >= c_rows.x ? c_range.y : c_range.x + (c_range.y - c_range.x) * max(ring, 0.0) / c_rows.x;
    bool early = s < 0.0;
    float t = early ? s + 1.0 : s;
    vec3 p0 = early ? c_early[0] : c_early[1], p1 = early ? c_early[1] : c_early[2];
    vec3 p2 = early ? c_early[2] : c_early[3], p3 = early ? c_early[3] : c_last;
    CurvePoint curve = onSegment(p0, p1, p2, p3, t);
    vec3 tangent = normalize(curve.velocity);
    vec3 wide = normalize(mix(
        carry(early ? c_wides[0] : c_wides[1], normalize(p2 - p0), tangent),
        carry(early ? c_wides[1] : c_wides[2], normalize(p3 - p1), tangent), t));

    // From its middle the cross-section eases to that of the joint. An arrow tapers instead.
    vec3 joint = early ? c_sections[0] : c_sections[2];
    vec3 section = abs(s) == 0.5 ? joint : mix(c_sections[1], joint, 2.0 * smoothstep(0.0, 1.0, abs(s)));
    float growth = (joint.x - c_sections[1].x) * 12.0 * s * (1.0 - abs(s));
    if (c_rows.w > 0.0 && s < 0.5) section = mix(ARROW_BASE, SECTIONS[COIL], s + 0.5);
    if (c_rows.w > 0.0) growth = SECTIONS[COIL].x - ARROW_BASE.x;

    // The extra rings close an end, or step out to the base of an arrow.
    bool closes = ring > c_rows.x || (ring < 0.0 && c_range.z > 0.0);
    if (ring < 0.0 && !closes) section = c_sections[0];
    float angle = 6.28318531 * fract(gl_TessCoord.y);
    vec2 circle = vec2(cos(angle), sin(angle));
    vec2 outline = sign(circle) * pow(max(abs(circle) - 1e-5, 1e-20), vec2(section.z));
    vec2 offset = closes ? vec2(0.0) : section.xy * outline;

    precise vec3 position = toView(curve.centre + offset.x * wide + offset.y * cross(tangent, wide));
    e_position = vec4(position, ring - clamp(ring, 0.0, c_rows.x));
    e_tangent = vec4(turnedToView(tangent), growth / length(curve.velocity));
    e_wide = turnedToView(wide);
    e_section = section;
    e_outline = outline;
    e_atom = c_atom;
    gl_Position = u_projection * vec4(position, 1.0);
}
