// What the fragment shaders of the three kinds of patch share.
#include "lib/emit.glsl"
#include "lib/table.glsl"

flat in vec2 v_wall;

// Each kind defines this: the fragment at a point that is given relative to its centre.
Fragment fragmentAt(vec3 point);

float seam() { return v_wall.y; }

Fragment painted(vec3 position, vec3 normal, vec3 color, float item) {
    return Fragment(position, normal, color, uint(item), v_wall.x > 0.0 ? CAVITY + uint(v_wall.x) : OUTER);
}

// The directions from a sphere's centre to where a ray meets it, and the two t; MISS if none.
vec2 meetSphere(Ray ray, float radius, out vec3 near, out vec3 far) {
    float square = radius * radius - dot(ray.origin, ray.origin);
    float t = sqrt(max(square, 0.0));
    near = pointOn(ray, -t) / radius;
    far = pointOn(ray, t) / radius;
    return square < 0.0 ? vec2(MISS) : vec2(-t, t);
}

float nearestOf(vec4 hits) { return min(min(hits.x, hits.y), min(hits.z, hits.w)); }

// Emit the one of up to four hits that this pass wants, or for the lists all of them.
void emitHits(Ray ray, vec3 centre, vec4 hits) {
    vec2 range = atDepths(ray, centre, wantedDepths());
    hits = mix(hits, vec4(MISS), lessThan(hits, vec4(range.x)));
    hits = mix(hits, vec4(MISS), greaterThan(hits, vec4(range.y)));
#ifdef LISTS
    for (float t = nearestOf(hits); t < MISS; t = nearestOf(hits)) {
        append(fragmentAt(pointOn(ray, t)));
        hits = mix(hits, vec4(MISS), equal(hits, vec4(t)));
    }
    discard;
#else
#ifdef FARTHEST
    float t = -nearestOf(mix(-hits, hits, equal(hits, vec4(MISS))));
#else
    float t = nearestOf(hits);
#endif
    if (abs(t) == MISS) discard;
    emit(fragmentAt(pointOn(ray, t)));
#endif
}
