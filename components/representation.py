"""Representations: the ways in which a molecule is drawn, and what is derived for each."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from ..engine.core import Tracked
from ..engine.features.atoms import Atoms
from ..engine.features.fields import Field, Ramp
from ..engine.features.parameters import settle
from ..engine.features.primitives import Primitive
from ..engine.features.schemes import Coloring
from ..engine.features.styles import STYLES, Style
from ..engine.maps import Map
from ..engine.molecule import SplineLayout
from ..engine.molecule.merging import Merged
from ..engine.numeric.arrays import Bools, Bytes, Doubles, Floats
from ..engine.surface import SurfaceGeometry
from .molecule import Job

if TYPE_CHECKING:
    from ..engine.gpu.surface import GpuSurface

P = TypeVar("P")


@dataclass(init=False)
class Representation(Tracked):
    """Spawn one to draw a molecule in a style. What is left out is the style's default."""

    molecule: int
    style: str
    select: str | None  # None: the style's usual atoms
    color: str
    opacity: float  # of a surface, its O
    parameters: dict[str, Any]
    color_range: tuple[float, float] | None  # the numbers at the colours' ends; None: the scheme's
    color_offset: float | None  # Å into the solvent at which a field is read; None: the scheme's

    def __init__(
        self,
        molecule: int,
        style: str,
        select: str | None = None,
        color: str | None = None,
        opacity: float | None = None,
        parameters: Mapping[str, Any] | None = None,
        color_range: tuple[float, float] | None = None,
        color_offset: float | None = None,
    ) -> None:
        declared = STYLES.get(style)
        usual_color, self.opacity, defaults = declared.defaults(opacity)
        self.molecule = molecule
        self.style = style
        self.select = select
        self.color = color or usual_color
        self.parameters = settle(declared.parameters, {**defaults, **(parameters or {})})
        self.color_range = color_range
        self.color_offset = color_offset


@dataclass(eq=False)
class Fitted:
    """The style for which a representation's parameters, copies and layers were last set up."""

    style: Style


@dataclass
class Attached:
    """On a representation that another has brought with it. It goes when that one goes."""

    leader: int
    mirrors: bool  # whether it draws another part of an assembly just as its leader does


@dataclass(eq=False)
class Copies(Tracked):
    """Where a representation is drawn. An assembly's copies are motions, not entities."""

    atoms: Bools  # those that the copies are made of
    motions: Doubles  # [copies, 4, 4] from its molecule's origin to the scene
    merged: Merged | None = None  # what is measured is instead made once, over all the copies


@dataclass(eq=False)
class Bounds(Tracked):
    """A sphere around what a representation draws, about each copy's centre in the scene."""

    centres: Doubles
    radius: float


@dataclass(eq=False)
class Selection(Tracked):
    """The atoms that a representation draws in this frame."""

    atoms: Bools


@dataclass(eq=False)
class Primitives(Tracked):
    """What its style has made of those atoms. A `Backbone` or a `Surface` is a component too."""

    items: list[Primitive]
    read: set[str]  # what the style looked at; see `Moment`

    def of(self, kind: type[P]) -> list[P]:
        return [item for item in self.items if type(item) is kind]


@dataclass(eq=False)
class SchemeOutput(Tracked):
    """What its colour scheme has made of its molecule."""

    coloring: Coloring
    read: set[str]  # what the scheme looked at


@dataclass(eq=False)
class SampledField(Tracked):
    """Its scheme's field, on a grid that covers what it draws."""

    field: Field
    box: Doubles  # the lowest and highest corner of what is covered, in the molecule's coordinates
    grid: Map  # in the coordinates of its primitives
    ramp: Ramp
    has_gaps: bool  # whether some of what it draws lies where the field has no value
    atoms: Bytes | None = None  # a colour to each atom, for the shapes that have only one


@dataclass(eq=False)
class FieldJob(Job):
    """Its task gives what it took the layer to draw, and the `SampledField` for that."""


@dataclass(eq=False)
class Colors(Tracked):
    atoms: Bytes  # [atoms, 3] sRGB, with the marks and the focus
    coloring: Coloring  # the scheme's own
    # With a field: [2, atoms, 3], what the marks and the focus make of black and of white.
    marks: Bytes | None = None


@dataclass(eq=False)
class Spline(Tracked):
    layout: SplineLayout
    points: Floats  # see `control_points`
    helices: Floats
    banded: Bools  # the steps, each after its control point, that are drawn as helix impostors


@dataclass(eq=False)
class SurfaceShape(Tracked):
    geometry: SurfaceGeometry
    atoms: Atoms  # those that it is built on
    on_gpu: "GpuSurface | None" = None  # if it was built there


@dataclass(eq=False)
class SurfaceJob(Job):
    """Its task gives a `SurfaceShape`."""
