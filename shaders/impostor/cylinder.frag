// A cylinder, half to each atom.
#define VIEW_SPACE
#include "solid.glsl"

flat in vec4 v_centre;
flat in vec4 v_axis;
flat in vec4 v_atom0;
flat in vec4 v_atom1;

void main() {
    Ray ray = rayByDepth(gl_FragCoord.xy, v_centre.xyz);
    Span span = withinCylinder(ray, v_axis.xyz, v_centre.w);
    span = behindPlane(behindPlane(span, ray, v_axis.xyz, v_axis.w), ray, -v_axis.xyz, v_axis.w);
    if (!isSeen(ray, v_centre.xyz, span)) discard;
    vec3 point = pointOn(ray, span.t.x);
    emitSolid(v_centre.xyz + point, span.normal, dot(point, v_axis.xyz) < 0.0 ? v_atom0 : v_atom1);
}
