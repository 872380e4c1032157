"""What a style returns: plain arrays, in Å, in the coordinates of the atoms that it was given."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from ..display.colors import as_color_rows
from ..display.palettes import Scale
from ..numeric.arrays import Doubles, Floats, Ints
from ..runtime.errors import InputError

_MOST_IN_OUTLINE = 4000  # vertices


@dataclass(eq=False)
class Painted:
    """Shapes that lie anywhere. Each of these fields has one value for all, or one for each.

    A shape stands for an atom, by default the nearest: it takes that atom's colour, and is picked
    as that atom. With `things` it stands for one of the things that the style's analysis found.
    """

    _: KW_ONLY
    atoms: Any = None  # rows of the molecule, such as those in `Atoms.rows`
    colors: Any = None  # "#rrggbb", or red, green and blue from 0 to 1
    things: Any = None  # places in the list of things

    def _spread(self, count: int) -> None:
        for name in ("atoms", "things"):
            if (rows := getattr(self, name)) is not None:
                rows = np.flatnonzero(rows) if np.asarray(rows).dtype == np.bool_ else rows
                setattr(self, name, _column(name, rows, count).astype(np.int32))
        if self.colors is not None:
            colors = as_color_rows(self.colors)
            if len(colors) not in (1, count):
                raise InputError(f"There are {len(colors)} colors for {count} shapes.")
            self.colors = np.broadcast_to(colors, (count, 3))


@dataclass(eq=False)
class Spheres(Painted):
    centres: Any  # [spheres, 3]
    radii: Any

    def __post_init__(self) -> None:
        self.centres = _points("centres", self.centres)
        self.radii = _column("radii", self.radii, len(self.centres))
        self._spread(len(self.centres))


@dataclass(eq=False)
class Skin(Spheres):
    """One smooth, closed shape around spheres: the surface that a probe leaves on them."""

    probe: float = 1.0


@dataclass(eq=False)
class Cylinders(Painted):
    starts: Any  # [cylinders, 3]
    ends: Any
    radii: Any

    def __post_init__(self) -> None:
        self.starts = _points("starts", self.starts)
        self.ends = _points("ends", self.ends)
        if len(self.starts) != len(self.ends):
            raise InputError(f"There are {len(self.starts)} starts but {len(self.ends)} ends.")
        self.radii = _column("radii", self.radii, len(self.starts))
        self._spread(len(self.starts))

    @property
    def centres(self) -> Doubles:
        return np.asarray((self.starts + self.ends) / 2)


@dataclass(eq=False)
class Mesh(Painted):
    """Triangles, thin lines or both, between shared vertices. `Painted` counts each vertex."""

    vertices: Any  # [vertices, 3]
    triangles: Any = None  # [triangles, 3] rows of `vertices`, anticlockwise seen from outside
    normals: Any = None  # [vertices, 3]; by default the mean of the triangles at each vertex
    lines: Any = None  # [lines, 2] rows of `vertices`
    closed: bool = False  # whether the triangles enclose a solid, which a clipping plane then caps

    def __post_init__(self) -> None:
        self.vertices = _points("vertices", self.vertices, np.float32)
        count = len(self.vertices)
        self.triangles = _indices("triangles", self.triangles, 3, count)
        self.lines = _indices("lines", self.lines, 2, count)
        if self.normals is None:
            self.normals = _vertex_normals(self.vertices, self.triangles)
        self.normals = _points("normals", self.normals, np.float32)
        if len(self.normals) != count:
            raise InputError(f"There are {count} vertices but {len(self.normals)} normals.")
        self._spread(count)

    @property
    def centres(self) -> Doubles:
        return np.asarray(self.vertices)

    def outline(self) -> Doubles:
        """A sample of the vertices, with those that reach farthest along each axis."""
        vertices = self.vertices
        if len(vertices) > _MOST_IN_OUTLINE:
            ends = [find(column) for column in vertices.T for find in (np.argmin, np.argmax)]
            vertices = np.vstack([vertices[:: len(vertices) // _MOST_IN_OUTLINE], vertices[ends]])
        return np.asarray(vertices, np.float64)


@dataclass(eq=False)
class Labels:
    places: Any  # [labels, 3]
    texts: Sequence[str]
    above: Any = 0.0  # Å up the picture from each place, so that a label hides nothing there

    def __post_init__(self) -> None:
        self.places = _points("places", self.places)
        self.above = _column("above", self.above, len(self.places))
        if len(self.places) != len(self.texts):
            raise InputError(f"There are {len(self.places)} places but {len(self.texts)} texts.")


@dataclass(eq=False)
class AtomSpheres:
    """Spheres that stay on their atoms, so that nothing need be sent anew in each frame."""

    rows: Ints
    radii: Doubles


@dataclass(eq=False)
class Bonds:
    """Cylinders that stay between their atoms, half in the colour of each."""

    pairs: Ints
    radius: float


@dataclass(frozen=True)
class Backbone:
    """A spline through the atoms' residues, with slabs for bases and dashes for missing loops."""

    flat: Literal["all", "strands", "none"]  # what is a ribbon; the rest is a tube
    tube_radius: float = 0.3
    helix_bands: bool = False  # whether helices are ray-cast as true helices


