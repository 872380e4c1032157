"""Reading a script's MDAnalysis Universe without moving it from its frame.

A reader has one position, which the script's own loop depends on. So frames come from a twin of
the Universe, with a reader of its own. This is the one place that uses private names of
MDAnalysis (`_kwargs`, `_topology`, `_file`), which is why its version has an upper bound.
"""

import io
import pickle
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ..runtime.errors import InputError
from .atoms import AtomTable
from .formats.clocks import dcd_step, is_running
from .formats.damage import frame_source
from .formats.simulations import frame_of, table_of
from .formats.text import format_of
from .frames import Frame, FrameSource
from .periodic import box_vectors

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import MDAnalysis
    from MDAnalysis.coordinates.chain import ChainReader
    from MDAnalysis.coordinates.memory import MemoryReader

_WITH_TIMES = ("XTCReader", "TRRReader", "NCDFReader", "H5MDReader", "TRZReader", "TNGReader")


def read_universe(universe: Any) -> tuple[AtomTable, FrameSource]:
    if not hasattr(universe, "trajectory"):
        raise InputError("The Universe has no coordinates. Give it a trajectory.")
    path = _path(universe.filename) or Path("Universe")
    table = table_of(universe, format_of(path))
    reader = universe.trajectory
    try:
        count = len(reader)
        read, close = _reading(universe)
    except Exception as error:
        raise InputError(
            f"{path}: the Universe's trajectory cannot be opened a second time ({error}). "
            "Call its transfer_to_memory() first."
        ) from error
    return table, frame_source(path, count, len(table), read, close)


def files_of(universe: Any) -> tuple[Path, ...]:
    """Its topology and its trajectories, or nothing if its frames are not simply theirs."""
    reader = universe.trajectory
    if isinstance(reader, MemoryReader) or any(
        p.transformations for p in [reader, *_parts(reader)]
    ):
        return ()
    paths = [_path(name) for name in (universe.filename, *(p.filename for p in _parts(reader)))]
    files = tuple(path.absolute() for path in paths if path is not None and path.is_file())
    if len(files) < len(paths):
        return ()
    return files[:1] if files[1:] == files[:1] else files


class Reopened:
    """Once unpickled it is the group, in a Universe that has opened the same files in the same way.

    The files alone would not do: a script may have renamed atoms or set the time step. Pickling
    the Universe itself can rewind it, and loses the name of its topology.
    """

    def __init__(self, group: Any) -> None:
        """`files_of` its Universe must not be empty."""
        self._group = group

    def __reduce__(self) -> tuple[Any, ...]:
        universe = self._group.universe
        reader = universe.trajectory
        names = {
            key: _absolute(reader._kwargs[key])
            for key in reader._kwargs.keys() & {"filename", "filenames"}
        }
        kind: Callable[..., Any] = type(reader)
        opening = partial(kind, **reader._kwargs | names)
        indices = None if self._group is universe else self._group.atoms.indices
        return _opened, (universe._topology.copy(), universe.filename, opening, indices)


def _opened(topology: Any, filename: Any, opening: Callable[[], Any], indices: Any) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        universe = MDAnalysis.Universe(topology, to_guess=())
        universe.trajectory = opening()
    universe.filename = filename
    return universe if indices is None else universe.atoms[indices]


def _absolute(name: Any) -> Any:
    """A file, or a list of files of which each may be paired with its format."""
    if isinstance(name, str | Path):
        return str(Path(name).absolute())
    return [_absolute(each) if _path(each) else (_absolute(each[0]), each[1]) for each in name]


def _path(name: Any) -> Path | None:
    return Path(name) if isinstance(name, str | Path) else None


def _parts(reader: Any) -> list[Any]:
    return list(reader.readers) if isinstance(reader, ChainReader) else [reader]


