// From the lit picture to the one that is shown: resampled, or with SMOOTH, smoothed along edges.

uniform sampler2D u_picture;  // filtered, so that at twice the size one fetch averages four pixels
uniform vec2 u_size;          // of the result

uniform usampler2D u_ids;
uniform uvec2 u_hovered[32];  // ranges of ids
uniform int u_hovered_count;

const vec4 HIGHLIGHT = vec4(1.0, 0.25, 0.75, 1.0);

out vec4 o_color;

vec4 at(vec2 offset) { return textureLod(u_picture, (gl_FragCoord.xy + offset) / u_size, 0.0); }
float brightness(vec4 color) { return dot(color, vec4(0.25, 0.5, 0.1, 0.15)); }

void main() {
#ifdef SMOOTH
    // The idea of FXAA (Lottes 2009): blur a short way along an edge, and never across it.
    vec4 corners = vec4(
        brightness(at(vec2(-0.5, -0.5))), brightness(at(vec2(0.5, -0.5))),
        brightness(at(vec2(-0.5, 0.5))), brightness(at(vec2(0.5, 0.5))));
    vec2 slope = vec2(corners.y + corners.w - corners.x - corners.z, corners.z + corners.w - corners.x - corners.y);
    vec2 along = vec2(-slope.y, slope.x) / max(length(slope), 0.08);
    o_color = 0.5 * (at(0.5 * along) + at(-0.5 * along));
#else
    o_color = at(vec2(0.0));
#endif
#ifdef HOVER
    uint id = textureLod(u_ids, gl_FragCoord.xy / u_size, 0.0).r;
    for (int range = 0; range < u_hovered_count; range++) {
        if (id >= u_hovered[range].x && id < u_hovered[range].y) o_color = mix(o_color, HIGHLIGHT, 0.55);
    }
#endif
}
