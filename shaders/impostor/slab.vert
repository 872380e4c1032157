// A nucleotide's base as a box in the plane of its rings.
#include "lib/atoms.glsl"
#include "lib/bounds.glsl"

in vec4 a_base;  // the ring atom on the sugar, the one across from it, a third, and the anchor

flat out vec3 v_centre;
flat out mat3 v_frame;
flat out vec3 v_halves;
flat out vec4 v_atom;

void main() {
    vec3 near = atomPosition(a_base.x), far = atomPosition(a_base.y), along = normalize(far - near);
    vec3 normal = normalize(cross(along, atomPosition(a_base.z) - near));
    v_centre = 0.5 * (near + far);
    v_frame = mat3(along, cross(normal, along), normal);
    v_halves = vec3(0.5 * distance(near, far) + 0.35, 1.25, 0.28);
    v_atom = vec4(atomColor(a_base.x), a_base.x);
    gl_Position = quadAround(v_centre, mat3(v_frame[0] * v_halves.x, v_frame[1] * v_halves.y, normal * v_halves.z));
}
