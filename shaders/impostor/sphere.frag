#include "lib/emit.glsl"

flat in vec4 v_sphere;
flat in vec4 v_atom;

void main() {
    Ray ray = rayThrough(gl_FragCoord.xy, v_sphere.xyz);
    float square = v_sphere.w * v_sphere.w - dot(ray.origin, ray.origin);
    float t = -sqrt(max(square, 0.0));
    if (square < 0.0 || t < nearOn(ray, v_sphere.xyz)) discard;
    vec3 point = pointOn(ray, t);
    emit(Fragment(v_sphere.xyz + point, point / v_sphere.w, v_atom.rgb, uint(v_atom.w), 0u));
}
