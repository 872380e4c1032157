"""The built-in systems. Each module is a plugin: `setup(app)` adds its system."""
