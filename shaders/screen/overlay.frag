// Copy a texture, pixel for pixel, to a corner of the window.

uniform sampler2D u_image;
uniform ivec2 u_corner;

out vec4 o_color;

void main() { o_color = texelFetch(u_image, ivec2(gl_FragCoord.xy) - u_corner, 0); }
