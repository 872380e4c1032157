// For each atom: its neighbours, its contour, its convex patches, and its corners in the hash table.
#include "contour.glsl"

const int MOST_LOOPS = 8;

int owners[MOST_CAPS];
int order[MOST_ARCS];  // loop by loop
int loops[MOST_LOOPS + 1];

// The caps, the large ones first. -1 if the atom lies within another.
int findCaps(int atom) {
    vec4 own = atoms[atom];
    int count = 0, large = 0;
    for (int way = 0; way < 27; way++) {
        ivec3 cell = beside(cellOf(own.xyz, u_reach), way);
        for (int other = work[slotOf(cell)] - 1; other >= 0; other = work[u_next + other] - 1) {
            vec4 near = atoms[other];
            float gap = distance(near.xyz, own.xyz);
            if (other == atom || gap >= own.w + near.w || cellOf(near.xyz, u_reach) != cell) continue;
            if (gap <= abs(own.w - near.w)) {
                if (near.w > own.w || (near.w == own.w && other < atom)) return -1;
                continue;
            }
            if (count == MOST_CAPS) {
                fail(TOO_MANY);
                return -1;
            }
            float height = clamp((gap * gap + (own.w - near.w) * (own.w + near.w)) / (2.0 * gap * own.w), -1.0, 1.0);
            int place = height < 0.55 ? large++ : count;
            caps[count] = caps[place];
            owners[count++] = owners[place];
            caps[place] = vec4((near.xyz - own.xyz) / gap, height);
            owners[place] = other;
        }
    }
    return count;
}

int walkLoops() {
    int count = 0, placed = 0;
    uvec2 seen = uvec2(0u);
    loops[0] = 0;
    for (int first = 0; first < arcsHere; first++) {
        if ((seen[first >> 5] >> (first & 31) & 1u) != 0u) continue;
        int arc = first;
        while (arc >= 0 && (seen[arc >> 5] >> (arc & 31) & 1u) == 0u) {
            seen[arc >> 5] |= 1u << (arc & 31);
            order[placed++] = arc;
            ivec3 join = joins[arc];
            if (join.z != NONE) arc = -1;
            for (int other = 0; other < arcsHere; other++) if (joins[other].xy == join.zx) arc = other;
        }
        if (arc != first) blame(item());
        if (count == MOST_LOOPS) fail(TOO_MANY);
        else loops[++count] = placed;
    }
    return count;
}

Arc shapeAt(int place) {
    int arc = order[place];
    return makeArc(caps[joins[arc].x], starts[arc], ends[arc], joins[arc].y == NONE);
}

// A bit for each loop that has this one on its open side. The loops of one patch agree in them.
int sidesOf(int loop, int count) {
    int sides = 1 << loop;
    vec3 point = midpoint(shapeAt(loops[loop]));
    for (int other = 0; other < count && count > 1; other++) {
        vec3 nearest = UNSEEN;
        for (int place = loops[other]; place < loops[other + 1]; place++) nearest = approach(nearest, shapeAt(place), point);
        if (isEnclosed(nearest)) sides |= 1 << other;
    }
    return sides;
}

int ownerOf(int cap) { return cap == NONE ? NONE : owners[cap]; }

void keepLoop(int atom, int loop, int first, int owner) {
    int size = loops[loop + 1] - loops[loop];
    for (int step_ = 0; step_ < size; step_++) {
        ivec3 join = joins[order[loops[loop] + step_]];
        ivec4 four = ivec4(atom, ownerOf(join.x), ownerOf(join.y), ownerOf(join.z));
        int arc = first + step_;
        arcs[arc] = shapeAt(loops[loop] + step_);
        links[arc] = Link(four, first + (step_ + 1) % size, NONE, owner, 0);
        uint slot = hashOf(four.xyz);
        while (atomicCompSwap(work[u_table.x + int(slot++ & uint(u_table.y - 1))], 0, arc + 1) != 0) {}
    }
}

void main() {
    int atom = item();
    int count = atom < u_count ? findCaps(atom) : -1;
    trace(count);
    if (count < 0 || (count > 0 && arcsHere == 0)) return;
    int loopCount = walkLoops(), next = atomicAdd(arcCount, arcsHere);
    if (next + arcsHere > u_capacity.x) {
        fail(TOO_MANY);
        return;
    }
    int sides[MOST_LOOPS];
    for (int loop = 0; loop < loopCount; loop++) sides[loop] = sidesOf(loop, loopCount);
    for (int loop = 0, placed = 0; loop < max(loopCount, 1); loop++) {
        if ((placed >> loop & 1) != 0) continue;
        int first = next, owner = atomicAdd(patchCount, 1);
        for (int other = loop; other < loopCount; other++) {
            if (sides[other] != sides[loop]) continue;
            placed |= 1 << other;
            keepLoop(atom, other, next, owner);
            next += loops[other + 1] - loops[other];
        }
        patches[owner] = Patch(atom, first, next, owner, 0u, 0, 0, 0);
    }
}
