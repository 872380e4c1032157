// Spread each occluder's cross-section over the voxels that it overlaps.
// This is the twin of engine/numeric/voxels.py, which explains the rows.

layout(local_size_x = 64) in;

struct Occluder {
    vec4 centre;  // and the radius
    vec4 edge0;   // direction, half length
    vec4 edge1;
    vec4 rest;    // the third half length, the cross-section
};

layout(std430, binding = 0) buffer Sums { uint sums[]; };
layout(std430, binding = 1) readonly buffer Occluders { Occluder occluders[]; };

uniform mat4 u_to_grid;  // rigid, to Å from the grid's corner
uniform ivec3 u_shape;
uniform float u_voxel;
uniform uint u_count;
uniform uint u_first;  // the occluder at which this dispatch starts

const float PI = 3.14159265;

void main() {
    uint index = u_first + gl_GlobalInvocationID.x;
    if (index >= u_count) return;
    Occluder o = occluders[index];
    vec3 centre = (u_to_grid * vec4(o.centre.xyz, 1.0)).xyz / u_voxel - 0.5;
    mat3 frame = mat3(u_to_grid) * mat3(o.edge0.xyz, o.edge1.xyz, cross(o.edge0.xyz, o.edge1.xyz));
    vec3 h = vec3(o.edge0.w, o.edge1.w, o.rest.x) / u_voxel;
    float r = max(o.centre.w / u_voxel, 0.7);
    float volume = 8.0 * (h.x * h.y * h.z + r * (h.x * h.y + h.y * h.z + h.z * h.x))
        + 2.0 * PI * (r * r + 1.0 / 12.0) * (h.x + h.y + h.z) + PI * r * (4.0 / 3.0 * r * r + 1.0 / 3.0);
    float density = o.rest.y / (volume * u_voxel * u_voxel * u_voxel);
    vec3 reach = abs(frame[0]) * h.x + abs(frame[1]) * h.y + abs(frame[2]) * h.z + r + 0.5;
    ivec3 low = max(ivec3(ceil(centre - reach)), 0), high = min(ivec3(floor(centre + reach)), u_shape - 1);
    for (int z = low.z; z <= high.z; z++) {
        for (int y = low.y; y <= high.y; y++) {
            for (int x = low.x; x <= high.x; x++) {
                float overlap = r + 0.5 - length(max(abs((vec3(x, y, z) - centre) * frame) - h, 0.0));
                uint amount = uint(1048576.0 * density * clamp(overlap, 0.0, 1.0));
                if (amount > 0u) atomicAdd(sums[(z * u_shape.y + y) * u_shape.x + x], amount);
            }
        }
    }
}
