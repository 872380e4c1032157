"""The machinery under the systems: ECS core, OpenGL, molecules, surfaces and scene files."""
