"""Whole frames at 1280×720, beside PyMOL's. Effects are off unless a row says otherwise."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import gemmi
import numpy as np
import peer_pymol
from common import (
    SIZE,
    alone,
    entry,
    in_turns,
    median_seconds,
    ms,
    peak_megabytes,
    receptor,
    row,
    runs,
    shaken,
    span,
)
from numpy.typing import NDArray
from peer_pymol import Result, Work

from cavitas import Camera, Playback, Viewer
from cavitas.cli.bench import advance
from cavitas.components import Drawing
from cavitas.engine.scene import EffectsSpec, MoleculeSpec, SceneSpec, preset

PLAIN = EffectsSpec(False, False, False, False)
OCCLUDED = EffectsSpec(True, False, False, False)
DEFAULT = EffectsSpec(True, True, True, True)

_HEAVY = 0.005  # seconds, from which a system is named
# PyMOL takes 450 MB afresh for each frame of 1aon, and what that costs depends on the machine.
_KEEP_FREED_MEMORY = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": "4000000000"}  # glibc

FILM = """format = 1
[[molecule]]
file = '{}'
trajectory = ['{}']
[[molecule.representation]]
style = "glass"
[focus]
select = "ligand"
"""


def opened(work: Work, effects: EffectsSpec = PLAIN) -> Viewer:
    first, *rest = map(Path, work.files)
    molecule = MoleculeSpec(first, tuple(rest), work.assembly, representations=preset(work.style))
    return Viewer(SceneSpec((molecule,), effects=effects), size=SIZE)


class Runs:
    """The results of one program on one work."""

    def __init__(self) -> None:
        self.results: list[Result] = []
        self.systems: list[dict[str, float]] = []  # the seconds of each, in every frame

    def measure(self, work: Work, effects: EffectsSpec = PLAIN) -> Result:
        """Add a run of ours."""
        result, systems = alone(ours, work, effects)
        self.results.append(result)
        self.systems += systems
        return result

    def measure_pymol(self, work: Work, pixels: int) -> None:
        result = alone(peer_pymol.run, work, pixels)
        if abs(result.pixels / pixels - 1) > 0.05:
            raise SystemExit(f"{work}: PyMOL covers {result.pixels} pixels, not {pixels}.")
        self.results.append(result)

    def each(self, field: str) -> NDArray[np.float64]:
        return np.array([getattr(result, field) for result in self.results])

    @property
    def seconds(self) -> NDArray[np.float64]:
        return self.each("seconds")

    def __str__(self) -> str:
        names = self.systems[0] if self.systems else ()
        medians = {name: statistics.median(each[name] for each in self.systems) for name in names}
        heavy = [f"{name} {1e3 * each:.0f}" for name, each in medians.items() if each > _HEAVY]
        return ms(self.seconds) + (f" ({', '.join(heavy)})" if heavy else "")


def ours(work: Work, effects: EffectsSpec) -> tuple[Result, list[dict[str, float]]]:
    began = time.perf_counter()
    systems = []
    with opened(work, effects) as viewer:
        pixels = peer_pymol.covered(viewer.image())
        first = time.perf_counter() - began
        viewer.app.after_system = viewer.gpu.ctx.finish

        def frame() -> None:
            advance(viewer)
            viewer.app.step()
            systems.append(dict(viewer.app.timings))

        seconds = median_seconds(frame, work.frames)
        return Result(seconds, first, pixels, peak_megabytes()), systems[1:]


def compare(label: str, mine: Runs, theirs: Runs, target: str) -> None:
    row(label, f"{mine}; PyMOL {theirs}", theirs.seconds / mine.seconds, target)


def beside_pymol(label: str, work: Work, target: str) -> Runs:
    mine = Runs()
    theirs = Runs()
    for _ in runs():
        theirs.measure_pymol(work, mine.measure(work).pixels)
    compare(label, mine, theirs, target)
    return mine


def triangles(work: Work) -> tuple[int, int]:
    """As drawn, and with every residue at the paper's full 12×8."""
    with opened(work) as viewer:
        viewer.step()
        drawing = viewer.world.query(Drawing)[0][1]
        for _, other in viewer.world.query(Drawing)[1:]:
            other.batches = {}
        ((_, camera),) = viewer.world.query(Camera)
        camera.position = camera.target + 3 * (camera.position - camera.target)
        with (query := viewer.gpu.ctx.query(primitives=True)):
            viewer.step()
        return query.primitives, 2 * 12 * 8 * drawing.batches["ribbon"].count


def python_seconds(work: Work) -> float:
    """A frame in which only the camera moves, with OpenGL's own calls taken out."""
    import moderngl

    def nothing(*_: Any, **__: Any) -> None:
        """Stands in for the driver."""

    with opened(work) as viewer:
        viewer.step()
        viewer.world.resource(Playback).length = 1
        moderngl.VertexArray.render = moderngl.Framebuffer.clear = nothing  # type: ignore[method-assign]

        def frame() -> None:
            advance(viewer)
            viewer.step()

        return median_seconds(frame, 50)


