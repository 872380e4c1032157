"""Input as plain events, so that tests and scripts feed a frame what a window would.

Positions are in pixels, from the top left corner.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

Button: TypeAlias = Literal["left", "middle", "right"]


@dataclass(frozen=True)
class KeyPress:
    key: str  # a character as typed, or a name such as "space", "left" or "escape"
    ctrl: bool = False


@dataclass(frozen=True)
class TextInput:
    text: str


@dataclass(frozen=True)
class PointerMove:
    x: int
    y: int


@dataclass(frozen=True)
class PointerButton:
    button: Button
    down: bool
    shift: bool = False


@dataclass(frozen=True)
class Hover:
    """The pointer rests here with no button down; outside the picture it hovers over nothing."""

    x: int
    y: int


@dataclass(frozen=True)
class Click:
    """A button went down and up with the pointer at rest."""

    x: int
    y: int
    button: Button = "left"
    shift: bool = False


@dataclass(frozen=True)
class Drag:
    dx: float
    dy: float
    button: Button = "left"
    shift: bool = False


@dataclass(frozen=True)
class Scroll:
    notches: float  # positive away from the user


@dataclass(frozen=True)
class Resize:
    width: int
    height: int


@dataclass(frozen=True)
class Drop:
    path: Path


@dataclass(frozen=True)
class Expose:
    """The window's contents were lost, and must be shown again."""


@dataclass(frozen=True)
class Quit:
    pass
