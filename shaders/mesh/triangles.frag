// A mesh's triangles. Their backs are darker, so that a hole reads as one.
#include "fragment.glsl"

void main() {
    vec3 normal = gl_FrontFacing ? unitNormal() : -unitNormal();
    vec3 color = gl_FrontFacing ? v_color : 0.85 * v_color;
    emitWithinSlab(Fragment(v_position, normal, color, v_item, SOLID));
}
