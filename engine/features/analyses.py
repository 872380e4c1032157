"""Declaring an analysis: a function from one frame's atoms to a record.

A record is a dict of plain values, such as {"rg": 17.2}. It may list things, each a dict too:
{"cavities": [{"volume": 31.0, "centre": [1, 2, 3]}]}. A key that starts with _ is kept for the
tracker and the window, and is left out of the outputs. Five such keys have a meaning:

    _held      in a record: any object, for `overlap` and for a style. It is not checkpointed.
    _overlap   in a record: what `overlap` made of this frame and the one before.
    _warnings  in a record: {topic: text}. Each topic is told once, in the order of the frames.
    _atoms     in a thing: the rows of the atoms that line it, by which it is focused.
    _holds     in a thing: the rows of atoms that come into focus with it, such as its ligand's.
"""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from os import PathLike
from typing import Any, NamedTuple, Protocol, TextIO, TypeAlias, overload

from ..runtime.errors import InputError
from .atoms import POLYMERS_OR_ALL, Atoms, UsualAtoms
from .parameters import Parameter, check_names
from .records import check_columns, check_record
from .registry import Registry, summary_of

Record: TypeAlias = dict[str, Any]

# What every analysis takes, as an argument or a flag.
COMMON_OPTIONS = (
    "name", "source", "input", "trajectories", "select", "frames", "assembly", "radii", "subset",
    "as_is", "jobs", "scheduler", "checkpoint", "finished", "json", "output", "plot", "plugin",
    "allow_plugins", "allow_imd", "progress", "help", "command", "analysis",
)  # fmt: skip


class NothingToMeasure(InputError):
    """A run skips the frame. The window and a film go on, and show `record` in its place."""

    def __init__(self, message: str, record: Record) -> None:
        super().__init__(message)
        self.record = record


class Column(NamedTuple):
    """A key of a record or of a thing that the table, CSV and plot show."""

    key: str
    unit: str = ""
    heading: str = ""  # in CSV and in `Results`, where that is not the key
    parts: Sequence[str] = ()  # CSV's headings for a short list, such as x, y and z
    in_csv: bool = True  # false for what no cell can hold, such as a path

    @property
    def name(self) -> str:
        return self.heading or self.key

    @property
    def title(self) -> str:
        return f"{self.name.replace('_', ' ')} {self.unit}".strip()


class Things(NamedTuple):
    """The things that a record lists, the best first. In the window each is an entity."""

    key: str  # such as "cavities"
    columns: Sequence[Column]
    label: str = ""  # such as "Cavity {id}: {volume:.1f} Å³"
    plotted: str = ""  # the key that the window plots for the one in focus, if not the first
    plot_best: bool = False  # with none in focus, it plots the first thing and not the largest
    # A name such as "{residue} {kind}" asks the timeline for a barcode: a row to each name, which
    # is filled in the frames that have a thing of that name.
    barcode: str = ""
    color: Callable[[Record], str] | None = None  # a thing's "#rrggbb" in the barcode

    @property
    def main(self) -> Column | None:
        return next((each for each in self.columns if self.plotted in ("", each.key)), None)


class Tracker(Protocol):
    """Gets the records in order. It sees no coordinates, so frames can be measured anywhere."""

    @property
    def living(self) -> set[int]:
        """The ids that are present or may yet return. In the window they keep their entities."""

    def update(self, record: Record) -> Record:
        """Give each thing its "id". It may drop things, and add "events" with a kind and an id."""


class Export(NamedTuple):
    """A file that the command writes when its flag, --name FILE, is given."""

    name: str
    help: str
    suffixes: Sequence[str]
    write: Callable[..., None]  # (path, run, **parameters)
    parameters: Sequence[Parameter] = ()
    is_output: bool = False  # whether -o writes it too, for a file with one of its suffixes


