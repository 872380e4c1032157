// Silhouettes: a line on the far side of each step in depth.
#include "lib/camera.glsl"

uniform float u_line;  // its width in pixels

const vec3 INK = vec3(0.07, 0.08, 0.1);

// Each user defines this: the depth at a pixel, or 0, and how strong an outline it casts.
vec2 casterAt(ivec2 pixel);

float outlineAt(ivec2 pixel) {
    float own = casterAt(pixel).x, ink = 0.0;
    int reach = int(ceil(u_line));
    for (int side = 0; side < 4; side++) {
        ivec2 offset = (side < 2 ? ivec2(reach, 0) : ivec2(0, reach)) * (side % 2 * 2 - 1);
        vec2 other = casterAt(clamp(pixel + offset, ivec2(0), ivec2(u_viewport) - 1));
        // A steep slope is no step, and from afar, where every atom is one, lines would blot.
        float size = angstromsPerPixel(other.x) * float(reach), least = 0.8 + 6.0 * size;
        float jump = own == 0.0 ? 1.0 : smoothstep(least, 2.0 * least, own - other.x) * min(0.09 / (size * size), 1.0);
        if (other.x > 0.0) ink = max(ink, jump * other.y);
    }
    return 0.75 * ink * u_line / float(reach);
}
