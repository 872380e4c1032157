"""The OpenGL context, shaders, buffers and render targets. No chemistry."""
