// Each atom joins the list of its cell.
#include "buffers.glsl"

void main() {
    if (item() >= u_count) return;
    work[u_next + item()] = atomicExchange(work[slotOf(cellOf(atoms[item()].xyz, u_reach))], item() + 1);
}
