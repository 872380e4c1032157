"""Tunnels beside cavities and CAVER on DhaA's frames, pores, and the diagram as atoms grow."""

import tempfile
import time
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from common import alone, entry, in_turns, median_seconds, ms, row, shaken, span, spheres

from cavitas.engine.analysis.analyst import Analyst
from cavitas.engine.analysis.jobs import job_for
from cavitas.engine.features.analyses import ANALYSES
from cavitas.engine.scene.sources import scene_of
from cavitas.engine.voids.diagram import power_diagram

_CRYSTAL_START = "26.44,96.29,37.28"  # the active site
_CAVER_START = "bynum 578 1609 3258"
_CAVER_SECONDS = 159.4 / 50  # of CPU for a snapshot, recorded with CAVER 3.02 on another machine
_PORES = "1grm", "1af6", "6mhs"
_SIZES = "181l", "1af6", "1aon"


def frame_seconds(
    name: str, files: Sequence[Path], values: dict[str, Any], frames: int
) -> tuple[float, float]:
    """The wall and CPU time to read, measure and record a frame."""
    scene = scene_of(files[0], list(files[1:]))
    with closing(Analyst(job_for(ANALYSES.get(name), scene, None, values))) as analyst:
        list(analyst.lines(0, 1))
        wall = time.perf_counter()
        cpu = time.process_time()
        list(analyst.lines(0, frames))
        return (time.perf_counter() - wall) / frames, (time.process_time() - cpu) / frames


def dhaa_seconds(files: Sequence[Path], start: str, frames: int) -> list[float]:
    """Tunnels' wall and CPU time, and cavities' wall time."""
    cavities, _ = frame_seconds("cavities", files, {}, frames)
    return [*frame_seconds("tunnels", files, {"start": start}, frames), cavities]


def pore_seconds() -> list[float]:
    return [frame_seconds("pores", [entry(name)], {}, 1)[0] for name in _PORES]


def diagram_seconds() -> list[float]:
    """For each atom."""
    return [
        median_seconds(partial(power_diagram, atoms[:, :3], atoms[:, 3], 1.4), 3) / len(atoms)
        for atoms in map(spheres, _SIZES)
    ]


def main(snapshots: Sequence[Path] = ()) -> None:
    """`snapshots` are the files of CAVER's guided example, which no package holds."""
    with tempfile.TemporaryDirectory() as folder:
        if snapshots:
            work = partial(dhaa_seconds, snapshots, _CAVER_START, 50)
        else:
            files = entry("1cqw"), alone(shaken, entry("1cqw"), Path(folder) / "run.dcd", 24)
            work = partial(dhaa_seconds, files, _CRYSTAL_START, 24)
        (wall, cpu, cavities), pores, diagrams = in_turns(work, pore_seconds, diagram_seconds)
    label = f"tunnels over cavities, {'a DhaA snapshot' if snapshots else 'a frame of 1cqw shaken'}"
    row(label, f"{ms(wall)}; cavities {ms(cavities)}", wall / cavities, "≤ 4×")
    if snapshots:
        figures = f"{ms(cpu)}; CAVER 3.02 {ms(_CAVER_SECONDS)} on another machine"
        row("the same tunnels, CPU time", figures, _CAVER_SECONDS / cpu, "≥ 15×")
    row(f"pores with no hint: {', '.join(_PORES)}", ", ".join(map(ms, pores)))
    figures = ", ".join(span(1e6 * each, "µs") for each in diagrams)
    row(f"power diagram, time an atom: {', '.join(_SIZES)}", figures)
