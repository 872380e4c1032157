// Depth peeling: each pixel's result. With IDS its id, and else its colour and first crossing.
#include "state.glsl"

#ifdef IDS
layout(location = 0) out uint o_id;
#else
layout(location = 0) out vec4 o_color;  // both are blended over what is there
layout(location = 1) out vec4 o_glass;
#endif

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    Blend blend = blendAt(pixel);
#ifdef IDS
    o_id = pickedId(blend, texelFetch(u_geometry, pixel, 0).w > 0.0);
    if (o_id == 0u) discard;
#else
    o_color = blended(blend);
    o_glass = vec4(outermost(blend), 0.0, 1.0);
#endif
}
