"""Any analysis as a Python call."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..features.analyses import Analysis, Record
from ..numeric.arrays import Doubles, Ints
from ..runtime.errors import InputError
from ..scene import MoleculeSpec, SceneSpec
from ..scene.sources import check_one_molecule, is_scene, scene_of, with_options
from .jobs import job_for
from .presenting import Presentable
from .runs import Run
from .series import series_of


class Results(Presentable):
    """Each of the analysis's columns is an attribute: an array where it holds numbers.

    A frame's columns have a row to each of `frames`. A thing's columns have a row to each thing in
    each frame, a frame's best first, as have `frame` and `id`. So is each key of the summary.
    """

    def __init__(self, run: Run) -> None:
        analysis = run.analysis
        self.records: list[Record] = list(run.records())  # each frame whole, as in the JSON
        self.skipped: list[Record] = run.skipped
        self.frames: Ints = np.array([record["frame"] for record in self.records], np.int32)
        self.time_ps: Doubles = np.array([r.get("time_ps", np.nan) for r in self.records])
        self.events = [event for record in self.records for event in record.get("events", ())]
        columns = {
            column.name: _stacked([record.get(column.key) for record in self.records])
            for column in run.frame_columns
        }
        self.frame = self.frames
        if analysis.things is not None:
            rows = [(r["frame"], thing) for r in self.records for thing in analysis.things_in(r)]
            self.frame = np.array([frame for frame, _ in rows], np.int32)
            self.id = _stacked([thing["id"] for _, thing in rows])
            for column in analysis.things.columns:
                values = [thing.get(column.key) for _, thing in rows]
                shape = (0, len(column.parts)) if column.parts else (0,)
                columns[column.name] = _stacked(values) if values else np.empty(shape)
        summary = analysis.summarise(self.records) if analysis.summarise else run.summary
        self._columns: dict[str, Any] = summary | columns
        self._present(run, self.records, summary)
        for name in self._columns.keys() & {"plot", "to_pandas"}:  # a column wins over a method
            setattr(self, name, self._columns[name])

    def __getattr__(self, name: str) -> Any:
        columns = vars(self).get("_columns", {})
        if name not in columns:
            raise AttributeError(f"There is no column {name!r}. There are: {', '.join(columns)}.")
        return columns[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._columns]

    def __repr__(self) -> str:
        return f"<Results of {len(self.frames)} frames: {', '.join(self._columns)}>"

    def series(self, column: str, id: int, absent: float = np.nan) -> Doubles:
        """One thing's number in each of `frames`."""
        return series_of(self, getattr(self, column), id, absent)


def analyse(analysis: Analysis, source: Any, *trajectories: Any, **options: Any) -> Results:
    with finished_run(analysis, source, *trajectories, **options) as run:
        return Results(run)


@contextmanager
def finished_run(
    analysis: Analysis,
    source: Any,
    *trajectories: str | os.PathLike[str],
    select: str | None = None,
    frames: slice | None = None,
    assembly: str | None = None,
    radii: str | os.PathLike[str] | None = None,
    subset: str | None = None,
    as_is: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
    allow_imd: bool = False,
    **parameters: Any,
) -> Iterator[Run]:
    """On a structure with its trajectories, a scene, an MDAnalysis Universe or an AtomGroup."""
    if jobs < 1:
        raise InputError(f"jobs is {jobs}. It must be at least 1.")
    if not isinstance(frames, slice | None):
        raise InputError(f"frames is {frames!r}. Give a slice, such as slice(0, 100, 5).")
    file = group = None
    if isinstance(source, str | os.PathLike):
        scene = scene_of(Path(source), trajectories, allow_imd, subset)
        check_one_molecule(scene, trajectories, bool(analysis.pose_parameter))
        file = Path(source) if is_scene(Path(source)) else None
    elif hasattr(source, "universe") and not trajectories:
        group = source
        scene = SceneSpec((MoleculeSpec(Path(str(source.universe.filename))),))
    else:
        raise InputError("Give a file and its trajectories, or an AtomGroup or Universe alone.")
    whole = False if as_is else None
    scene = with_options(scene, assembly=assembly, radii=radii, subset=subset, whole=whole)
    job = job_for(analysis, scene, file, parameters, select, group)
    if analysis.check is not None:
        analysis.check({**job.values, "jobs": jobs, "scheduler": scheduler})
    with Run(job, frames or slice(None), Path(checkpoint) if checkpoint else None) as run:
        run.measure(jobs, scheduler, progress)
        yield run
        run.discard()


def _stacked(values: list[Any]) -> Any:
    """An array of numbers, or of lists of numbers of one length. Anything else stays a list."""
    if any(isinstance(value, int | float) for value in values):
        values = [np.nan if value is None else value for value in values]
    try:
        array = np.array(values)
    except ValueError:
        return values
    return array if array.dtype.kind in "biuf" and (array.size or not values) else values
