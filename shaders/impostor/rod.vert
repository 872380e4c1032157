// A cylinder between two places of the scene, in one colour.
#include "lib/bounds.glsl"

in vec4 a0;  // start, radius
in vec4 a1;  // end

uniform vec3 u_color;

flat out vec4 v_centre;
flat out vec4 v_axis;
flat out vec4 v_atom0;
flat out vec4 v_atom1;

void main() {
    v_centre = vec4(0.5 * (a0.xyz + a1.xyz), a0.w);
    v_axis = vec4(normalize(a1.xyz - a0.xyz), 0.5 * distance(a0.xyz, a1.xyz) + a0.w);
    v_atom0 = v_atom1 = vec4(u_color, 0.0);
    gl_Position = quadAround(v_centre.xyz, boxAroundCylinder(v_axis.xyz, v_axis.w, a0.w));
    v_centre.xyz = toView(v_centre.xyz);
    v_axis.xyz = turnedToView(v_axis.xyz);
}
