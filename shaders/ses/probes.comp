// For each arc that starts a triangle on its lowest atom: the probe there. See surface/probes.py.
#include "buffers.glsl"

void main() {
    int arc = item();
    if (arc >= u_count) return;
    ivec4 four = links[arc].atoms;
    if (four.x > four.y || four.x > four.z) return;
    Probe probe;
    probe.centre = vec4(atoms[four.x].xyz + atoms[four.x].w * arcs[arc].start.xyz, 0.0);
    probe.atoms.w = patches[links[arc].owner].region;
    for (int corner = 0; corner < 3; corner++) {
        probe.atoms[corner] = links[arc].atoms.x;
        probe.sides[corner] = vec4(normalize(cross(arcs[arc].start.xyz, arcs[arc].cap.xyz)), 0.0);
        arc = links[links[arc].twin].following;
    }
    int index = atomicAdd(probeCount, 1), slot = u_cells + slotOf(cellOf(probe.centre.xyz, 2.0 * u_probe));
    probe.cuts = ivec4(0, 0, atomicExchange(work[slot], index + 1) - 1, 0);
    probes[index] = probe;
}
