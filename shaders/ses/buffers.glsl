// The surface build in compute shaders. It is the twin of engine/surface/, whose files explain
// the method; engine/gpu/surface.py runs the stages. Whatever does not fit, or does not close in
// float32, sets `failure`.

layout(local_size_x = 64) in;

struct Arc {
    vec4 cap;     // axis, height
    vec4 middle;  // and the cosine of half the angle swept
    vec4 start;   // and half the angle swept
};

struct Link {
    ivec4 atoms;  // own, other, and the third at the start and at the end
    int following;
    int twin;
    int owner;    // the convex patch
    int spare;
};

struct Patch {
    int atom;
    int first;
    int stop;
    int parent;   // in its shell's tree
    uint top;     // of a shell: its highest atom's height, as an ordered integer
    int outwards;
    int region;
    int spare;
};

struct Probe {
    vec4 centre;
    vec4 sides[3];
    ivec4 atoms;  // three, and the region
    ivec4 cuts;   // their range, and the next probe in its cell
};

layout(std430, binding = 0) readonly buffer Atoms { vec4 atoms[]; };  // grown by the probe
layout(std430, binding = 1) coherent buffer Work {
    int failure, arcCount, patchCount, probeCount, cutCount, cavityCount, outwardCount, pieceCount;
    int work[];  // lists and tables at the offsets below; 0 is empty, so they hold index + 1
};
layout(std430, binding = 2) buffer Arcs { Arc arcs[]; };
layout(std430, binding = 3) buffer Links { Link links[]; };
layout(std430, binding = 4) coherent buffer Patches { Patch patches[]; };
layout(std430, binding = 5) buffer Probes { Probe probes[]; };
layout(std430, binding = 6) buffer Cuts { vec4 cuts[]; };

uniform int u_count;       // of items
uniform int u_first;       // the item at which this dispatch starts
uniform int u_cells;       // a power of two; the atoms' cells come first in `work`, then the probes'
uniform int u_next;        // offset of each atom's next in its cell
uniform int u_blamed;      // offset of a flag to each atom
uniform ivec2 u_table;     // offset and size of the hash table of triangles
uniform int u_areas;       // offset of each region's area, in 1/4096 Å²
uniform ivec2 u_capacity;  // of arcs, and of cuts
uniform float u_reach;     // twice the largest grown radius
uniform float u_probe;

const int NONE = -1;
const int TOO_MANY = 1, NOT_CLOSED = 2;
const float PI = 3.14159265;

int item() { return u_first + int(gl_GlobalInvocationID.x); }
void fail(int cause) { atomicOr(failure, cause); }

// This atom is part of a tie that float32 did not break. The host nudges it, and tries again.
void blame(int atom) {
    fail(NOT_CLOSED);
    work[u_blamed + atom] = 1;
}

uint hashOf(ivec3 key) {
    uint mixed = uint(key.x) * 73856093u ^ uint(key.y) * 19349663u ^ uint(key.z) * 83492791u;
    return (mixed ^ mixed >> 15) * 2246822519u >> 4;
}

ivec3 cellOf(vec3 point, float size) { return ivec3(floor(point / size)); }
int slotOf(ivec3 cell) { return int(hashOf(cell) & uint(u_cells - 1)); }
ivec3 beside(ivec3 cell, int way) { return cell + ivec3(way % 3, way / 3 % 3, way / 9) - 1; }
