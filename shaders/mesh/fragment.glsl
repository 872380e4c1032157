// What the fragment shaders of a mesh get from vertex.glsl.
#define RASTERIZED
#define VIEW_SPACE
#ifndef SHELL
#define TWO_SIDED  // only a closed mesh that is being capped has an inside
#endif
#include "lib/emit.glsl"

in vec3 v_position;
in vec3 v_normal;
in vec3 v_color;
flat in uint v_item;

vec3 unitNormal() { return v_normal * inversesqrt(max(dot(v_normal, v_normal), 1e-12)); }
