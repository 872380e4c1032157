// For each arc: find its twin, which checks that the surface is closed, and join their patches.
#include "buffers.glsl"

int rootOf(int member) {
    for (int parent = patches[member].parent; parent != member; parent = patches[member].parent) {
        atomicMin(patches[member].parent, patches[parent].parent);  // halves the path
        member = parent;
    }
    return member;
}

void main() {
    if (item() >= u_count) return;
    Link own = links[item()];
    int twin = NONE;
    bool seeking = true;
    // llvmpipe loses a value that is assigned anew in each round of a loop and used after it.
    for (uint slot = hashOf(own.atoms.yxw); seeking; slot++) {
        int found = work[u_table.x + int(slot & uint(u_table.y - 1))] - 1;
        if (found >= 0 && links[found].atoms.xyz == own.atoms.yxw) twin = found;
        seeking = found >= 0 && twin == NONE;
    }
    if (twin < 0 || links[twin].atoms.w != own.atoms.z || abs(arcs[twin].start.w - arcs[item()].start.w) > 0.02) {
        blame(own.atoms.x);
        blame(own.atoms.y);
        return;
    }
    links[item()].twin = twin;
    for (int a = own.owner, b = links[twin].owner; a != b;) {
        ivec2 roots = ivec2(rootOf(a), rootOf(b));
        int high = max(roots.x, roots.y);
        b = min(roots.x, roots.y);
        a = atomicCompSwap(patches[high].parent, high, b) == high ? b : high;
    }
}
