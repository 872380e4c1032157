// A linked list of fragments for each pixel of a band of rows. Node 0 ends a list.
#include "layer.glsl"

struct Node {
    uint next;
    Layer layer;
};

layout(std430, binding = 0) buffer Heads {
    uint appended;
    uint heads[];
};
layout(std430, binding = 1) buffer Nodes {
    Node nodes[];
};

uniform ivec3 u_band;  // width, first row, the row after the last

int headOf(ivec2 pixel) { return (pixel.y - u_band.y) * u_band.x + pixel.x; }
