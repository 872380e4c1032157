"""The analysis `cavities`, and its Python call."""

import logging
import math
import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...engine.analysis import exports
from ...engine.analysis.presenting import Presentable
from ...engine.analysis.series import series_of
from ...engine.features import kinds
from ...engine.features.analyses import Column, Export, Record, Things, analysis
from ...engine.features.atoms import Atoms
from ...engine.features.parameters import Parameter
from ...engine.numeric.arrays import Doubles, Floats, Ints
from ...engine.runtime.errors import InputError
from ...engine.surface import (
    DEFAULT_GAP,
    LARGEST_PROBE,
    OUTER,
    SMALLEST_PROBE,
    Event,
    SurfaceGeometry,
    build_surface,
    check_probe,
    link,
)
from ...engine.voids.cavities import CavityTracker, Site, describe_cavities, summarise_cavities
from ...engine.voids.cavity_reports import cavity_plot, cavity_table, export_cavities

_Builder = Callable[[Floats, Doubles, float], SurfaceGeometry]


def _probe(value: Any) -> float:
    if isinstance(value, bool | str):
        raise TypeError(value)
    check_probe(value)
    return float(value)


def _volume(value: Any) -> float:
    if isinstance(value, bool | str) or not 0 <= value < math.inf:
        raise InputError(f'"{value}" is not a volume. Give one in Å³, such as 30.')
    return float(value)


def _id(value: Any) -> object:
    return OUTER if value == "outer" else kinds.whole(1).convert(value)


_RADIUS = kinds.Kind(kinds.number(SMALLEST_PROBE, LARGEST_PROBE).words, _probe)
_VOLUME = kinds.Kind(kinds.number(0).words, _volume)
_ID = kinds.Kind('an id, or "outer"', _id)

_PROBE = Parameter(
    "probe", 1.4, "The probe's radius, in Å", kind=_RADIUS, metavar="R", slider=(0.5, 5)
)
_MIN_VOLUME = Parameter(
    "min_volume",
    0.0,
    "Leave out smaller cavities, in Å³",
    kind=_VOLUME,
    metavar="V",
    slider=(0, 100),
)
_GAP = Parameter("gap", DEFAULT_GAP, "Frames away that keep a cavity's id", low=0, metavar="N")
_BACKEND = Parameter("backend", "auto", "What builds surfaces", choices=("auto", "cpu", "gpu"))
_CAVITY = Parameter("cavity", None, "What to export", kind=_ID, absent="all ids", metavar="ID")


def _prepare(first: Atoms, probe: float, backend: str) -> dict[str, Any]:
    """Only "gpu" needs OpenGL. For measuring, "auto" is the CPU, which has float64."""
    _warn_of_bare_traces(first)
    build = _on_gpu() if backend == "gpu" else build_surface
    for each in (build_surface, build):  # so that no frame's time includes compiling
        each(np.eye(3, dtype=np.float32), np.ones(3), probe)
    return {"probe": probe, "build": build}


def _warn_of_bare_traces(atoms: Atoms) -> None:
    """Beads have radii that fill their residues. Cα atoms alone leave voids that are not there."""
    protein = atoms.select("protein")
    residues = len(np.unique(protein.residues))
    sizes = np.bincount(protein.residues)
    alone = np.count_nonzero(sizes[protein.residues[protein.names == "CA"]] == 1)
    if 2 * alone > residues:
        logging.getLogger("cavitas").warning(
            "%s: %d of %d residues have only a Cα atom, so these are not the protein's cavities.",
            atoms.molecule_name,
            alone,
            residues,
        )


def _on_gpu() -> _Builder:
    from ...engine.gpu import headless
    from ...engine.gpu.surface import build_on_gpu, wants_gpu

    gpu = headless()
    wants_gpu("gpu", gpu)

    def build(positions: Floats, radii: Doubles, probe: float) -> SurfaceGeometry:
        gpu.ctx.gc()
        built = build_on_gpu(gpu, positions, radii, probe)
        return built.geometry if built else build_surface(positions, radii, probe)

    return build


