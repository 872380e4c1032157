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
    float light = 0.3 + 0.08 * normal.y + 0.58 * max(dot(normal, KEY_LIGHT), 0.0)
        + 0.18 * max(dot(normal, FILL_LIGHT), 0.0);
    float gloss = max(dot(normal, normalize(KEY_LIGHT + toEye)), 0.0);
    for (int doubling = 0; doubling < 6; doubling++) gloss *= gloss;
    vec3 color = toLinear(albedo) * light + 0.2 * gloss;
#ifdef OCCLUSION
    // Open places get a little brighter, so that the picture as a whole does not darken.
    color *= pow(0.1 + 1.15 * openness(position, normal), u_occlusion_strength);
#endif
    color = toDisplay(min(color, 1.0));
    return mix(color, u_background, u_fog.z * clamp((-position.z - u_fog.x) / (u_fog.y - u_fog.x), 0.0, 1.0));
}
