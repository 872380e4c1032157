// The atoms of the molecule being drawn, by their rows.
#include "lib/table.glsl"

uniform sampler2D u_positions;
uniform sampler2D u_colors;

vec3 atomPosition(float atom) { return row(u_positions, int(atom)).xyz; }
vec3 atomColor(float atom) { return row(u_colors, int(atom)).rgb; }
