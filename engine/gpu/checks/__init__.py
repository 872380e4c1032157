"""A file to each path of paths.py. Its `check(gpu)` raises a GraphicsError if the path fails.

The cases are tiny, so that a check costs little more than compiling the path's shaders. A check
may run in the middle of a frame, so it draws only into targets of its own.
"""
