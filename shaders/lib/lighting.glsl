// The one lighting model, for opaque and transparent things alike. Directions are in view space.
#include "occlusion/lookup.glsl"

uniform vec3 u_background;
uniform vec3 u_fog;  // the depths at which the depth cue starts and ends, and its share at the end

const vec3 KEY_LIGHT = normalize(vec3(-0.45, 0.6, 0.75));
const vec3 FILL_LIGHT = normalize(vec3(0.6, -0.15, 0.7));

// A gamma of 2 stands in for sRGB's curve: it is close, and costs no pow.
vec3 toLinear(vec3 color) { return color * color; }
vec3 toDisplay(vec3 color) { return sqrt(color); }

// `albedo` and the result are sRGB; the light is summed in linear colour.
vec3 lit(vec3 albedo, vec3 position, vec3 normal, vec3 toEye) {
    float sky = 0.19 + 0.06 * normal.y;
    float diffuse = 0.7 * max(dot(normal, KEY_LIGHT), 0.0) + 0.24 * max(dot(normal, FILL_LIGHT), 0.0);
    float gloss = max(dot(normal, normalize(KEY_LIGHT + toEye)), 0.0);
    for (int doubling = 0; doubling < 6; doubling++) gloss *= gloss;
#ifdef OCCLUSION
    // More of the light then comes from the sky, and the lamps too are dimmed in the depths.
    float open = pow(openness(position, normal), u_occlusion_strength);
    sky = (sky + 0.4 * min(u_occlusion_strength, 1.0)) * open;
    diffuse *= (1.0 - 0.25 * min(u_occlusion_strength, 1.0)) * (0.2 + 0.8 * open);
    gloss *= open;
#endif
    vec3 color = toDisplay(min(toLinear(albedo) * (sky + diffuse) + 0.22 * gloss, 1.0));
    return mix(color, u_background, u_fog.z * clamp((-position.z - u_fog.x) / (u_fog.y - u_fog.x), 0.0, 1.0));
}
