"""gpcr_ligand playing as `glass`, beside PyMOL doing the same work on as many pixels."""

import itertools
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from common import SIZE, data, median_seconds, verdict

from cavitas.cli.bench import measure_frames
from cavitas.engine.scene import EffectsSpec, MoleculeSpec, SceneSpec, preset
from cavitas.viewer import Viewer

FILES = "md/gpcr_ligand/top.pdb", "md/gpcr_ligand/traj.xtc"
FRAMES = 20


def coverage(image: Any) -> int:
    """The pixels that are not the white background."""
    return int((image.reshape(-1, 3) < 255).any(axis=1).sum())


def run_pymol(pixels: int) -> tuple[float, int]:
    """Seconds a frame, and the pixels covered. PyMOL needs a compatibility context of its own."""
    os.environ["SDL_VIDEODRIVER"] = "offscreen"
    import moderngl
    import pygame
    import pymol2

    pygame.display.init()
    pygame.display.gl_set_attribute(pygame.GL_DEPTH_SIZE, 24)
    pygame.display.set_mode(SIZE, pygame.OPENGL | pygame.DOUBLEBUF)
    pymol = pymol2.SingletonPyMOL()
    pymol.start()
    cmd, ctx = pymol.cmd, moderngl.create_context()
    settings = {"internal_gui": 0, "internal_feedback": 0, "depth_cue": 0, "antialias_shader": 0}
    # Without deferral it would build every frame's surface before showing the first.
    for name, value in (settings | {"defer_builds_mode": 3, "field_of_view": 30}).items():
        cmd.set(name, value)
    pymol.reshape(*SIZE, True)
    cmd.load(str(data(FILES[0])), "m")
    cmd.load_traj(str(data(FILES[1])), "m", state=1, stop=FRAMES + 5)
    cmd.bg_color("white")
    cmd.show_as("cartoon", "polymer")
    cmd.show("surface", "polymer")
    cmd.show_as("sticks", "resn LIG")
    cmd.set("transparency", 0.65)
    cmd.zoom("m", complete=1, state=1)

    def draw() -> None:
        pymol.idle()
        pymol.draw()
        ctx.finish()

    def covered() -> int:
        draw()
        draw()
        return coverage(np.frombuffer(ctx.screen.read((0, 0, *SIZE)), np.uint8))

    for _ in range(4):
        cmd.move("z", -cmd.get_view()[11] * (1 - (covered() / pixels) ** 0.5))
    matched, states = covered(), itertools.count(2)

    def play() -> None:
        cmd.frame(state := next(states))
        cmd.dss("m", state=state)
        draw()

    return median_seconds(play, FRAMES), matched


def main() -> bool:
    molecule = MoleculeSpec(data(FILES[0]), (data(FILES[1]),), representations=preset("glass"))
    scene = SceneSpec((molecule,), effects=EffectsSpec(False, False, False))
    with Viewer(scene, size=SIZE) as viewer:
        viewer.step()
        pixels = coverage(viewer.image())
    ours = measure_frames(lambda: Viewer(scene, size=SIZE), FRAMES)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        seconds, matched = pool.submit(run_pymol, pixels).result()
    print(ours["renderer"])
    print(f"Cavitas: {ours['frame_ms']:.0f} ms a frame, on {pixels} pixels")
    print("  " + ", ".join(f"{name} {ms:.0f}" for name, ms in ours["systems"].items() if ms >= 1))
    print(f"PyMOL: {seconds * 1e3:.0f} ms a frame, on {matched} pixels")
    return verdict("frame rate, against PyMOL", seconds * 1e3 / ours["frame_ms"], 2)


if __name__ == "__main__":
    sys.exit(not main())
