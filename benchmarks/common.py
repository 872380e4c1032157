"""What the benchmarks share: their inputs, timing, and the rows of the table.

A figure is an array with one value for each run, so a ratio of two is taken run by run:

    ours, theirs = in_turns(partial(our_seconds, "1af6"), partial(peer_seconds, "1af6"))
    row("1af6", f"{ms(ours)}; the peer {ms(theirs)}", theirs / ours, "≥ 5×")
"""

import importlib.util
import multiprocessing
import os
import statistics
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

T = TypeVar("T")

SIZE = (1280, 720)


def entry(name: str) -> Path:
    """An entry of the PDB, from the download cache. With no network, put NAME.pdb.gz there."""
    from cavitas.engine.molecule.downloads import fetch

    return fetch(name)


def receptor() -> tuple[Path, Path]:
    """gpcr_ligand: the structure and the 250 frames of a receptor and its drug, from ProLIF."""
    package = importlib.util.find_spec("prolif")
    if package is None or package.origin is None:
        raise SystemExit('This benchmark needs ProLIF and its data: pip install -e ".[bench]"')
    folder = Path(package.origin).parent / "data"
    return folder / "top.pdb", folder / "traj.xtc"


def spheres(name: str) -> NDArray[np.float64]:
    """[atoms, 4]: x, y, z and the radius of each atom in an entry's surface."""
    from cavitas.engine.molecule import load, surface_atoms

    molecule = load(entry(name))
    atoms = np.column_stack([molecule.frames.first, molecule.topology.radii])
    return atoms[surface_atoms(molecule.topology)].astype(np.float64).round(3)


def shaken(source: Path, path: Path, frames: int) -> Path:
    """Write a trajectory of a structure's atoms, each 0.1 Å off its place in every frame."""
    import MDAnalysis

    from cavitas.engine.molecule import load

    first = load(source).frames.first
    random = np.random.default_rng(0)
    universe = MDAnalysis.Universe.empty(len(first), trajectory=True)
    with (
        warnings.catch_warnings(action="ignore"),
        MDAnalysis.Writer(str(path), len(first)) as writer,
    ):
        for _ in range(frames):
            universe.atoms.positions = first + random.normal(0, 0.1, first.shape)
            writer.write(universe.atoms)
    return path


def median_seconds(work: Callable[[], object], count: int) -> float:
    """After one call that is not timed."""
    times = []
    for _ in range(count + 1):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def alone(work: Callable[..., T], *arguments: Any) -> T:
    """In a new process, with its own OpenGL context and its own peak of memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def runs() -> range:
    """`run.py --runs` sets how many there are."""
    return range(int(os.environ.get("CAVITAS_BENCHMARK_RUNS", "3")))


def in_turns(*works: Callable[[], ArrayLike]) -> list[NDArray[np.float64]]:
    """Each work's result in every run: [runs], or [figures, runs] if it returns several.

    Every call is `alone`. They take turns, so that a busy spell slows both sides of a ratio.
    """
    results = [[alone(work) for work in works] for _ in runs()]
    return [np.array(own, np.float64).T for own in zip(*results, strict=True)]


def peak_megabytes() -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM"))


def span(values: ArrayLike, unit: str = "") -> str:
    """The least and the most, such as "4.8–5.1×" or "161–170 ms"."""
    extremes = np.quantile(np.asarray(values), (0, 1))
    ends = [f"{end:,.0f}" if end >= 100 else f"{end:.3g}" for end in extremes]
    return "–".join(dict.fromkeys(ends)) + (unit if unit in ("", "×") else f" {unit}")


def ms(seconds: ArrayLike) -> str:
    return span(np.multiply(seconds, 1e3), "ms")


def row(work: str, figures: str, values: ArrayLike | None = None, target: str = "") -> None:
    """A line of a Markdown table. `target` is such as "≥ 5×" or "≤ 2 ms"."""
    result = ""
    if values is not None:
        sign, bound, *unit = target.replace("×", " ×").split()
        meets = np.greater_equal if sign == "≥" else np.less_equal
        missed = np.atleast_1d(~meets(values, float(bound)))
        result = span(values, "".join(unit))
        if missed.all():
            result += ", **missed**"
        elif missed.any():
            result += f", **missed** in {missed.sum()} of {len(missed)} runs"
    print(f"| {work} | {figures} | {result} | {target} |", flush=True)
