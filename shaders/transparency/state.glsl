// A `Blend` for each pixel, kept in textures from one peeled layer to the next.
#include "blend.glsl"

uniform sampler2D u_state0, u_state1, u_state2;
uniform usampler2D u_state3, u_state4;
uniform sampler2D u_geometry;

Blend blendAt(ivec2 pixel) {
    return Blend(
        texelFetch(u_state0, pixel, 0), texelFetch(u_state1, pixel, 0), texelFetch(u_state2, pixel, 0),
        texelFetch(u_state3, pixel, 0), texelFetch(u_state4, pixel, 0));
}
