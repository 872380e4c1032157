"""Representations: the ways in which a molecule is drawn, and what is derived for each."""

from dataclasses import dataclass

from ..engine.arrays import Bools, Bytes, Floats
from ..engine.core import Tracked
from ..engine.molecule import SplineLayout
from ..engine.scene import RepresentationSpec


@dataclass
class Styles(Tracked):
    """On a molecule. Assigning `specs` replaces all of its representations."""

    specs: tuple[RepresentationSpec, ...]


@dataclass
class Representation(Tracked):
    molecule: int
    style: str
    select: str | None  # None: the style's usual atoms
    color: str


@dataclass(eq=False)
class Selection(Tracked):
    """The atoms that a representation draws in this frame."""

    atoms: Bools


@dataclass(eq=False)
class Colors(Tracked):
    atoms: Bytes  # [atoms, 3] sRGB


@dataclass(eq=False)
class Spline(Tracked):
    layout: SplineLayout
    points: Floats  # see `control_points`
