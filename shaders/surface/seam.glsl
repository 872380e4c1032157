// Patches overlap by this many Å, so that rounding opens no pinhole where they meet.
// Far from the camera float32 is coarser, and the overlap grows with it.
#include "lib/camera.glsl"

float seamAt(vec3 point) { return 1e-3 + 5e-7 * distance(point, u_eye); }
