"""The open scene, and the state of the window around it. None of it redraws a molecule."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..engine.features.plugins import Plugin
from ..engine.molecule import MoleculeData
from ..engine.runtime.background import Task
from ..engine.scene import SceneSpec


@dataclass
class Session:
    interactive: bool = False  # slow work is then done off the frame loop
    backend: str = "auto"  # what builds surfaces: "cpu", "gpu", or by the renderer
    allow_plugins: bool = False  # those that a scene names
    plugins: tuple[Path, ...] = ()  # those that the user gave, which always run
    read_plugins: dict[Path, Plugin] = field(default_factory=dict)
    connections: set[str] = field(default_factory=set)  # to simulations, that the user allowed
    scene: SceneSpec | None = None  # as it was opened
    file: Path | None = None  # where it came from, if that is a scene file
    saved: SceneSpec | None = None  # what that file says, before any option
    trusted: Path | None = None  # the scene file that `allow_plugins` was given for
    save_to: Path | None = None
    progress: dict[str, float] = field(default_factory=dict)  # of the tasks that know theirs
    wanted: "Opening | None" = None  # set it to open a scene
    tasks: dict[str, Task[Any]] = field(default_factory=dict)  # under way, by what to call them


@dataclass
class Opening:
    scene: SceneSpec
    file: Path | None = None
    data: Sequence[MoleculeData] = ()  # its molecules, if they are open already
    again: bool = False  # an edit of the open scene, which leaves camera and frame alone
    style: str | None = None  # in place of the scene's representations
    coloring: dict[str, Any] = field(default_factory=dict)  # keys of each molecule's first layer


@dataclass
class Status:
    """What the window says beside the picture."""

    title: str = ""
    message: str = ""
    hover: str = ""
    pointed: tuple[int, ...] = ()  # the entities that the panel wants lit up in the picture
    quit: bool = False
    unsettled: int = 0  # steps still to run without waiting for input


@dataclass
class Panel:
    shown: bool = True
    help: bool = False
    width: int = 0  # pixels that it covers, on the left


@dataclass
class History:
    """What the panel knows of undoing, and of earlier visits."""

    can_undo: bool = False
    can_redo: bool = False
    touched: bool = False  # whether there has been input, so that the next change is the user's
    holding: bool = False  # whether a button is down: a slider's whole drag is one step
    travelled: bool = False  # whether the next change is an undo or a redo
    recent: list[tuple[Path, ...]] = field(default_factory=list)
    unsaved: list[Path] = field(default_factory=list)  # scenes that were left with changes
    offer: Path | None = None  # the latest of those that shows the molecule now open


class Pick(NamedTuple):
    """What lies under the pointer."""

    entity: int  # a residue, or a thing such as a cavity
    molecule: int
    shown: int  # the representation that draws it
    atom: int | None
    label: str


@dataclass(frozen=True)
class MenuAsked:
    """An event: a right click in the picture."""

    pick: Pick | None
