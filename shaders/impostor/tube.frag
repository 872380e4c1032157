// A cylinder between two mitre planes. Its normal is blended between those at the two cuts.
#include "solid.glsl"

flat in vec4 v_centre;
flat in vec4 v_axis;
flat in vec4 v_cut0;
flat in vec4 v_cut1;
flat in vec4 v_atom;

const float OVERLAP = 1e-3;  // Å, against pinholes at the cuts

void main() {
    Ray ray = rayThrough(gl_FragCoord.xy, v_centre.xyz);
    vec2 rates = vec2(-dot(v_cut0.xyz, v_axis.xyz), dot(v_cut1.xyz, v_axis.xyz)), limits = rates * v_axis.w;
    Span span = withinCylinder(ray, v_axis.xyz, v_centre.w);
    float side = span.t.x;
    vec3 radial = span.normal, point = pointOn(ray, side);
    span = behindPlane(span, ray, v_cut0.xyz, limits.x + OVERLAP);
    span = behindPlane(span, ray, v_cut1.xyz, limits.y + OVERLAP);
#ifdef TRANSPARENT
    if (span.t.x != side && (span.normal == v_cut0.xyz ? v_cut0.w : v_cut1.w) == 0.0) discard;
#endif
    vec2 room = max(limits - point * mat2x3(v_cut0.xyz, v_cut1.xyz), 1e-6) / rates;
    vec3 tangent = normalize(v_cut1.xyz * room.x - v_cut0.xyz * room.y);
    if (span.t.x == side) span.normal = normalize(radial - dot(radial, tangent) * tangent);
    if (!isSeen(ray, v_centre.xyz, span)) discard;
    emitSolid(v_centre.xyz + pointOn(ray, span.t.x), span.normal, v_atom);
}
