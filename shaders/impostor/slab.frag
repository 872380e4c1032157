#include "solid.glsl"

flat in vec3 v_centre;
flat in mat3 v_frame;
flat in vec3 v_halves;
flat in vec4 v_atom;

void main() {
    Ray ray = rayThrough(gl_FragCoord.xy, v_centre);
    Span span = Span(vec2(-MISS, MISS), vec3(0.0));
    for (int axis = 0; axis < 3; axis++) {
        span = behindPlane(span, ray, v_frame[axis], v_halves[axis]);
        span = behindPlane(span, ray, -v_frame[axis], v_halves[axis]);
    }
    if (!isSeen(ray, v_centre, span)) discard;
    emitSolid(v_centre + pointOn(ray, span.t.x), span.normal, v_atom);
}