def glass() -> None:
    work = Work(tuple(map(str, receptor())), "glass", 7)
    plain, theirs, full, old, pockets = (Runs() for _ in range(5))
    for _ in runs():
        theirs.measure_pymol(work, plain.measure(work).pixels)
        full.measure(work, DEFAULT)
        with patch.dict(os.environ, MESA_GL_VERSION_OVERRIDE="4.1FC"):  # other drivers ignore it
            old.measure(work, DEFAULT)
        pockets.measure(work._replace(style="pockets"), DEFAULT)
    compare("gpcr_ligand playing, `glass`", plain, theirs, "≥ 5×")
    compare("the same with all effects, PyMOL without", full, theirs, "≥ 3×")
    row("the same on OpenGL 4.1, over 4.3", str(old), old.seconds / full.seconds, "≤ 1.5×")
    label = "the same as `pockets`, over `glass`"
    row(label, str(pockets), pockets.seconds / full.seconds, "≤ 1.5×")


def film() -> None:
    """The whole command, with all effects, encoding included. It runs once."""
    with tempfile.TemporaryDirectory() as name:
        scene = Path(name) / "film.toml"
        scene.write_text(FILM.format(*receptor()))
        command = [sys.executable, "-m", "cavitas", "render", str(scene)]
        command += ["--size", "{}x{}".format(*SIZE), "-o", str(scene.with_suffix(".mp4"))]
        run = partial(subprocess.run, check=True, capture_output=True)
        run([*command, "--frames", "0:2"])  # so that nothing is left to compile
        began = time.perf_counter()
        run(command)
        seconds = time.perf_counter() - began
    row("gpcr_ligand's 250 frames as a film, with the ligand in focus", "", seconds, "≤ 95 s")


def opaque() -> None:
    groel = entry("1aon")
    turning = Work((str(groel),), "ribbon", 5)
    with tempfile.TemporaryDirectory() as folder:
        trajectory = alone(shaken, groel, Path(folder) / "run.dcd", 12)
        moving = turning._replace(files=(str(groel), str(trajectory)))
        playing = beside_pymol("1aon playing, `ribbon` and DSSP", moving, "≥ 6×")
        thrifty = Runs()
        with patch.dict(os.environ, _KEEP_FREED_MEMORY):
            thrifty.measure_pymol(moving, playing.results[0].pixels)
        figures = f"PyMOL {thrifty}, {span(thrifty.seconds / playing.seconds, '×')} ours"
        row("the same, where PyMOL's allocator keeps freed memory; one run", figures)
    still = beside_pymol("1aon turning, `ribbon`", turning, "≥ 2×")
    row("1aon `ribbon`, playing over turning", "", playing.seconds / still.seconds, "≤ 1.45×")
    for style, target in (("spacefill", "≥ 4×"), ("ball_and_stick", "≥ 2×")):
        beside_pymol(f"1aon turning, `{style}`", turning._replace(style=style), target)


def virus() -> None:
    """PyMOL takes a minute and 9 GB, so it runs once."""
    mine = Runs()
    theirs = Runs()
    with tempfile.TemporaryDirectory() as folder:
        structure = gemmi.read_structure(str(entry("2btv")))
        structure.setup_entities()
        path = Path(folder) / "2btv.cif"  # PyMOL builds assemblies from mmCIF only
        path.write_text(structure.make_mmcif_document().as_string())
        work = Work((str(path),), "ribbon", 3, "1")
        pixels = [mine.measure(work).pixels for _ in runs()]
        theirs.measure_pymol(work, pixels[0])
    compare("2btv assembly turning, `ribbon`", mine, theirs, "≥ 8×")
    first = mine.each("first")
    figures = f"{span(first, 's')}; PyMOL {span(theirs.each('first'), 's')}"
    row("2btv, first frame", figures, theirs.each("first") / first, "≥ 10×")
    figures = f"PyMOL {span(theirs.each('megabytes') / 1024, 'GB')}"
    row("2btv, memory", figures, mine.each("megabytes") / 1024, "≤ 1.5 GB")


def frame_seconds(*cases: tuple[Work, EffectsSpec]) -> list[float]:
    return [ours(work, effects)[0].seconds for work, effects in cases]


def scaling() -> None:
    """How the time grows with the molecule, each of which fills the picture."""
    for style in ("ribbon", "glass"):
        works = [Work((str(entry(name)),), style, 3) for name in ("181l", "1af6", "1aon")]
        (seconds,) = in_turns(partial(frame_seconds, *[(work, PLAIN) for work in works]))
        row(f"181l, 1af6 and 1aon turning, `{style}`", ", ".join(map(ms, seconds)))
    groel = Work((str(entry("1aon")),), "ribbon", 0)
    drawn, full = alone(triangles, groel)
    row("1aon from thrice as far, triangles", f"{drawn:,} of {full:,}", drawn / full, "≤ 0.1×")
    core = Work((str(entry("2btv")),), "ribbon", 0, "1")
    for label, work in (("1aon", groel), ("2btv assembly", core)):
        row(
            f"our Python as the camera moves, {label}",
            "",
            1e3 * alone(python_seconds, work),
            "≤ 2 ms",
        )
    capsid = Work((str(entry("1cwp")),), "ribbon", 5, "1")
    ((plain, shaded),) = in_turns(partial(frame_seconds, (capsid, PLAIN), (capsid, OCCLUDED)))
    label = "1cwp capsid, with ambient occlusion over without"
    row(label, f"{ms(shaded)} and {ms(plain)}", shaded / plain, "≤ 2.1×")
