// For each probe: the other probes of its region that cut its triangle.
#include "buffers.glsl"

const float SAME_PROBE = 3e-3;  // Å; ties are broken more coarsely than in float64

// Counts them, and if `first` is not NONE writes them from there on.
int findCuts(Probe probe, int first) {
    mat3 sides = mat3(probe.sides[0].xyz, probe.sides[1].xyz, probe.sides[2].xyz);
    int count = 0;
    for (int way = 0; way < 27; way++) {
        ivec3 cell = beside(cellOf(probe.centre.xyz, 2.0 * u_probe), way);
        for (int other = work[u_cells + slotOf(cell)] - 1; other >= 0; other = probes[other].cuts.z) {
            vec3 centre = probes[other].centre.xyz, offset = centre - probe.centre.xyz;
            float gap = length(offset), height = gap / (2.0 * u_probe);
            if (gap < SAME_PROBE || height >= 1.0 || probes[other].atoms.w != probe.atoms.w) continue;
            bool misses = any(greaterThanEqual(offset * sides, vec3(gap * sqrt(1.0 - height * height))));
            if (misses || cellOf(centre, 2.0 * u_probe) != cell) continue;
            if (first != NONE) cuts[first + count] = vec4(offset / gap, height);
            count++;
        }
    }
    return count;
}

void main() {
    if (item() >= u_count) return;
    Probe probe = probes[item()];
    vec3 a = atoms[probe.atoms.x].xyz, normal = cross(atoms[probe.atoms.y].xyz - a, atoms[probe.atoms.z].xyz - a);
    if (abs(dot(normal, probe.centre.xyz - a)) > u_probe * length(normal)) return;
    int count = findCuts(probe, NONE), first = atomicAdd(cutCount, count);
    if (first + count > u_capacity.y) {
        fail(TOO_MANY);
        return;
    }
    findCuts(probe, first);
    probes[item()].cuts.x = first;
    probes[item()].cuts.y = first + count;
}
