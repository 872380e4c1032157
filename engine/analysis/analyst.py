"""An opened job, which measures frames."""

import json
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NoReturn

import numpy as np

from ..features.analyses import NothingToMeasure, Record
from ..features.atoms import Atoms, Moment, UsualAtoms, choose, gather, moves
from ..features.registry import is_built_in
from ..molecule import Motion, choose_assembly, from_universe, load
from ..molecule.complexes import with_poses
from ..molecule.merging import Merged, atoms_in, merge
from ..numeric.arrays import Bools
from ..numeric.kernels import MOST_SIDE_BY_SIDE, side_by_side, usable_threads
from ..runtime.errors import CavitasError, InputError, own_traceback
from ..scene.opening import alignment, open_molecule
from .jobs import Job

_LARGEST_ASSEMBLY = 2_000_000  # atoms; a surface of that many takes about 7 GB
_MOST_ATOMS_AT_ONCE = 500_000  # in frames side by side, which then take about 2 GB
_EVERY_ATOM = UsualAtoms("all", lambda topology: np.ones(topology.atom_count, np.bool_))


class Analyst:
    """Close it when done."""

    def __init__(self, job: Job, frames: slice | range = slice(None)) -> None:
        self.job = job
        self._allowed: Bools | None = None  # an AtomGroup's own atoms
        data = None
        if hasattr(job.group, "update_selection"):
            raise InputError(
                "An updating AtomGroup would be frozen as it is now. Give its Universe, and the "
                'selection as select="…", which is renewed in every frame.'
            )
        if job.group is not None:
            data, kept = from_universe(job.group.universe, job.molecule.whole)
            if job.group is not job.group.universe:
                self._allowed = np.isin(np.flatnonzero(kept), job.group.atoms.indices)
        self.molecule = open_molecule(job.molecule, data)
        if job.poses is not None:
            with ExitStack() as on_failure:
                on_failure.callback(self.close)
                poses = load(job.poses)
                on_failure.callback(poses.frames.close)
                self.molecule = with_poses(self.molecule, poses, job.poses)
                on_failure.pop_all()
        usual = job.analysis.usual_atoms(job.values) if self._allowed is None else _EVERY_ATOM
        self._wanted = usual if job.select is None else job.select
        self._fixed: Bools | None = None
        self.size = 0  # the atoms that are measured in the frame that gives `arguments`
        with ExitStack() as on_failure:
            on_failure.callback(self.close)
            self.frames = frames if isinstance(frames, range) else self._chosen_frames(frames)
            self._merged = self._assembly()
            self._motion = Motion(
                self.molecule.frames, alignment(self.molecule, job.molecule.align)
            )
            on_failure.pop_all()

    def close(self) -> None:
        self.molecule.frames.close()

    def job_on_files(self) -> Job | None:
        """For another process, which reads the frames itself. None if they are in no file."""
        group = self.job.group
        if group is None:
            return self.job
        from ..molecule.universes import Reopened, files_of

        # A Universe of one frame is measured as it stands, with whatever a script has moved.
        if len(self.molecule.frames) == 1 or not (files := files_of(group.universe)):
            return None
        molecule = replace(self.job.molecule, file=files[0], trajectory=files[1:])
        return replace(self.job, molecule=molecule, group=Reopened(group))

    def atoms(self, frame: int) -> Atoms:
        """The chosen ones, superposed and in their assembly."""
        moment = self._moment(frame)
        return gather(moment, self._chosen(moment), self._merged)

    @cached_property
    def arguments(self) -> Mapping[str, Any]:
        """From the first of the frames that can be read. What fails here refuses the run."""
        first_error = None
        for frame in range(1) if self.job.analysis.superposes else self.frames:
            try:
                moment = self._moment(frame)
            except InputError as error:
                first_error = first_error or error
                continue
            atoms = gather(moment, self._chosen(moment), self._merged)
            self.size = len(atoms)
            with self._blaming(self.molecule.name):
                return self.job.analysis.arguments(atoms, self.job.values)
        assert first_error is not None
        raise first_error

    def measure(self, frame: int) -> Record:
        """One frame by itself: untracked, and with all that the analysis holds of it."""
        return self._task(frame)()

    def _task(self, frame: int) -> Callable[[], Record]:
        """The frame is read now. The call measures it, or raises the error of reading it."""
        arguments = self.arguments
        atoms: Atoms | InputError
        try:
            atoms = self.atoms(frame)
        except InputError as error:
            atoms = error

        def measure() -> Record:
            if isinstance(atoms, InputError):
                raise atoms
            with self._blaming(f"{self.molecule.name}: frame {frame}"):
                return self.job.analysis.measure(atoms, arguments)

        return measure

    def lines(self, start: int = 0, stop: int | None = None) -> Generator[str, None, None]:
        """The records of `frames[start:stop]` as JSON. They do not depend on where a block starts.

        A frame that cannot be read or measured gives {"frame": …, "skipped": the reason}.
        """
        frames = self.frames[start:stop]
        if not frames or self.arguments is None:
            return
        tasks: Iterable[Callable[[], Record]] = (partial(self.measure, each) for each in frames)
        if not self._fit_side_by_side(len(frames)):
            yield from (line() for line in self._linking(start, frames, tasks))
            return
        # Linking a frame to the one before is a task of its own, so that no thread waits.
        measured = side_by_side(map(self._task, frames))
        yield from (line() for line in side_by_side(self._linking(start, frames, measured)))

    def _fit_side_by_side(self, count: int) -> bool:
        """Frames that are too large for that take turns, and each spreads over the cores."""
        at_once = min(count, usable_threads(), MOST_SIDE_BY_SIDE)
        if at_once == 1 or not self.job.analysis.is_thread_safe(self.job.values):
            return False
        return self.size * at_once <= _MOST_ATOMS_AT_ONCE

    def _linking(
        self, start: int, frames: range, outcomes: Iterable[Callable[[], Record]]
    ) -> Iterator[Callable[[], str]]:
        """A call to each frame, which gives its line. A fault waits its turn among those calls."""
        held = self._held_before(start)
        for frame, outcome in zip(frames, outcomes, strict=True):
            try:
                record = outcome()
            except InputError as error:
                yield partial(_skipped_line, frame, error)
            except Exception as error:
                yield partial(_raise, error)
                return
            else:
                yield partial(self._line, record, held)
                held = record.get("_held")

    def _line(self, record: Record, held_before: Any) -> str:
        with self._blaming(f"{self.molecule.name}: frame {record['frame']}"):
            return self.job.analysis.line(record, held_before)

    def _held_before(self, start: int) -> Any:
        for frame in reversed(self.frames[:start]) if self.job.analysis.overlap else ():
            try:
                return self.measure(frame).get("_held")
            except InputError:
                continue
        return None

    def _moment(self, frame: int) -> Moment:
        found = self._motion.frame(frame)
        topology = self.molecule.topology.of_frame(frame)
        return Moment(self.molecule.name, topology, found.positions, frame, found.time, found.box)

    def _chosen(self, moment: Moment) -> Bools:
        if self._fixed is not None:
            return self._fixed
        atoms = choose(moment, self._wanted)
        if self._allowed is not None:
            atoms &= self._allowed
        if not moves(self._wanted):
            if not (atoms if self._merged is None else atoms[self._merged.source]).any():
                wanted = self._wanted
                what = f'"{wanted}"' if isinstance(wanted, str) else f"({wanted.words})"
                cure = "Widen it" if isinstance(wanted, str) else "Choose others with --select"
                raise InputError(f"{moment.name}: the selection {what} matches no atom. {cure}.")
            self._fixed = atoms
        return atoms

    def _chosen_frames(self, frames: slice) -> range:
        count = len(self.molecule.frames)
        if not (chosen := range(count)[frames]):
            raise InputError(
                f"{self.molecule.name}: that range holds no frame. Frames count from 0, the last "
                f"is {count - 1}, and a range stops before its end."
            )
        return chosen

    def _assembly(self) -> Merged | None:
        spec = self.job.molecule
        if spec.assembly is None:
            return None
        parts = choose_assembly(self.molecule.assemblies, spec.assembly, str(spec.file))
        if atoms_in(parts) > _LARGEST_ASSEMBLY:
            raise InputError(
                f'{spec.file}: assembly "{spec.assembly}" has {atoms_in(parts):,} atoms, beyond '
                f"the limit of {_LARGEST_ASSEMBLY:,} for an analysis. Leave the assembly out."
            )
        return merge(self.molecule.topology, parts)

    @contextmanager
    def _blaming(self, place: str) -> Iterator[None]:
        """A plugin's own mistake ends the run, with the part of the traceback that is its own."""
        analysis = self.job.analysis
        try:
            yield
        except InputError as error:
            raise InputError(f"{place}: {error}") from error
        except Exception as error:
            if is_built_in(analysis):
                raise
            trace = own_traceback(error, analysis.function.__code__.co_filename)
            raise CavitasError(f"{place}: {analysis.name} failed.\n{trace or error}") from error


def _skipped_line(frame: int, error: InputError) -> str:
    line: Record = {"frame": frame, "skipped": str(error)}
    if isinstance(cause := error.__cause__, NothingToMeasure) and cause.record.get("_warnings"):
        line["_warnings"] = cause.record["_warnings"]
    return json.dumps(line)


def _raise(error: Exception) -> NoReturn:
    raise error
