// For each convex patch, in four passes: which shell it is in, and whether that is a cavity's.
#include "spherical.glsl"

uniform int u_pass;

const vec3 UP = vec3(0.27192837, 0.53801163, 0.79787124);

uint orderedHeight(int atom) {
    uint bits = floatBitsToUint(dot(atoms[atom].xyz, UP) + atoms[atom].w);
    return bits >= 0x80000000u ? ~bits : bits | 0x80000000u;
}

void main() {
    if (item() >= u_count) return;
    Patch own = patches[item()];
    int root = own.parent;
    while (patches[root].parent != root) root = patches[root].parent;
    if (u_pass == 0) {
        patches[item()].parent = root;
        atomicMax(patches[root].top, orderedHeight(own.atom));
    } else if (u_pass == 1) {
        if (orderedHeight(own.atom) == patches[root].top && isEnclosed(approachPatch(own, UP))) patches[root].outwards = 1;
    } else if (u_pass == 2 && root == item()) {
        if (own.outwards == 1) atomicAdd(outwardCount, 1);
        else patches[root].region = atomicAdd(cavityCount, 1) + 1;
    } else if (u_pass == 3) {
        patches[item()].region = patches[root].region;
    }
}
