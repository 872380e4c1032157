// The area of each cavity: for each convex patch with its tori, or with PROBES each concave one.
#include "spherical.glsl"

const int FAN = 160, MOST_CUTS = 24;

float turning(Arc arc, Arc after) {
    vec3 arriving = cross(after.start.xyz, arc.cap.xyz), leaving = cross(after.start.xyz, after.cap.xyz);
    return atan(abs(dot(cross(arriving, leaving), after.start.xyz)), dot(arriving, leaving));
}

float band(float radius, float low, float high) {
    return high > low ? u_probe * (radius * (high - low) - u_probe * (sin(high) - sin(low))) : 0.0;
}

float rolledArea(Patch own) {
    float angle = 4.0 * PI, tori = 0.0, radius = atoms[own.atom].w - u_probe;
    for (int arc = own.first; arc < own.stop; arc++) {
        int following = links[arc].following;
        float swept = 2.0 * arcs[arc].start.w;
        angle += swept * arcs[arc].cap.w - (following <= arc ? 2.0 * PI : 0.0);
        if (following != arc) angle -= turning(arcs[arc], arcs[following]);
        vec3 torus = torusOf(arc);
        vec2 range = asin(torus.yz / u_probe);
        float cusp = acos(min(torus.x / u_probe, 1.0));
        tori += 0.5 * swept * (band(torus.x, range.x, min(range.y, -cusp)) + band(torus.x, max(range.x, cusp), range.y));
    }
    return radius * radius * angle + tori;
}

// Along the great circle from `apex` towards `way`: ∫ sin θ over what no cut covers, up to `last`.
float openAlong(Probe probe, vec3 apex, vec3 way, float last) {
    vec2 covered[MOST_CUTS];
    int count = 0;
    for (int cut = probe.cuts.x; cut < probe.cuts.y; cut++) {
        vec2 place = cuts[cut].xyz * mat2x3(apex, way);
        if (length(place) <= cuts[cut].w) continue;
        float middle = atan(place.y, place.x), reach = acos(cuts[cut].w / length(place));
        if (middle < -0.5 * PI) middle += 2.0 * PI;
        vec2 range = clamp(middle + vec2(-reach, reach), 0.0, last);
        if (range.x == range.y) continue;
        if (count == MOST_CUTS) fail(TOO_MANY);
        int slot = min(count, MOST_CUTS - 1);
        for (count = slot + 1; slot > 0 && covered[slot - 1].x > range.x; slot--) covered[slot] = covered[slot - 1];
        covered[slot] = range;
    }
    float open = 0.0, reached = 0.0;
    for (int cut = 0; cut < count; cut++) {
        open += cos(reached) - cos(max(covered[cut].x, reached));
        reached = max(reached, covered[cut].y);
    }
    return open + cos(reached) - cos(last);
}

// The cuts meet in ties that float32 cannot break, so a cut triangle is summed as a fan of arcs.
float restingArea(Probe probe) {
    mat3 sides = mat3(probe.sides[0].xyz, probe.sides[1].xyz, probe.sides[2].xyz);
    vec3 corners = acos(clamp(-vec3(dot(sides[2], sides[0]), dot(sides[0], sides[1]), dot(sides[1], sides[2])), -1.0, 1.0));
    if (probe.cuts.x == probe.cuts.y) return u_probe * u_probe * (corners.x + corners.y + corners.z - PI);
    vec3 apex = normalize(atoms[probe.atoms.x].xyz - probe.centre.xyz), edge = cross(sides[0], apex);
    edge *= sign(dot(edge, atoms[probe.atoms.y].xyz - probe.centre.xyz));
    float sum = 0.0;
    for (int blade = 0; blade < FAN; blade++) {
        float angle = corners.x * (float(blade) + 0.5) / FAN;
        vec3 way = edge * cos(angle) - sides[0] * sin(angle);
        sum += openAlong(probe, apex, way, atan(max(-dot(apex, sides[1]), 0.0), dot(way, sides[1])));
    }
    return u_probe * u_probe * sum * corners.x / FAN;
}

void main() {
    if (item() >= u_count) return;
#ifdef PROBES
    int region = probes[item()].atoms.w;
    if (region > 0) atomicAdd(work[u_areas + region], int(round(4096.0 * restingArea(probes[item()]))));
#else
    int region = patches[item()].region;
    if (region > 0) atomicAdd(work[u_areas + region], int(round(4096.0 * rolledArea(patches[item()]))));
#endif
}
