// Only integers can be added atomically. Turn the sums into floats, in place.

layout(local_size_x = 4, local_size_y = 4, local_size_z = 4) in;
layout(std430, binding = 0) buffer Sums { uint sums[]; };

uniform ivec3 u_shape;

void main() {
    ivec3 cell = ivec3(gl_GlobalInvocationID);
    int index = (cell.z * u_shape.y + cell.y) * u_shape.x + cell.x;
    sums[index] = floatBitsToUint(float(sums[index]) / 1048576.0);
}
