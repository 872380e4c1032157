// Depth peeling: a layer in front of everything, from which the first is peeled.

out uvec4 o_layer;

void main() { o_layer = uvec4(floatBitsToUint(1e-6), 0u, 0u, 0u); }
