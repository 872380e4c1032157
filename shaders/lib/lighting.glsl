// The one lighting model, for opaque and transparent things alike. Directions are in view space.

const vec3 KEY_LIGHT = normalize(vec3(-0.45, 0.6, 0.75));
const vec3 FILL_LIGHT = normalize(vec3(0.6, -0.15, 0.7));

// A gamma of 2 stands in for sRGB's curve: it is close, and costs no pow.
vec3 toLinear(vec3 color) { return color * color; }
vec3 toDisplay(vec3 color) { return sqrt(color); }

// `albedo` and the result are sRGB; the light is summed in linear colour.
vec3 lit(vec3 albedo, vec3 normal, vec3 toEye) {
    float sky = 0.19 + 0.06 * normal.y;
    float diffuse = 0.7 * max(dot(normal, KEY_LIGHT), 0.0) + 0.24 * max(dot(normal, FILL_LIGHT), 0.0);
    float gloss = max(dot(normal, normalize(KEY_LIGHT + toEye)), 0.0);
    for (int doubling = 0; doubling < 6; doubling++) gloss *= gloss;
    return toDisplay(min(toLinear(albedo) * (sky + diffuse) + 0.22 * gloss, 1.0));
}
