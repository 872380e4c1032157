// The triangle of a probe that rests on three atoms, less what lies within other probes.
#define VIEW_SPACE
#include "fragment.glsl"

uniform sampler2D u_cuts;  // in model space

flat in vec4 v_sphere;
flat in mat3 v_sides;
flat in vec3 v_heights;
flat in vec4 v_cap;
flat in mat3x4 v_paints;
flat in ivec2 v_cuts;

Fragment fragmentAt(vec3 point) { return onConcave(point, v_sphere, v_sides, v_heights, v_paints, v_wall.x); }

bool inTriangle(vec3 direction, float slack) {
    // The cap stops the slack from drawing out a sharp corner into a needle.
    return all(lessThan(direction * v_sides, vec3(slack))) && dot(direction, v_cap.xyz) > v_cap.w - slack;
}

void main() {
    Ray ray = rayThrough(gl_FragCoord.xy, v_sphere.xyz);
    vec3 near, far;
    vec2 hits = meetSphere(ray, v_sphere.w, near, far);
    float slack = seam() / v_sphere.w;
    hits = mix(vec2(MISS), hits, bvec2(inTriangle(near, slack), inTriangle(far, slack)));
    for (int cut = v_cuts.x; cut < v_cuts.y && min(hits.x, hits.y) < MISS; cut++) {
        vec4 cap = row(u_cuts, cut);
        hits = mix(hits, vec2(MISS), greaterThan(cap.xyz * (transpose(mat3(u_to_view)) * mat2x3(near, far)), vec2(cap.w + slack)));
    }
    emitHits(ray, v_sphere.xyz, vec4(hits, MISS, MISS));
}
