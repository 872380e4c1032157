// A linked list of fragments for each pixel of a band of rows. Node 0 ends a list.

struct Node {
    uint next;
    float depth;   // Å along the viewing direction
    uint color;    // lit sRGB in the low three bytes; above them the wall's tag and the two flags
    uint id;
    uint opacity;  // O and K, as halves
};

const uint ENTERS = 1u << 31;  // the ray goes into the molecule here
const uint CAVITY = 1u << 30;

layout(std430, binding = 0) buffer Heads {
    uint appended;
    uint heads[];
};
layout(std430, binding = 1) buffer Nodes {
    Node nodes[];
};

uniform ivec3 u_band;  // width, first row, the row after the last

int headOf(ivec2 pixel) { return (pixel.y - u_band.y) * u_band.x + pixel.x; }
