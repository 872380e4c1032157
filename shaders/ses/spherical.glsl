// Regions of the unit sphere. See engine/surface/spherical.py.
#include "buffers.glsl"

vec3 perpendicular(vec3 a) {
    return normalize(cross(a, abs(a.x) < 0.6 ? vec3(0.93, 0.31, 0.17) : vec3(0.13, 0.89, 0.41)));
}

float circleRadius(vec4 cap) { return sqrt(max(1.0 - cap.w * cap.w, 0.0)); }
vec3 midpoint(Arc arc) { return arc.cap.xyz * arc.cap.w + arc.middle.xyz * circleRadius(arc.cap); }

// Without sin and cos, which a GPU may compute to only eleven bits.
Arc makeArc(vec4 cap, vec3 start, vec3 end, bool whole) {
    vec3 from = normalize(start - cap.w * cap.xyz), to = normalize(end - cap.w * cap.xyz);
    vec3 tangent = cross(from, cap.xyz);
    bool major = whole || dot(to - from, tangent) < 0.0;
    vec3 middle = dot(from, to) > 0.0 ? normalize(from + to) * (major ? -1.0 : 1.0) : normalize(cross(cap.xyz, to - from));
    float half_ = whole ? PI : atan(abs(dot(middle, tangent)), dot(middle, from));
    return Arc(cap, vec4(middle, whole ? -1.0 : dot(middle, from)), vec4(start, half_));
}

float innerSupport(Arc arc, vec3 direction) {
    float rise = dot(direction, arc.cap.xyz), across = length(direction - rise * arc.cap.xyz);
    if (arc.start.w < PI && dot(direction, arc.middle.xyz) < (arc.middle.w - 1e-6) * across) return -2.0;
    return rise * arc.cap.w + across * circleRadius(arc.cap);
}

// The nearest arc's and the nearest corner's cosine so far, and 1 once a cap covers the direction.
const vec3 UNSEEN = vec3(-1.5, -1.5, 0.0);

vec3 approach(vec3 nearest, Arc arc, vec3 direction) {
    float corner = arc.start.w < PI ? dot(direction, arc.start.xyz) : -2.0;
    return max(nearest, vec3(innerSupport(arc, direction), corner, dot(direction, arc.cap.xyz) > arc.cap.w + 1e-5));
}

bool isEnclosed(vec3 nearest) { return nearest.z == 0.0 && nearest.x + 1e-6 >= nearest.y; }

vec3 approachPatch(Patch region, vec3 direction) {
    vec3 nearest = UNSEEN;
    for (int arc = region.first; arc < region.stop; arc++) nearest = approach(nearest, arcs[arc], direction);
    return nearest;
}

// A torus's circle radius, and its range along the axis. See engine/surface/torus.py.
vec3 torusOf(int arc) {
    vec4 cap = arcs[arc].cap;
    return vec3(atoms[links[arc].atoms.x].w * circleRadius(cap), -u_probe * cap.w, u_probe * arcs[links[arc].twin].cap.w);
}
