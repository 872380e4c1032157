"""PyMOL doing the same work, on as many pixels. Each call wants a process of its own."""

import importlib
import itertools
import os
import sys
import time
from typing import Any, NamedTuple

import numpy as np
from common import SIZE, median_seconds, peak_megabytes


class Work(NamedTuple):
    """What both programs draw. With no trajectory, the camera turns 3° a frame."""

    files: tuple[str, ...]
    style: str
    frames: int
    assembly: str | None = None


class Result(NamedTuple):
    seconds: float  # a frame
    first: float  # until the first
    pixels: int
    megabytes: float


def covered(image: Any) -> int:
    """The pixels that are not the white background."""
    return int((np.reshape(image, (-1, 3)) < 255).any(axis=1).sum())


def import_quietly() -> None:
    os.environ["SDL_VIDEODRIVER"] = "offscreen"
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    for module in ("moderngl", "pygame", "pymol2"):
        importlib.import_module(module)


def start() -> tuple[Any, Any]:
    """After `import_quietly`."""
    import moderngl
    import pygame
    import pymol2

    pygame.display.init()
    pygame.display.gl_set_attribute(pygame.GL_DEPTH_SIZE, 24)
    pygame.display.set_mode(SIZE, pygame.OPENGL | pygame.DOUBLEBUF)
    pymol = pymol2.SingletonPyMOL()
    pymol.start()
    # Without deferral it would build every frame's surface before showing the first.
    settings = {"defer_builds_mode": 3, "field_of_view": 30, "auto_show_lines": 0, "auto_zoom": 0}
    off = "internal_gui", "internal_feedback", "depth_cue", "antialias_shader"
    for name, value in (settings | dict.fromkeys(off, 0)).items():
        pymol.cmd.set(name, value)
    pymol.cmd.bg_color("white")
    pymol.reshape(*SIZE, True)
    return pymol, moderngl.create_context()


def show(cmd: Any, style: str) -> None:
    cmd.hide()
    if style in ("ribbon", "glass"):
        cmd.show("cartoon", "polymer")
        cmd.show("sticks", "organic")
    else:
        cmd.show("spheres", "not solvent")
    if style == "glass":
        cmd.show("surface", "polymer")
        cmd.set("transparency", 0.65)
    if style == "ball_and_stick":
        cmd.show("sticks", "not solvent")
        cmd.set("sphere_scale", 0.26)
        cmd.set("stick_radius", 0.17)


def run(work: Work, pixels: int) -> Result:
    import_quietly()  # our own imports are not timed either
    began = time.perf_counter()
    pymol, ctx = start()
    cmd = pymol.cmd
    states = itertools.count(2)

    def draw() -> None:
        pymol.idle()
        pymol.draw()
        ctx.finish()

    def measure() -> int:
        draw()
        return covered(np.frombuffer(ctx.screen.read((0, 0, *SIZE)), np.uint8))

    def frame() -> None:
        if work.files[1:]:
            cmd.frame(state := next(states))
            cmd.dss("m", state=state)
        else:
            cmd.turn("y", 3)
        draw()

    if work.assembly:  # it then draws the copies as states
        cmd.set("assembly", work.assembly)
        cmd.set("defer_builds_mode", 0)
    cmd.load(work.files[0], "m")
    for path in work.files[1:]:
        cmd.load_traj(path, "m", state=1, stop=work.frames + 5)
    show(cmd, work.style)
    cmd.zoom("m", complete=1, state=0 if work.assembly else 1)
    draw()
    first = time.perf_counter() - began
    for _ in range(3):
        cmd.move("z", -cmd.get_view()[11] * (1 - (measure() / pixels) ** 0.5))
    matched = measure()
    return Result(median_seconds(frame, work.frames), first, matched, peak_megabytes())


if __name__ == "__main__":  # a whole process, from start to a picture on disk
    from PIL import Image

    import_quietly()
    viewer, context = start()
    viewer.cmd.load(sys.argv[1])
    show(viewer.cmd, "ribbon")
    viewer.cmd.zoom(complete=1)
    viewer.idle()
    viewer.draw()
    Image.frombytes("RGB", SIZE, context.screen.read((0, 0, *SIZE))).save(
        sys.argv[2], compress_level=3
    )
