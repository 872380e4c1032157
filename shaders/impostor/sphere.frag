#define HANDED_DOWN
#define VIEW_SPACE
#include "solid.glsl"

flat in vec4 v_sphere;
flat in vec4 v_atom;

void main() {
    Ray ray = rayByDepth(gl_FragCoord.xy, v_sphere.xyz);
    float square = v_sphere.w * v_sphere.w - dot(ray.origin, ray.origin);
    float t = sqrt(max(square, 0.0) * (1.0 / dot(ray.direction, ray.direction)));
    Span span = Span(vec2(-t, t), pointOn(ray, -t) * (1.0 / v_sphere.w));
    if (!isSeen(ray, v_sphere.xyz, span) || square < 0.0) discard;
    emitSolid(v_sphere.xyz + pointOn(ray, span.t.x), span.normal, v_atom);
}
