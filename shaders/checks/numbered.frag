// Each pixel's own place, in each kind of target. See engine/gpu/checks/drawing.py.

layout(location = 0) out vec4 o_bytes;
layout(location = 1) out vec4 o_floats;
layout(location = 2) out uvec4 o_integers;

void main() {
    uvec2 pixel = uvec2(gl_FragCoord.xy);
    o_integers = uvec4(pixel + 1u, pixel.x + pixel.y, 255u);
    o_floats = vec4(o_integers);
    o_bytes = o_floats / 255.0;
}
