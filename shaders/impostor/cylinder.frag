// An open cylinder, half to each atom. The atoms' spheres close its ends.
#include "lib/emit.glsl"

flat in vec4 v_centre;
flat in vec4 v_axis;
flat in vec4 v_atom0;
flat in vec4 v_atom1;

vec3 offAxis(vec3 vector) { return vector - dot(vector, v_axis.xyz) * v_axis.xyz; }

void main() {
    Ray ray = rayThrough(gl_FragCoord.xy, v_centre.xyz);
    vec3 origin = offAxis(ray.origin), direction = offAxis(ray.direction);
    float speed2 = max(dot(direction, direction), 1e-12);
    float closest = -dot(origin, direction) / speed2;
    vec3 miss = origin + closest * direction;
    float square = v_centre.w * v_centre.w - dot(miss, miss);
    float t = closest - sqrt(max(square, 0.0) / speed2);
    vec3 point = pointOn(ray, t);
    float along = dot(point, v_axis.xyz);
    if (square < 0.0 || abs(along) > v_axis.w || t < nearOn(ray, v_centre.xyz)) discard;
    vec4 atom = along < 0.0 ? v_atom0 : v_atom1;
    emit(Fragment(v_centre.xyz + point, offAxis(point) / v_centre.w, atom.rgb, uint(atom.w), 0u));
}
