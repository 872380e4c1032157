#define VIEW_SPACE
#include "solid.glsl"

flat in vec4 v_sphere;
flat in vec4 v_atom;

void main() {
    Ray ray = rayThrough(gl_FragCoord.xy, v_sphere.xyz);
    float square = v_sphere.w * v_sphere.w - dot(ray.origin, ray.origin), t = sqrt(max(square, 0.0));
    Span span = Span(vec2(-t, t), pointOn(ray, -t) / v_sphere.w);
    if (!isSeen(ray, v_sphere.xyz, span) || square < 0.0) discard;
    emitSolid(v_sphere.xyz + pointOn(ray, span.t.x), span.normal, v_atom);
}
