#define RASTERIZED
#define TWO_SIDED
#define VIEW_SPACE
#include "lib/emit.glsl"

in vec3 v_position;
in vec3 v_facing;
in vec3 v_sideways;
flat in vec4 v_atom;

void main() {
    vec3 normal = normalize(v_facing * sqrt(max(1.0 - dot(v_sideways, v_sideways), 0.0)) + v_sideways);
    emitWithinSlab(Fragment(v_position, normal, v_atom.rgb, uint(v_atom.w), SOLID));
}
