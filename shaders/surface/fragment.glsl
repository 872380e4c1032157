// What the fragment shaders of the three kinds of patch share.
#include "lib/emit.glsl"
#include "lib/table.glsl"

flat in vec2 v_wall;

const float MISS = 1e30;

// Each kind defines this: the fragment at a point that is given relative to its centre.
Fragment fragmentAt(vec3 point);

float seam() { return v_wall.y; }

Fragment painted(vec3 position, vec3 normal, vec3 color, float item) {
    return Fragment(position, normal, color, uint(item), uint(v_wall.x));
}

// The directions from a sphere's centre to where a ray meets it, and the two t; MISS if none.
vec2 meetSphere(Ray ray, float radius, out vec3 near, out vec3 far) {
    float square = radius * radius - dot(ray.origin, ray.origin);
    float t = sqrt(max(square, 0.0));
    near = pointOn(ray, -t) / radius;
    far = pointOn(ray, t) / radius;
    return square < 0.0 ? vec2(MISS) : vec2(-t, t);
}

// Emit the nearest of up to four hits, or if transparent all of them.
void emitHits(Ray ray, vec3 centre, vec4 hits) {
    hits = mix(hits, vec4(MISS), lessThan(hits, vec4(nearOn(ray, centre))));
    float t = min(min(hits.x, hits.y), min(hits.z, hits.w));
#ifdef TRANSPARENT
    while (t < MISS) {
        emit(fragmentAt(pointOn(ray, t)));
        bvec4 done = equal(hits, vec4(t));
        hits = mix(hits, vec4(MISS), done);
        t = min(min(hits.x, hits.y), min(hits.z, hits.w));
    }
    discard;
#else
    if (t == MISS) discard;
    emit(fragmentAt(pointOn(ray, t)));
#endif
}
