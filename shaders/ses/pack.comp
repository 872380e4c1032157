// The rows that shaders/surface/ draws, as in engine/surface/patches.py: of each CONVEX patch,
// each arc's TOROIDAL pieces, or each CONCAVE patch. With COUNT the pieces are only counted.
#include "lib/table.glsl"
#include "spherical.glsl"

layout(std430, binding = 7) writeonly buffer Rows { vec4 rows[]; };

uniform sampler2D u_atom_rows;  // each atom's row in its molecule
uniform sampler2D u_shown;      // by region
uniform vec3 u_shift;           // to the molecule's origin

const float THINNEST = 2e-4;

float rowOf(int atom) { return row(u_atom_rows, atom).x; }

// What is not shown is put where no camera looks.
vec4 placed(vec3 point, int region) { return vec4(row(u_shown, region).x > 0.0 ? point + u_shift : vec3(1e15), 0.0); }

Arc edges[3];

#ifdef CONVEX
#define ARC_AT(index) arcs[index]
#else
#define ARC_AT(index) edges[index]
#endif

float support(int first, int stop, vec3 direction) {
    vec3 nearest = UNSEEN;
    for (int arc = first; arc < stop; arc++) nearest = approach(nearest, ARC_AT(arc), direction);
    return isEnclosed(nearest) ? 1.0 : max(max(nearest.x, nearest.y), -1.0) + 1e-4;
}

void boxSpherical(int at, vec3 centre, float radius, int first, int stop, int region) {
    vec3 mean = vec3(1e-9, 0.0, 0.0), longest = vec3(0.0);
    for (int arc = first; arc < stop; arc++) {
        vec3 start = ARC_AT(arc).start.xyz, middle = midpoint(ARC_AT(arc));
        mean += start + middle;
        if (distance(start, middle) > length(longest)) longest = middle - start;
    }
    vec3 z = normalize(mean), y = length(cross(z, longest)) > 1e-4 ? normalize(cross(z, longest)) : perpendicular(z);
    mat3 axes = mat3(cross(y, z), y, z);
    for (int axis = 0; axis < 3; axis++) {
        float high = support(first, stop, axes[axis]), low = -support(first, stop, -axes[axis]);
        centre += axes[axis] * radius * 0.5 * (high + low);
        rows[at + 1 + axis] = vec4(axes[axis], radius * 0.5 * (high - low));
    }
    rows[at] = placed(centre, region);
}

void packConvex(Patch own, int at) {
    vec4 atom = atoms[own.atom];
    boxSpherical(at, atom.xyz, atom.w - u_probe, own.first, own.stop, own.region);
    rows[at + 4] = vec4(atom.xyz + u_shift, atom.w - u_probe);
    rows[at + 5] = vec4(own.first, own.stop, rowOf(own.atom), own.region);
}

void packToroidal(int index) {
    Link link = links[index];
    Arc arc = arcs[index];
    vec3 torus = torusOf(index);
    if (link.twin < index || 2.0 * arc.start.w * torus.x < THINNEST) return;
    int pieces = min(int(ceil(arc.start.w / (0.25 * PI))), 4), first = atomicAdd(pieceCount, pieces);
#ifndef COUNT
    int region = patches[link.owner].region;
    vec3 axis = arc.cap.xyz, centre = atoms[link.atoms.x].xyz + axis * atoms[link.atoms.x].w * arc.cap.w;
    vec2 levels = vec2(max(-torus.y, torus.z), clamp(0.0, torus.y, torus.z));
    float half_ = arc.start.w / float(pieces);
    vec2 radii = max(torus.x - sqrt(max(u_probe * u_probe - levels * levels, 0.0)), 0.0) * vec2(1.0, cos(half_));
    for (int piece = 0; piece < pieces; piece++) {
        float angle = half_ * float(2 * piece + 1 - pieces);
        vec3 middle = normalize(arc.middle.xyz * cos(angle) + cross(axis, arc.middle.xyz) * sin(angle));
        int at = 7 * (first + piece);
        rows[at] = placed(centre + 0.5 * (axis * (torus.y + torus.z) + middle * (radii.x + radii.y)), region);
        rows[at + 1] = vec4(middle, 0.5 * (radii.x - radii.y));
        rows[at + 2] = vec4(cross(axis, middle), radii.x * sin(half_));
        rows[at + 3] = vec4(axis, 0.5 * (torus.z - torus.y));
        rows[at + 4] = vec4(centre + u_shift, torus.x);
        rows[at + 5] = vec4(torus.yz, half_, radii.x);
        rows[at + 6] = vec4(rowOf(link.atoms.x), rowOf(link.atoms.y), 0.0, region);
    }
#endif
}

void packConcave(Probe probe, int at) {
    mat3 corners;
    for (int corner = 0; corner < 3; corner++) corners[corner] = normalize(atoms[probe.atoms[corner]].xyz - probe.centre.xyz);
    for (int side = 0; side < 3; side++) {
        vec3 normal = probe.sides[side].xyz, a = corners[side], b = corners[(side + 1) % 3];
        bool forwards = dot(cross(a, normal), b) >= 0.0;
        edges[side] = makeArc(vec4(normal, 0.0), forwards ? a : b, forwards ? b : a, false);
        rows[at + 5 + side] = vec4(normal, max(-dot(normal, corners[(side + 2) % 3]), 1e-6));
    }
    boxSpherical(at, probe.centre.xyz, u_probe, 0, 3, probe.atoms.w);
    vec3 mean = normalize(corners * vec3(1.0)), cosines = mean * corners;
    float lowest = min(cosines.x, min(cosines.y, cosines.z));
    rows[at + 4] = vec4(probe.centre.xyz + u_shift, u_probe);
    rows[at + 8] = vec4(mean, lowest > 0.0 ? lowest : -1.0);
    rows[at + 9] = vec4(rowOf(probe.atoms.x), rowOf(probe.atoms.y), rowOf(probe.atoms.z), probe.atoms.w);
    rows[at + 10] = vec4(probe.cuts.xy, 0.0, 0.0);
}

void main() {
    if (item() >= u_count) return;
#if defined(CONVEX)
    packConvex(patches[item()], 6 * item());
#elif defined(CONCAVE)
    packConcave(probes[item()], 11 * item());
#else
    packToroidal(item());
#endif
}
