// A ribbon from so far that it is a few pixels wide: a strip along its outline as seen from here.
#include "lib/atoms.glsl"
#include "lib/camera.glsl"
#include "curve.glsl"

in vec4 a_piece;

uniform float u_steps;   // of the strip
uniform float u_merged;  // the residues that a piece stands for

out vec3 v_position;
out vec3 v_facing;   // the normal in the strip's middle
out vec3 v_sideways; // and what is added to it towards an edge
flat out vec4 v_atom;

void main() {
    float s = u_merged * (float(gl_VertexID >> 1) / u_steps - 0.5);
    int point = int(a_piece.x);
    if (a_piece.z == 2.0) s = max(s, 0.0);
    if (a_piece.w == 2.0) s = min(s, 0.0);
    CurvePoint curve = curveAt(point, s);
    vec3 toEye = towardsEye(toView(curve.centre)) * mat3(u_model_view);
    vec3 tangent = normalize(curve.velocity), across = normalize(cross(toEye, tangent));
    int other = s < 0.0 ? point - 1 : point + 1, shape = shapeAt(point);
    vec3 wide = mix(wideAt(point), wideAt(other), abs(s)), thick = normalize(cross(tangent, wide));
    wide = cross(thick, tangent);
    vec2 halves = mix(SECTIONS[shape].xy, jointAfter(min(point, other)).xy, min(4.0 * s * s, 1.0));
    if (shape == ARROW) halves = mix(ARROW_BASE.xy, SECTIONS[COIL].xy, clamp(s + 0.5, 0.0, 1.0));
    vec2 seen = halves * vec2(dot(across, wide), dot(across, thick));
    float side = float(gl_VertexID & 1) * 2.0 - 1.0;
    v_position = curve.centre + side * (wide * halves.x * seen.x + thick * halves.y * seen.y) / length(seen);
    v_facing = normalize(wide * dot(toEye, wide) / (halves.x * halves.x) + thick * dot(toEye, thick) / (halves.y * halves.y));
    v_sideways = side * across * (halves.y / length(seen));
    v_atom = vec4(atomColor(a_piece.y), a_piece.y);
    v_position = toView(v_position);
    v_facing = turnedToView(v_facing);
    v_sideways = turnedToView(v_sideways);
    gl_Position = u_projection * vec4(v_position, 1.0);
}