def _check(options: Mapping[str, Any]) -> None:
    if options["backend"] == "gpu" and (options["jobs"] > 1 or options["scheduler"]):
        raise InputError("--backend gpu uses this process's GPU. Leave out --jobs and --scheduler.")


@analysis(
    parameters=[_PROBE],
    tracker_parameters=[_MIN_VOLUME, _GAP],
    machine_parameters=[_BACKEND],
    columns=[Column("area", "Å²", "outer_area"), Column("volume", "Å³", "outer_volume")],
    things=Things(
        "cavities",
        [
            Column("area", "Å²"),
            Column("volume", "Å³"),
            Column("centre", "Å", parts=("x", "y", "z")),
            Column("residues"),
            Column("contents"),
        ],
        label="Cavity {id}: {area:.1f} Å², {volume:.1f} Å³",
        plotted="volume",
    ),
    prepare=_prepare,
    thread_safe=lambda values: values["backend"] != "gpu",  # a context belongs to one thread
    check=_check,
    overlap=link,
    tracker=CavityTracker,
    summarise=summarise_cavities,
    table=cavity_table,
    plot=cavity_plot,
    exports=[
        Export(
            "export",
            "A mesh: .py for PyMOL, .obj for ChimeraX",
            exports.SUFFIXES,
            export_cavities,
            [_CAVITY],
        )
    ],
)
def cavities(atoms: Atoms, probe: float, build: _Builder) -> Record:
    """Measure the cavities, and follow them through the frames."""
    start = time.perf_counter()
    surface = build(atoms.positions, atoms.radii, probe)
    build_ms = round(1000 * (time.perf_counter() - start), 2)
    record = describe_cavities(atoms, surface)
    return record | {"build_ms": build_ms}


@dataclass(frozen=True, eq=False)
class CavityResults(Presentable):
    """Lengths are in Å. The fields from `frame` to `contents` have a row to a cavity in a frame."""

    frames: Ints  # those analysed
    outer_area: Doubles  # [frames]
    outer_volume: Doubles  # [frames]
    frame: Ints
    id: Ints
    area: Doubles
    volume: Doubles
    centre: Doubles  # [rows, 3]
    residues: list[list[str]]
    contents: list[dict[str, int]]  # the atoms inside, counted by residue
    events: list[Event]
    sites: list[Site]  # the one that matters most comes first
    time_ps: Doubles = field(default_factory=lambda: np.empty(0))  # [frames]; NaN if unknown
    skipped: list[Record] = field(default_factory=list)  # each with its frame and reason

    def volume_of(self, id: int) -> Doubles:
        """One cavity's volume in each of `frames`; 0 where it does not exist."""
        return series_of(self, self.volume, id, absent=0.0)


def find_cavities(
    source: Any,
    *trajectories: str | os.PathLike[str],
    probe: float | None = None,
    select: str | None = None,
    frames: slice | None = None,
    min_volume: float | None = None,
    gap: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    **options: Any,
) -> CavityResults:
    """Measure and follow the cavities of a file, a scene, an MDAnalysis Universe or an AtomGroup.

    The surface wraps the atoms of `select`. Without it, it wraps all of an AtomGroup, and of a
    file or Universe the polymers. Unless a scene says otherwise, `probe` is 1.4 Å, `min_volume` 0
    and `gap` 20 frames. The other options are those of every analysis, such as `assembly`.
    """
    given = {"probe": probe, "min_volume": min_volume and max(min_volume, 0), "gap": gap}
    options |= {name: value for name, value in given.items() if value is not None}
    found = cavities(
        source,
        *trajectories,
        select=select,
        frames=frames,
        jobs=jobs,
        scheduler=scheduler,
        **options,
    )
    return CavityResults(
        found.frames,
        found.outer_area,
        found.outer_volume,
        found.frame,
        found.id.astype(np.int32),
        found.area,
        found.volume,
        found.centre,
        list(found.residues),
        list(found.contents),
        [Event(**event) for event in found.events],
        [Site(**site) for site in found.sites],
        found.time_ps,
        found.skipped,
    )._presenting(found)
