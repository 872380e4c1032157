// Convex solids, as the stretch of a ray within them. A clipping plane caps what it cuts.
#include "lib/emit.glsl"

struct Span {
    vec2 t;       // where the ray enters and leaves
    vec3 normal;  // where it enters
};

#ifdef VIEW_SPACE
// Like `rayThrough`, but t counts depth, not length. That spares a root and three divisions.
Ray rayByDepth(vec2 pixel, vec3 centre) {
    vec2 across = onViewPlane(pixel);
    vec3 direction = vec3(isPerspective() ? across : vec2(0.0), -1.0);
    vec3 origin = vec3(across * (isPerspective() ? -centre.z : 1.0) - centre.xy, 0.0);
    return Ray(origin - dot(origin, direction) * (1.0 / dot(direction, direction)) * direction, direction);
}
#endif

Span withinCylinder(Ray ray, vec3 axis, float radius) {
    vec3 origin = ray.origin - dot(ray.origin, axis) * axis;
    vec3 direction = ray.direction - dot(ray.direction, axis) * axis;
    float speed2 = max(dot(direction, direction), 1e-12), closest = -dot(origin, direction) / speed2;
    vec3 miss = origin + closest * direction;
    float square = radius * radius - dot(miss, miss), reach = sqrt(max(square, 0.0) / speed2);
    return Span(square < 0.0 ? vec2(MISS, -MISS) : closest + vec2(-reach, reach), (miss - reach * direction) / radius);
}

// Keep the part where normal·point is at most `limit`.
Span behindPlane(Span span, Ray ray, vec3 normal, float limit) {
    float rate = dot(normal, ray.direction);
    float t = (limit - dot(normal, ray.origin)) / (abs(rate) < 1e-12 ? 1e-12 : rate);
    if (rate > -1e-12) span.t.y = min(span.t.y, t);
    else if (t > span.t.x) span = Span(vec2(t, span.t.y), normal);
    return span;
}

// Leaves the t and the normal of what is seen of the span. False if nothing is.
bool isSeen(Ray ray, vec3 centre, inout Span span) {
    vec2 range = atDepths(ray, centre, wantedDepths());
#ifndef TRANSPARENT
    if (span.t.x < range.x) {
        // Of overlapping caps, the one whose solid goes deepest there lies a hair in front.
        span.t.x = range.x + 0.02 / (1.0 + max(min(range.x - span.t.x, span.t.y - range.x), 0.0));
        span.normal = vec3(0.0, 0.0, 1.0) * mat3(u_model_view);
    }
#endif
    return span.t.x >= range.x && span.t.x <= min(span.t.y, range.y);
}

// `atom` is a colour and a row.
void emitSolid(vec3 position, vec3 normal, vec4 atom) {
    emit(Fragment(position, normal, atom.rgb, uint(atom.w), SOLID));
}
