"""The application, its world and its schedule. No OpenGL and no chemistry."""
