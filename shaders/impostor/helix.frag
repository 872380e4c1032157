// A helical band, after Bagur et al. (2012), given thickness: it fills the shell between two
// cylinders wherever the distance along the axis to the helix is within half its width.
#include "lib/atoms.glsl"
#include "ribbon/curve.glsl"
#include "solid.glsl"

flat in vec4 v_start;
flat in mat3 v_frame;
flat in vec2 v_screw;
flat in vec4 v_range;

const float TAU = 6.28318531;
const float JOINT = 0.15;  // residues by which the pieces of a bent helix overlap
const int STEPS = 6, HALVINGS = 7;

// The residue, as a fraction, of the turn that is nearest along the axis at this point's angle.
float residueAt(vec3 point) {
    float residue = atan(point.y, point.x) / v_screw.y, period = TAU / abs(v_screw.y);
    return residue + period * round((point.z / v_screw.x - residue) / period);
}

// Negative within the band: Å beyond its edge, and beyond its ends.
vec2 beyond(vec3 point) {
    float residue = residueAt(point);
    vec2 inside = vec2(residue, v_range.y - residue), taper = mix(vec2(1.0), smoothstep(0.0, 0.9, inside), v_range.zw);
    float halfWidth = mix(SECTIONS[COIL].x, SECTIONS[HELIX].x, min(taper.x, taper.y));
    vec2 ends = inside + mix(vec2(JOINT), vec2(0.03), v_range.zw);
    return vec2(abs(point.z - residue * v_screw.x) - halfWidth, -4.0 * min(ends.x, ends.y));
}

bool inBand(vec3 point) { return all(lessThan(beyond(point), vec2(0.0))); }

// Where a stretch of the ray within the shell first meets the band, or MISS.
float firstInBand(Ray ray, vec2 stretch) {
    float outside = stretch.x, inside = MISS;
    for (int count = 0; count <= STEPS && inside == MISS && stretch.x < stretch.y; count++) {
        float t = mix(stretch.x, stretch.y, float(count) / STEPS);
        if (inBand(pointOn(ray, t))) inside = t;
        else outside = t;
    }
    for (int count = 0; count < HALVINGS && inside < MISS && outside < inside; count++) {
        float t = 0.5 * (outside + inside);
        if (inBand(pointOn(ray, t))) inside = t;
        else outside = t;
    }
    return inside;
}

vec3 normalAt(vec3 point, bool onFace) {
    float offset = length(point.xy) - v_start.w, residue = residueAt(point);
    vec3 radial = vec3(normalize(point.xy), 0.0);
    vec3 tangent = normalize(vec3(-radial.y, radial.x, 0.0) * v_start.w * v_screw.y + vec3(0.0, 0.0, v_screw.x));
    vec3 edge = cross(radial, tangent);
    edge *= sign(edge.z * (point.z - residue * v_screw.x));
    vec2 excess = beyond(point);
    if (!onFace && excess.y > excess.x) return tangent * sign(2.0 * residue - v_range.y);
    // The corners are shaded as if rounded.
    float rounding = onFace ? smoothstep(-0.25, 0.0, excess.x) : 1.0;
    return normalize(radial * offset / SECTIONS[HELIX].y + edge * rounding);
}

void main() {
    Ray ray = rayThrough(gl_FragCoord.xy, v_start.xyz);
    Ray local = Ray(ray.origin * v_frame, ray.direction * v_frame);
    vec3 z = vec3(0.0, 0.0, 1.0);
    Span outer = withinCylinder(local, z, v_start.w + SECTIONS[HELIX].y);
    vec2 hole = withinCylinder(local, z, v_start.w - SECTIONS[HELIX].y).t;
    float face = outer.t.x;
    outer = behindPlane(behindPlane(outer, local, -z, 1.5), local, z, v_screw.x * v_range.y + 1.5);
    vec2 range = atDepths(ray, v_start.xyz, wantedDepths());
#ifdef TRANSPARENT
    vec2 whole = outer.t;
#else
    vec2 whole = vec2(max(outer.t.x, range.x), outer.t.y);
#endif
    // The ray crosses the shell before the hole and after it.
    for (int part = 0; part < 2; part++) {
        vec2 stretch = part == 0 ? vec2(whole.x, min(whole.y, hole.x)) : vec2(max(whole.x, hole.y), hole.y > -MISS ? whole.y : -MISS);
        float t = firstInBand(local, stretch);
        if (t < range.x || t > range.y) continue;
        vec3 point = pointOn(local, t), normal = v_frame * normalAt(point, t == face || t == hole.y);
        if (t == range.x) normal = z * mat3(u_model_view);
        float anchor = anchorAt(int(v_range.x + clamp(round(residueAt(point)), 0.0, v_range.y)));
        vec3 position = v_start.xyz + pointOn(ray, t + (t == range.x ? 0.01 : 0.0));
        Fragment fragment = Fragment(position, normal, atomColor(anchor), uint(anchor), SOLID);
#ifdef LISTS
        append(fragment);
#else
        emit(fragment);
        return;
#endif
    }
    discard;
}
