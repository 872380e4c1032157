// Contour build-up on one atom. See engine/surface/contour.py.
#include "spherical.glsl"

const int MOST_CAPS = 192, MOST_ARCS = 48, MOST_CROSSINGS = 24;

vec4 caps[MOST_CAPS];
vec3 starts[MOST_ARCS], ends[MOST_ARCS];
ivec3 joins[MOST_ARCS];  // the arc's own cap, and those that it starts and ends on
vec4 crossings[MOST_CROSSINGS];  // and ± (1 + the old arc's cap): positive where it goes under
int arcsHere = 0, crossingsHere = 0;

void put(int arc, ivec3 join, vec3 start, vec3 end) {
    if (arc >= MOST_ARCS) fail(TOO_MANY);
    arc = min(arc, MOST_ARCS - 1);
    joins[arc] = join;
    starts[arc] = start;
    ends[arc] = end;
    arcsHere = max(arcsHere, arc + 1);
}

void note(vec3 point, int signedCap) {
    if (crossingsHere == MOST_CROSSINGS) fail(TOO_MANY);
    else crossings[crossingsHere++] = vec4(point, signedCap);
}

bool turnsBack(vec2 slopes, vec2 depths) {
    bvec2 rises = greaterThan(slopes, vec2(0.0));
    return rises.x == rises.y ? (depths.y < depths.x) == rises.x : rises.x != (depths.x > 0.0);
}

void clipArc(int arc, int cap) {
    ivec3 join = joins[arc];
    vec3 start = starts[arc], end = ends[arc];
    vec4 own = caps[join.x], other = caps[cap];
    vec2 depths = other.xyz * mat2x3(start, end) - other.w;
    vec3 normal = cross(own.xyz, other.xyz), base = cross(other.xyz * own.w - own.xyz * other.w, normal);
    float sine2 = dot(normal, normal), gap = sine2 * sine2 - dot(base, base);
    bvec2 covered = greaterThan(depths, vec2(0.0));
    bool dips = gap > 0.0 && (join.y == NONE || turnsBack(normal * mat2x3(start, end), depths));
    if (covered.x == covered.y && !dips) {
        if (covered.x) {
            int last = --arcsHere;
            joins[arc] = joins[last];
            starts[arc] = starts[last];
            ends[arc] = ends[last];
        }
        return;
    }
    vec3 reach = normal * sqrt(max(gap, 0.0) / sine2), under = (base + reach) / sine2, out_ = (base - reach) / sine2;
    bool between = join.y == NONE || all(covered);
    if (between) put(arc, ivec3(join.x, cap, cap), out_, under);
    else if (covered.x) put(arc, ivec3(join.x, cap, join.z), out_, end);
    else put(arc, ivec3(join.xy, cap), start, under);
    if (!between && !any(covered)) put(arcsHere, ivec3(join.x, cap, join.z), out_, end);
    if (between || !covered.x) note(under, 1 + join.x);
    if (between || !covered.y) note(out_, -1 - join.x);
}

void closeAlong(int cap) {
    for (int first = 0; first < crossingsHere; first++) {
        vec4 start = crossings[first];
        if (start.w < 0.0) continue;
        vec3 radial = start.xyz - caps[cap].w * caps[cap].xyz, tangent = cross(start.xyz, caps[cap].xyz);
        vec4 end = vec4(0.0);
        float least = 9.0;
        for (int other = 0; other < crossingsHere; other++) {
            vec4 point = crossings[other];
            vec2 place = vec2(dot(point.xyz, radial), dot(point.xyz - start.xyz, tangent));
            float share = place.y / (abs(place.x) + abs(place.y));
            float turn = place.x < 0.0 ? 2.0 - share : (place.y >= 0.0 ? share : 4.0 + share);
            // A cap that only nicks a corner: rounding may put its two crossings in either order.
            if (point.w != -start.w && distance(point.xyz, start.xyz) < 2e-5) turn = 0.0;
            if (point.w < 0.0 && turn < least) {
                end = point;
                least = turn;
            }
        }
        if (end.w == 0.0) blame(item());
        else put(arcsHere, ivec3(cap, int(start.w) - 1, -int(end.w) - 1), start.xyz, end.xyz);
    }
}

void trace(int count) {
    for (int cap = 0; cap < count && (cap == 0 || arcsHere > 0); cap++) {
        crossingsHere = 0;
        for (int arc = arcsHere - 1; arc >= 0; arc--) clipArc(arc, cap);
        closeAlong(cap);
        vec3 point = caps[cap].xyz * caps[cap].w + perpendicular(caps[cap].xyz) * circleRadius(caps[cap]);
        bool open = crossingsHere == 0;
        for (int other = 0; other < cap && open; other++) open = dot(point, caps[other].xyz) <= caps[other].w;
        if (open) put(arcsHere, ivec3(cap, NONE, NONE), point, point);
    }
}
