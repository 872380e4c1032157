// The fragment at a point of each kind of patch. The point is given relative to the patch's centre.
#include "lib/emit.glsl"
#include "lib/table.glsl"

uniform float u_probe;
uniform mat4 u_to_view;  // u_model_view, also for the shaders that define VIEW_SPACE

#ifdef FIELD
#include "field.glsl"
#endif

// A skin's region is -1.
Fragment painted(vec3 position, vec3 normal, vec3 color, float item, float region) {
    uint wall = region > 0.0 ? CAVITY + uint(region) : (region < 0.0 ? SKIN : OUTER);
#ifdef FIELD
    color = fieldColor(position + (region < 0.0 ? color.r : u_field_offset) * normal, item);
#endif
    return Fragment(position, normal, color, uint(item), wall);
}

Fragment onConvex(vec3 point, vec4 sphere, vec4 paint, float region) {
    return painted(sphere.xyz + point, point / sphere.w, paint.rgb, paint.w, region);
}

// How far the probe reaches towards a torus's axis, at a height along it.
float bulge(float z) { return sqrt(max(u_probe * u_probe - z * z, 1e-10)); }

// `ends` are the heights at which the probe touches the two atoms.
Fragment onTorus(vec3 point, vec3 centre, vec3 axis, vec2 ends, mat2x4 paints, float region) {
    float z = dot(point, axis);
    vec3 outwards = point - z * axis;
    vec3 normal = normalize(outwards * (bulge(z) / max(length(outwards), 1e-9)) - z * axis);
    // The sines of the angles to the two contacts, as on the side of a concave patch.
    vec2 weights = abs(ends.yx * bulge(z) - vec2(bulge(ends.y), bulge(ends.x)) * z);
    weights = weights * weights + 1e-12;
    float share = weights.y / (weights.x + weights.y);
    vec3 color = mix(paints[0].rgb, paints[1].rgb, share);
    return painted(centre + point, normal, color, share < 0.5 ? paints[0].w : paints[1].w, region);
}

// `heights` and `paints` are those of the corner opposite each side.
Fragment onConcave(vec3 point, vec4 sphere, mat3 sides, vec3 heights, mat3x4 paints, float region) {
    vec3 direction = point / sphere.w;
    vec3 weights = max(-direction * sides, 1e-9) / heights;
    weights *= weights;
    weights /= weights.x + weights.y + weights.z;
    float most = max(weights.x, max(weights.y, weights.z));
    float item = weights.x == most ? paints[0].w : (weights.y == most ? paints[1].w : paints[2].w);
    return painted(sphere.xyz + point, -direction, (paints * weights).rgb, item, region);
}
