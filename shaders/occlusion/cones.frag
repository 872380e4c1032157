// Eight cones from each cell through the occupancy pyramid (Hermosilla et al. 2015, section 5).
// The picture is the volume's slices, one above another. What the cones see is kept as a mean,
// in w, and a gradient, in xyz, so that it can be weighted by any normal later.
#define HANDED_DOWN

uniform sampler3D u_level1, u_level2, u_level3;  // each that level alone, or the whole pyramid
uniform ivec3 u_cells;
uniform float u_voxel;  // Å

out vec4 o_openness;

// How much a cone meets in one level, whose cells are about as wide as the cone where it is sampled.
float thicknessIn(sampler3D occupancy, int level, vec3 place, vec3 direction) {
    float reach = 1.6 * float(1 << level);  // voxels
    return 0.7 * reach * u_voxel * textureLod(occupancy, place + direction * reach / vec3(2 * u_cells), level).r;
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec3 place = (vec3(pixel.x, pixel.y % u_cells.y, pixel.y / u_cells.y) + 0.5) / vec3(u_cells);
    vec4 sum = vec4(0.0);
    for (int cone = 0; cone < 8; cone++) {
        vec3 direction = (vec3(cone & 1, (cone >> 1) & 1, cone >> 2) * 2.0 - 1.0) / sqrt(3.0);
        float thickness = thicknessIn(u_level1, 1, place, direction) + thicknessIn(u_level2, 2, place, direction)
            + thicknessIn(u_level3, 3, place, direction);
        sum += exp(-thickness) * vec4(direction, 1.0) / 8.0;
    }
    o_openness = vec4(0.5 + sum.xyz, sum.w);
}
