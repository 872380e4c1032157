// A mesh's lines. OpenGL promises none wider than a pixel, so a wide one is drawn several times:
// shifted along a row of pixels, and then along a column.
#include "vertex.glsl"

uniform int u_wire;  // its width in pixels

void main() {
    int middle = (u_wire - 1) / 2, row = gl_InstanceID - u_wire;
    ivec2 shift = row < 0 ? ivec2(gl_InstanceID, middle) : ivec2(middle, row + int(row >= middle));
    vec2 pixels = vec2(shift) - 0.5 * float(u_wire - 1);
    vec4 place = placeVertex();
    gl_Position = vec4(place.xy + 2.0 * pixels / u_viewport * place.w, place.zw);
}