def _reading(universe: Any) -> tuple[Callable[[int], Frame], Callable[[], None]]:
    """How to read a frame, and how to close."""
    reader = universe.trajectory
    if len(reader) == 1:  # with whatever the script has done to it
        only = frame_of(reader.ts, timed=False)
        return lambda _: only, lambda: None
    if isinstance(reader, MemoryReader):  # its transformations are applied already
        axes = [reader.stored_order.index(axis) for axis in "fac"]
        positions = np.transpose(reader.get_array(), axes)
        cells = reader.dimensions_array
        return lambda n: Frame(np.array(positions[n]), box_vectors(cells[n])), lambda: None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        twin = MDAnalysis.Universe(universe._topology.copy(), to_guess=())
        twin.trajectory = own = _reopened(reader)
        timed = all(map(_has_clock, _parts(own)))
        if reader.transformations:
            own.add_transformations(*map(_Rebinder(universe, twin).copy, reader.transformations))

    def read(index: int) -> Frame:
        step = twin.trajectory[index]
        # A ChainReader would give the time since its first frame, by a guessed step.
        return frame_of(own.active_reader.ts if isinstance(own, ChainReader) else step, timed)

    return read, own.close


def _reopened(reader: Any) -> Any:
    """Not by `copy()` or pickle: they run the script's transformations, or rewind its chain."""
    if all(_path(part.filename) for part in _parts(reader)):
        return type(reader)(**reader._kwargs)
    raise ValueError("it reads from a stream")


def _has_clock(reader: Any) -> bool:
    """Whether the times are the file's own. MDAnalysis makes up 1 ps a frame for the others."""
    name = type(reader).__name__
    if name == "DCDReader":
        header = reader._file.header
        return dcd_step(header["delta"], header["nsavc"], header["remarks"]) is not None
    frames = range(min(len(reader), 3))
    return name in _WITH_TIMES and is_running(*(reader[n].data.get("time") for n in frames))


class _Rebinder:
    """Copies a transformation so that its atoms are the twin's.

    `unwrap(protein)` reads and writes `protein.positions`, which belong to the script's Universe
    whichever frame it is handed. So does a plain function that mentions `protein`.
    """

    def __init__(self, universe: Any, twin: Any) -> None:
        self._replaced = {id(universe): twin, id(universe.trajectory): twin.trajectory}

    def copy(self, value: Any) -> Any:
        """Through pickle, which finds every part of a value and lets us stand in for some."""
        if id(value) in self._replaced:
            return self._replaced[id(value)]
        stand_ins: list[Any] = []
        rebinder = self

        class Writer(pickle.Pickler):
            def persistent_id(self, part: Any) -> int | None:
                if (stand_in := rebinder._stand_in(part)) is None:
                    return None
                stand_ins.append(stand_in)
                return len(stand_ins) - 1

        class Reader(pickle.Unpickler):
            def persistent_load(self, number: int) -> Any:
                return stand_ins[number]

        Writer(stream := io.BytesIO()).dump(value)
        return self._replaced.setdefault(id(value), Reader(io.BytesIO(stream.getvalue())).load())

    def _stand_in(self, part: Any) -> Any:
        if id(part) in self._replaced:
            return self._replaced[id(part)]
        if isinstance(part, FunctionType):
            library = (part.__module__ or "").partition(".")[0] in ("MDAnalysis", "numpy", "scipy")
            return part if library and not part.__closure__ else self._function(part)
        shared = isinstance(part, type | ModuleType | MDAnalysis.Universe | io.IOBase)
        return part if shared else None

    def _function(self, function: FunctionType) -> FunctionType:
        scope = dict(function.__globals__)
        cells = tuple(CellType() for _ in function.__closure__ or ())
        copy = FunctionType(function.__code__, scope, function.__name__, None, cells)
        self._replaced[id(function)] = copy
        copy.__defaults__ = self.copy(function.__defaults__)
        copy.__kwdefaults__ = self.copy(function.__kwdefaults__)
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # a variable that has no value yet
                cell.cell_contents = self._copy_or_share(original.cell_contents)
        for name in _names(function.__code__) & scope.keys():
            value = scope[name]
            if getattr(value, "__globals__", function.__globals__) is function.__globals__:
                scope[name] = self._copy_or_share(value)
        return copy

    def _copy_or_share(self, value: Any) -> Any:
        try:
            return self.copy(value)
        except (TypeError, pickle.PicklingError):  # such as a lock
            return value


def _names(code: Any) -> set[str]:
    """The globals and attributes that a function's code mentions."""
    inner = [_names(constant) for constant in code.co_consts if hasattr(constant, "co_names")]
    return set(code.co_names).union(*inner)
