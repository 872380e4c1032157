// A wire is lit as the surface that it lies in, from whichever side is seen.
#include "fragment.glsl"

// A normal this short asks screen/lighting.frag for no outline, which would blacken the wires.
const float UNLINED = 0.75;
uniform float u_paleness;  // the background's share of its colour
uniform vec3 u_pale;

void main() {
    vec3 normal = unitNormal(), toEye = towardsEye(v_position);
    vec3 color = mix(v_color, u_pale, u_paleness);
    float facing = dot(normal, toEye);
    normal = normalize((facing < 0.0 ? -normal : normal) + 0.6 * toEye);
#ifdef TRANSPARENT
    emitWithinSlab(Fragment(v_position, normal, color, v_item, SKIN));  // a skin has no outline
#else
    emitWithinSlab(Fragment(v_position, UNLINED * normal, color, v_item, SOLID));
#endif
}