@dataclass(frozen=True, eq=False)
class Analysis:
    """Call it with a structure and its trajectories, as `find_cavities`, to get `Results`.

    Where a hook takes a `run`, that is an engine.analysis.runs.Run.
    """

    function: Callable[..., Record]
    name: str
    help: str
    parameters: Sequence[Parameter] = ()
    atoms: str | UsualAtoms = POLYMERS_OR_ALL
    # From the parameters' values to what a run takes in place of `atoms`, or to None.
    other_atoms: Callable[[Mapping[str, Any]], UsualAtoms | None] | None = None
    columns: Sequence[Column] = ()  # of a frame; with none, all of its numbers
    things: Things | None = None
    # (first frame's atoms, **parameters) to the arguments that `function` gets instead. It runs
    # once in each process. An InputError from it refuses the whole run.
    prepare: Callable[..., Mapping[str, Any]] | None = None
    overlap: Callable[[Any, Any], Any] | None = None  # of two frames' _held; the first may be None
    tracker: Callable[..., Tracker] | None = None  # without one, a thing's id is its rank
    tracker_parameters: Sequence[Parameter] = ()
    machine_parameters: Sequence[Parameter] = ()  # for `prepare`; they change no result
    # Whether `function` and `overlap` may work on several frames at once, each in a thread. It may
    # be a function of the parameters' values. Without it they get one frame at a time, in order.
    thread_safe: bool | Callable[[Mapping[str, Any]], bool] = False
    # Whether it superposes frames itself. Then `prepare` gets frame 0 whichever frames are asked
    # for, and its parameter `align` is the scene's, unless it is given.
    superposes: bool = False
    warns_in_window: bool = True  # false where its style tells a record's _warnings in other words
    check: Callable[[Mapping[str, Any]], None] | None = None  # refuses a mix of options
    summarise: Callable[[Iterable[Record]], Record] | None = None  # JSON's keys after "frames"
    conclude: Callable[[Any], Record] | None = None  # the same, from the whole run
    table: Callable[[TextIO, Any], None] | None = None  # (out, run)
    plot: Callable[[Any, Any], None] | None = None  # (matplotlib Figure, run)
    exports: Sequence[Export] = ()
    # With it, a run takes a receptor and its docked poses as one molecule, a frame to a pose.
    # It names the parameter that then selects the pose, unless it is given.
    pose_parameter: str | None = None

    @property
    def scene_parameters(self) -> list[Parameter]:
        return [*self.parameters, *self.tracker_parameters]

    @property
    def all_parameters(self) -> list[Parameter]:
        return [*self.scene_parameters, *self.machine_parameters]

    @property
    def export_parameters(self) -> list[Parameter]:
        return list(
            {each.name: each for export in self.exports for each in export.parameters}.values()
        )

    @property
    def output_suffixes(self) -> list[str]:
        own = [suffix for export in self.exports if export.is_output for suffix in export.suffixes]
        return [*own, ".csv", ".json"]

    def usual_atoms(self, values: Mapping[str, Any]) -> str | UsualAtoms:
        return (self.other_atoms and self.other_atoms(values)) or self.atoms

    def is_thread_safe(self, values: Mapping[str, Any]) -> bool:
        return self.thread_safe(values) if callable(self.thread_safe) else self.thread_safe

    def arguments(self, first: Atoms, values: Mapping[str, Any]) -> Mapping[str, Any]:
        """What `measure` is to get in every frame."""
        own = values_of(self.parameters, values)
        if self.prepare is None:
            return own
        return self.prepare(first, **own, **values_of(self.machine_parameters, values))

    def measure(self, atoms: Atoms, arguments: Mapping[str, Any]) -> Record:
        made = self.function(atoms, **arguments)
        check_record(self, made)
        return self.stamped(atoms, made)

    def stamped(self, atoms: Atoms, made: Mapping[str, Any]) -> Record:
        """With the frame's number and time."""
        time = {} if atoms.time_ps is None else {"time_ps": atoms.time_ps}
        return {"frame": atoms.frame, **time, **made}

    def line(self, record: Record, held_before: Any) -> str:
        """As JSON, linked to the frame before. Every tracker gets its records from such lines."""
        kept = {key: value for key, value in record.items() if key != "_held"}
        if self.overlap is not None:
            kept["_overlap"] = self.overlap(held_before, record.get("_held"))
        return json.dumps(kept, separators=(",", ":"), default=_plain)

    def start_tracker(self, values: Mapping[str, Any]) -> Tracker:
        if self.tracker is None:
            return _ByRank(self.things)
        return self.tracker(**values_of(self.tracker_parameters, values))

    def frame_columns(self, record: Record) -> list[Column]:
        """The declared ones. An analysis that declares none has the keys of `record`."""
        if self.columns or self.things:
            return list(self.columns)
        keys = [key for key in record if key not in ("frame", "time_ps") and key[:1] != "_"]
        return [Column(key) for key in keys]

    def things_in(self, record: Record) -> list[Record]:
        return list(record.get(self.things.key, ())) if self.things else []

    def label(self, thing: Record) -> str:
        assert self.things is not None
        try:
            return (self.things.label or f"{self.name} {{id}}").format_map(thing)
        except KeyError as error:
            raise ValueError(
                f"{self.name}: its label needs {error}, which a thing lacks."
            ) from error

    def __call__(self, source: Any, *trajectories: str | PathLike[str], **options: Any) -> Any:
        results = import_module("..analysis.results", __package__)  # which builds on this module
        return results.analyse(self, source, *trajectories, **options)


class _ByRank:
    def __init__(self, things: Things | None) -> None:
        self._things = things
        self.living: set[int] = set()

    def update(self, record: Record) -> Record:
        for rank, thing in enumerate(record.get(self._things.key, ()) if self._things else ()):
            thing.setdefault("id", rank + 1)
        return record


ANALYSES: Registry[Analysis] = Registry("an analysis", "analyses")


@overload
def analysis(function: Callable[..., Record], /, **settings: Any) -> Analysis: ...
@overload
def analysis(**settings: Any) -> Callable[[Callable[..., Record]], Analysis]: ...
def analysis(
    function: Callable[..., Record] | None = None, /, *, name: str | None = None, **settings: Any
) -> Any:
    """Declare a function from `Atoms` and its parameters to a record. See `Analysis` for settings.

    The function's name is the analysis's, and the first line of its docstring is the help.
    """

    def declare(measure: Callable[..., Record]) -> Analysis:
        declared = Analysis(measure, name or measure.__name__, summary_of(measure), **settings)
        check_names([*declared.all_parameters, *declared.export_parameters], COMMON_OPTIONS)
        check_columns(declared, Column)
        return ANALYSES.add(declared)

    return declare if function is None else declare(function)


def values_of(parameters: Iterable[Parameter], values: Mapping[str, Any]) -> dict[str, Any]:
    return {each.name: values.get(each.name, each.default) for each in parameters}


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"A record holds numbers, text, lists and dicts, not a {type(value).__name__}.")
