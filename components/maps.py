"""Maps, and their contours. A map is an entity with an `OpenMap` and a `MapStyle`."""

from dataclasses import dataclass

from ..engine.core import Tracked
from ..engine.features.primitives import Mesh
from ..engine.maps import Map
from ..engine.numeric.arrays import Doubles
from ..engine.runtime.background import Task
from ..engine.scene import MapSpec


@dataclass(eq=False)
class OpenMap(Tracked):
    name: str
    grid: Map
    molecule: int | None  # whose coordinates it is in
    motion: Doubles  # [4, 4] from those to the scene


@dataclass(eq=False)
class MapStyle(Tracked):
    """Assign a new `spec` to change the level or the look. `Hidden` hides the map."""

    spec: MapSpec


@dataclass
class CurrentMap:
    """Marks the map that the keys change."""


@dataclass(eq=False)
class Contours(Tracked):
    """What is drawn of a map, in its file's coordinates: a mesh of one colour to each sign.

    Each mesh has triangles and lines, of which the `style` draws one.
    """

    meshes: list[Mesh]
    style: str  # "surface" or "mesh"
    opacity: float
    wire_radius: float  # Å, for a file of meshes; on the screen wires have a width in pixels
    stride: int  # more than 1 if grid points were skipped, to keep the triangles few
    balls: Doubles  # rows of x, y, z and radius, which cast its shade
    outline: Doubles  # the few vertices that reach farthest, for framing


@dataclass(eq=False)
class ContourJob:
    """The latest contours that were asked for. Those before stay until they are done."""

    settings: object
    task: Task[Contours] | None  # None once its result is shown
