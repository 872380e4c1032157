"""Surfaces and their cavities."""

from dataclasses import dataclass

from ..engine.arrays import Doubles, Ints
from ..engine.core import Tracked
from ..engine.surface import SurfaceGeometry


@dataclass
class Surface(Tracked):
    """Makes a representation a solvent-excluded surface."""

    probe: float  # Å
    opacity: float  # O; 1 is opaque
    exponent: float  # K; larger makes thin parts clearer
    cavities: bool


@dataclass(eq=False)
class SurfaceShape(Tracked):
    geometry: SurfaceGeometry
    rows: Ints  # the molecule's row of each atom in `geometry`


@dataclass(eq=False)
class Cavity(Tracked):
    surface: int
    region: int  # its number in the surface's geometry of this frame
    area: float  # Å²
    volume: float  # Å³
    centre: Doubles


@dataclass
class Cavities(Tracked):
    """On a surface: the entities of its regions 1, 2 and so on."""

    entities: list[int]
