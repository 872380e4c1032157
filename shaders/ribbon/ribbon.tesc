// Levels follow the size on the screen, so that the outline errs by about a third of a pixel.
#include "lib/camera.glsl"
#include "curve.glsl"

layout(vertices = 1) out;

in vec4 v_piece[];

out vec4 c_piece[];
patch out vec3 c_rows;  // the steps along the curve, and 1 for a flat face before and after them

// The level around the ribbon at a joint. Both patches there get the same, so no crack opens.
float levelAround(int point) {
    precise vec3 joint = 0.5 * (controlPoint(point) + controlPoint(point + 1));
    return 4.0 * clamp(ceil(0.55 * sqrt(pixelsPerAngstrom(joint))), 1.0, 6.0);
}

bool isOutOfView(vec3 centre, float radius) {
    vec3 point = toView(centre);
    vec2 low = onViewPlane(vec2(0.0)), high = onViewPlane(u_viewport);
    float depth = isPerspective() ? -point.z : 1.0;
    vec2 reach = radius * (isPerspective() ? 1.0 + max(abs(low), abs(high)) : vec2(1.0));
    return any(lessThan(point.xy + reach, low * depth)) || any(greaterThan(point.xy - reach, high * depth));
}

void main() {
    vec4 piece = v_piece[0];
    int point = int(piece.x);
    vec3 centre = controlPoint(point);
    float steps = clamp(ceil(1.6 * sqrt(pixelsPerAngstrom(centre))), 2.0, 20.0);
    vec3 rows = vec3(steps, piece.z > 0.0 || shapeAt(point) == ARROW, piece.w > 0.0);
    c_piece[gl_InvocationID] = piece;
    c_rows = rows;

    float reach = max(distance(centre, controlPoint(point - 1)), distance(centre, controlPoint(point + 1)));
    float along = isOutOfView(centre, 0.6 * reach + ARROW_BASE.x) ? 0.0 : rows.x + rows.y + rows.z;
    float first = levelAround(point - 1), last = levelAround(point);
    gl_TessLevelOuter[0] = first;
    gl_TessLevelOuter[1] = along;
    gl_TessLevelOuter[2] = last;
    gl_TessLevelOuter[3] = along;
    gl_TessLevelInner[0] = along;
    gl_TessLevelInner[1] = max(first, last);
}
