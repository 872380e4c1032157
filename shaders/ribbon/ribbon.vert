// Ribbons after Hermosilla et al. (2015). A patch is one residue, from halfway to halfway.

in vec4 a_piece;  // control point, anchor atom, and how it starts and ends; see `ribbon_pieces`

out vec4 v_piece;

void main() { v_piece = a_piece; }
