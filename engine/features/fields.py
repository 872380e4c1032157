"""Colouring by numbers that fill space, such as a potential."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from ..display import palettes
from ..display.colors import as_color_rows
from ..display.palettes import Scale
from ..maps import Map
from ..numeric.arrays import Bytes, Doubles, Floats
from ..runtime.errors import InputError

NEGATIVE_TO_POSITIVE = palettes.colors("#f01e19", "#ffffff", "#1937f0")
NO_VALUE = palettes.colors("#d9c95c")[0]  # not grey, which white in the shade would pass for

_FINE_POINTS = 300_000  # a lattice is finer than 1 Å only while it has no more than these
_MOST_POINTS = 8_000_000  # beyond which it is coarser than 1 Å
_MOST_MAP_POINTS = 2**25
_LONGEST_SIDE = 2040  # points; OpenGL promises 2048
_COARSE = 1.6  # Å; beyond this spacing, detail on the scale of atoms is lost
_AT_A_TIME = 2**16  # points that a function is given
_MOST_PROBED = 2000  # spheres


@runtime_checkable
class LatticeFunction(Protocol):
    """A function of points that has a quicker way to fill a whole cubic lattice."""

    def on_lattice(self, origin: Doubles, spacing: float, shape: tuple[int, ...]) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Field:
    """A number at each point in space, by which each pixel of a surface is coloured.

    `values` is a map, or a function from rows of x, y and z to a number for each, in the
    coordinates of the scheme's atoms. NaN stands for no value.
    """

    name: str  # the legend's title
    values: Map | Callable[[Doubles], Any]
    low: float | None = None  # None: to suit the values on the surface
    high: float | None = None
    colors: Sequence[str] | Bytes | None = None  # from low to high; None: red, white, blue
    offset: float = 0.0  # Å from the surface into the solvent, where it is read

    def __post_init__(self) -> None:
        if not isinstance(self.values, Map) and not callable(self.values):
            raise InputError(
                f'The field "{self.name}" has a {type(self.values).__name__} as its values. '
                "Give a map, or a function of points."
            )
        ends = [end for end in (self.low, self.high) if end is not None]
        if not np.isfinite([*ends, self.offset]).all() or len(set(ends)) < len(ends):
            raise InputError(
                f'The field "{self.name}" needs finite numbers as low, high and offset, '
                "and a low that differs from its high."
            )

    @property
    def palette(self) -> Bytes:
        return NEGATIVE_TO_POSITIVE if self.colors is None else as_color_rows(self.colors)

    def on_grid(self, box: Doubles) -> Map:
        """Its values in a box, which is given as its lowest and its highest corner."""
        if isinstance(self.values, Map):
            return _cropped(self.values, box)
        spacing = _spacing(box)
        # On multiples of the spacing, so that the lattice stands still as the atoms move.
        first = np.floor(box[0] / spacing)
        shape = tuple((np.ceil(box[1] / spacing) - first + 1).astype(int).tolist())
        origin = first * spacing
        if isinstance(self.values, LatticeFunction):
            values = self.values.on_lattice(origin, spacing, shape)
        else:
            values = _filled(self.name, self.values, origin, spacing, shape)
        return Map(values, origin, spacing * np.eye(3))

    def is_blurred_on(self, grid: Map) -> bool:
        """Whether `on_grid` had to give up detail, to keep so large a grid within bounds."""
        if not isinstance(self.values, Map):
            return bool(grid.spacing.max() > _COARSE)
        return bool((grid.spacing > 1.5 * self.values.spacing).all())

    def range_for(self, values: Floats) -> tuple[float, float]:
        """Where it gives none, one that holds most of these values, about 0 if both signs occur."""
        known = values[np.isfinite(values)]
        low, high = np.percentile(known, (2, 98)).tolist() if len(known) else (0.0, 0.0)
        if low < 0 < high:
            high = max(-low, high)
            low = -high
        digits = 1 - int(np.floor(np.log10(high - low or abs(high) or 1)))
        low = round(low, digits) if self.low is None else self.low
        high = round(high, digits) if self.high is None else self.high
        return (low, high) if low != high else (low - 1, high + 1)


class Ramp(NamedTuple):
    """From numbers to colours."""

    low: float
    high: float
    palette: Bytes

    def colors(self, values: Any) -> Bytes:
        shares = (np.asarray(values, np.float64) - self.low) / (self.high - self.low)
        stops = np.linspace(0, 1, len(self.palette)).tolist()
        colors = palettes.ramp(np.nan_to_num(shares), stops, self.palette)
        colors[np.isnan(shares)] = NO_VALUE
        return colors

    def scale(self, title: str) -> Scale:
        return Scale(title, scale_labels(self.low, self.high), self.palette, blended=True)


def scale_labels(low: float, high: float) -> list[str]:
    """With three digits, or more where the range is narrow for its size."""
    narrowness = max(abs(low), abs(high)) / abs(high - low) if high != low else 1
    digits = max(int(np.ceil(np.log10(narrowness))) + 2, 3)
    return [f"{value:.{digits}g}".replace("-", "−") for value in np.linspace(low, high, 3)]


def moved(grid: Map, motion: Doubles) -> Map:
    """By a 4×4 rigid motion."""
    turn = motion[:3, :3].T
    return replace(grid, origin=grid.origin @ turn + motion[:3, 3], steps=grid.steps @ turn)


def points_around(centres: Any, radii: Any) -> Doubles:
    """[spheres, 14, 3]: on each sphere, towards the faces and the corners of a cube."""
    corners = (2 * np.indices((2, 2, 2)).reshape(3, -1).T - 1) / np.sqrt(3)
    directions = np.vstack([np.eye(3), -np.eye(3), corners])
    return np.asarray(centres[:, None] + radii[:, None, None] * directions)


def exposed_points(centres: Any, radii: Doubles, offset: float) -> Doubles:
    """A sample of the points that lie `offset` out from where water can touch the atoms."""
    from scipy.spatial import KDTree

    some = slice(None, None, len(centres) // _MOST_PROBED + 1)
    probes = points_around(centres[some], radii[some] + 1.4)
    distances, rows = KDTree(centres).query(probes, [*range(1, min(len(centres), 4) + 1)])
    free = (distances > radii[rows] + 1.39).all(axis=-1)
    return np.asarray(points_around(centres[some], radii[some] + offset)[free])


def _spacing(box: Doubles) -> float:
    """In steps of a quarter of an octave, so that it seldom changes from frame to frame."""
    sides = box[1] - box[0]
    volume = float(np.prod(sides))
    fine = np.clip(np.cbrt(volume / _FINE_POINTS), 0.35, 1.0)
    needed = max(fine, np.cbrt(volume / _MOST_POINTS), sides.max() / (_LONGEST_SIDE - 2))
    return float(2 ** (np.ceil(4 * np.log2(needed)) / 4))


def _filled(
    name: str,
    function: Callable[[Doubles], Any],
    origin: Doubles,
    spacing: float,
    shape: tuple[int, ...],
) -> Floats:
    values = np.empty(int(np.prod(shape)), np.float32)
    for start in range(0, len(values), _AT_A_TIME):
        places = np.arange(start, min(start + _AT_A_TIME, len(values)))
        points = origin + spacing * np.column_stack(np.unravel_index(places, shape))
        found = np.asarray(function(points), np.float32)
        if found.shape != places.shape:
            raise InputError(
                f'The field "{name}" gave the shape {found.shape} for {len(places)} points. '
                "Return one number for each point."
            )
        values[places] = found
    return values.reshape(shape)


def _cropped(grid: Map, box: Doubles) -> Map:
    corners = np.where(np.indices((2, 2, 2)).reshape(3, -1).T, box[1], box[0])
    block = grid.block_around(corners)
    if min(block.shape) < 2:
        return Map(np.full((2, 2, 2), np.nan, np.float32), box[0], grid.steps)
    crowding = np.cbrt(np.prod(block.shape, dtype=np.float64) / _MOST_MAP_POINTS)
    stride = int(np.ceil(max(crowding, max(block.shape) / _LONGEST_SIDE)))
    return Map(grid.values_in(block, stride), grid.positions(block.start), stride * grid.steps)
