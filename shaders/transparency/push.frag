// Depth peeling: add the layer just peeled to each pixel's blend.
#include "state.glsl"

uniform usampler2D u_peeled;
uniform sampler2D u_farthest;

layout(location = 0) out vec4 o_front;
layout(location = 1) out vec4 o_held;
layout(location = 2) out vec4 o_depths;
layout(location = 3) out uvec4 o_entry;
layout(location = 4) out uvec4 o_ids;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    Blend blend = blendAt(pixel);
    uvec4 layer = texelFetch(u_peeled, pixel, 0);
    float opaque = texelFetch(u_geometry, pixel, 0).w, last = texelFetch(u_farthest, pixel, 0).r;
    if (layer.x != 0u) {
        push(blend, Layer(uintBitsToFloat(layer.x), layer.y, layer.z, layer.w), opaque > 0.0 ? opaque : 1e30, last);
    }
    o_front = blend.front;
    o_held = blend.held;
    o_depths = blend.depths;
    o_entry = blend.entry;
    o_ids = blend.ids;
}