@dataclass(frozen=True)
class Surface:
    """The atoms' solvent-excluded surface. Its cavities become entities."""

    probe: float
    exponent: float  # K; larger makes thin parts clearer
    cavities: bool  # whether they are drawn


Primitive: TypeAlias = (
    Spheres | Cylinders | Mesh | Labels | AtomSpheres | Bonds | Backbone | Surface | Scale
)


def free_spheres(primitives: Sequence[Primitive]) -> Doubles:
    """Rows of x, y, z and radius: free spheres, the ends of cylinders and outlines of meshes."""
    rows = [np.empty((0, 4))]
    for each in primitives:
        if isinstance(each, Spheres):
            rows.append(np.column_stack([each.centres, each.radii]))
        elif isinstance(each, Cylinders):
            rows += [np.column_stack([ends, each.radii]) for ends in (each.starts, each.ends)]
        elif isinstance(each, Mesh):
            rows.append(np.pad(each.outline(), ((0, 0), (0, 1))))
    return np.concatenate(rows)


def _points(name: str, given: Any, kind: type = np.float64) -> Any:
    points: Any = np.array(given, kind, ndmin=2)
    if points.size and points.shape[1:] != (3,):
        raise InputError(f"{name} has the shape {points.shape}. Give rows of x, y and z.")
    if not np.isfinite(points).all():
        raise InputError(f"{name} holds a number that is not finite.")
    return points.reshape(-1, 3)


def _indices(name: str, given: Any, width: int, count: int) -> Ints:
    rows = np.array(() if given is None else given, ndmin=2)
    if not rows.size:
        return np.empty((0, width), np.int32)
    if rows.shape[1:] != (width,) or rows.dtype.kind not in "iu":
        raise InputError(f"{name} has the shape {rows.shape}. Give rows of {width} whole numbers.")
    if rows.min() < 0 or rows.max() >= count:
        worst = rows.min() if rows.min() < 0 else rows.max()
        raise InputError(f"{name} holds {worst}, but the vertices count from 0 to {count - 1}.")
    return rows.astype(np.int32, copy=False)


def _vertex_normals(vertices: Floats, triangles: Ints) -> Doubles:
    """Weighted by area. A vertex that no triangle has gets zero."""
    first, second, third = vertices[triangles.T].astype(np.float64)
    sums = np.zeros((len(vertices), 3))
    np.add.at(sums, triangles, np.cross(second - first, third - first)[:, None])
    return np.asarray(sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-30))


def _column(name: str, given: Any, count: int) -> Doubles:
    values = np.array(given, np.float64, ndmin=1)
    if values.shape not in ((1,), (count,)):
        raise InputError(f"{name} has the shape {values.shape}. Give one value, or {count}.")
    if not (np.isfinite(values) & (values >= 0)).all():
        raise InputError(f"{name} holds a number that is negative or not finite.")
    return np.broadcast_to(values, count).copy()
