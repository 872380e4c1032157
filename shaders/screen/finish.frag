// From the lit picture to the one that is shown: resampled, or with SMOOTH, smoothed along edges.
#define HANDED_DOWN

uniform sampler2D u_picture;  // filtered, so that at twice the size one fetch averages four pixels
uniform vec2 u_size;          // of the result

uniform usampler2D u_ids;
uniform uvec2 u_hovered[32];  // ranges of ids
uniform int u_hovered_count;

const vec4 HIGHLIGHT = vec4(1.0, 0.25, 0.75, 1.0);

out vec4 o_color;

#ifdef SMOOTH
// The picture then has the result's size. Nine plain fetches are quicker in software than six filtered ones.
vec4 at(int x, int y) {
    return texelFetch(u_picture, clamp(ivec2(gl_FragCoord.xy) + ivec2(x, y), ivec2(0), ivec2(u_size) - 1), 0);
}

float brightness(vec4 color) { return dot(color, vec4(0.25, 0.5, 0.1, 0.15)); }

// The idea of FXAA (Lottes 2009): blur a short way along an edge, and never across it.
vec4 smoothed() {
    vec4 left = at(-1, 0), right = at(1, 0), down = at(0, -1), up = at(0, 1);
    vec4 leftDown = at(-1, -1), rightDown = at(1, -1), leftUp = at(-1, 1), rightUp = at(1, 1);
    float rising = brightness(rightUp - leftDown), falling = brightness(rightDown - leftUp);
    vec2 slope = 0.5 * vec2(brightness(right - left), brightness(up - down))
        + 0.25 * vec2(rising + falling, rising - falling);
    vec2 along = vec2(-slope.y, slope.x) / max(length(slope), 0.08);
    // The mean of two bilinear samples, half of `along` either way.
    vec2 share = 0.5 * abs(along);
    vec4 diagonal = 0.5 * (along.x * along.y > 0.0 ? leftDown + rightUp : rightDown + leftUp);
    return mix(mix(at(0, 0), 0.5 * (left + right), share.x), mix(0.5 * (down + up), diagonal, share.x), share.y);
}
#endif

void main() {
#ifdef SMOOTH
    o_color = smoothed();
#else
    o_color = textureLod(u_picture, gl_FragCoord.xy / u_size, 0.0);
#endif
#ifdef HOVER
    uint id = textureLod(u_ids, gl_FragCoord.xy / u_size, 0.0).r;
    for (int range = 0; range < u_hovered_count; range++) {
        if (id >= u_hovered[range].x && id < u_hovered[range].y) o_color = mix(o_color, HIGHLIGHT, 0.55);
    }
#endif
}
