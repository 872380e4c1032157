// One of a pile of transparent sheets, whose order differs from pixel to pixel.
// See engine/gpu/checks/sheets.py.
#define VIEW_SPACE
#include "lib/emit.glsl"

uniform int u_sheet;
uniform int u_sheets;  // a prime, so that any stride shuffles them

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    int place = (u_sheet * (1 + pixel.x % (u_sheets - 1)) + pixel.y) % u_sheets;
    vec3 color = vec3(u_sheet & 1, u_sheet >> 1 & 1, u_sheet >> 2 & 1);
    uint wall = u_sheet % 3 == 0 ? SOLID : OUTER;
    emit(Fragment(vec3(0.0, 0.0, -10.0 - float(place)), vec3(0.0, 0.0, 1.0), color, uint(u_sheet), wall));
}
