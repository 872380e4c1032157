#include "vertex.glsl"

void main() { gl_Position = placeVertex(); }
