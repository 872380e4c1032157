"""A map's contour: in a block of its grid, in a model's part of that, or near some points."""

import math
from typing import NamedTuple

import numpy as np

from ..isosurfaces import Contour, contour
from ..numeric.arrays import Bools, Doubles, Floats, Ints
from ..runtime.errors import InputError
from .grids import MOST_POINTS, Block, Map
from .levels import Level
from .neighbours import Territory

MOST_TRIANGLES = 4_000_000
_MOST_BALLS = 60_000
_MOST_BALL_PLACES = 100**3


class Zone(NamedTuple):
    """All that lies within `reach` Å of any of the points."""

    points: Doubles
    reach: float


class Shell(NamedTuple):
    contour: Contour
    stride: int  # 1, or more if the contour at every point would have had too many triangles
    closed: bool


def shell(
    grid: Map,
    level: Level,
    region: Block | Territory | Zone,
    capped: bool = False,
    most_triangles: int = MOST_TRIANGLES,
) -> Shell:
    """`capped` closes the contour at a territory's border, and half a step outside a block.

    A zone's contour is cut off and never closed, as a cap there would pass for density.
    """
    zone = region if isinstance(region, Zone) else None
    block = _block_of(grid, region)
    if min(block.shape) < 2:
        return Shell(contour(np.zeros((1, 1, 1)), 0.0), 1, False)
    stride = math.ceil((math.prod(block.shape) / MOST_POINTS) ** (1 / 3))
    while True:
        values = _values(grid, level, region, stride, capped)
        steps = grid.steps * stride
        part = Map(values, grid.positions(block.start), steps)
        origin = part.origin
        if zone is not None:
            values = np.where(_roughly_within(part, zone), values, np.float32(np.nan))
        elif capped:
            values = _walled(values, level)
            origin = origin - steps.sum(axis=0)
        try:
            found = contour(
                values, level.value, origin, steps, below=level.below, most_triangles=most_triangles
            )
        except InputError:
            stride += 1 + stride // 4
            continue
        if zone is not None:
            return Shell(_trimmed(found, zone), stride, False)
        return Shell(found, stride, capped and not np.isnan(values.min()))


def balls_inside(grid: Map, level: Level, region: Block | Territory) -> Doubles:
    """Rows of x, y, z and radius that roughly fill the contour, so that it can cast shade."""
    block = _block_of(grid, region)
    stride = math.ceil((math.prod(block.shape) / _MOST_BALL_PLACES) ** (1 / 3)) or 1
    while True:
        values = _values(grid, level, region, stride, capped=True)
        inside = values < level.value if level.below else values > level.value
        if inside.sum() <= _MOST_BALLS:
            break
        stride += 1
    if min(values.shape) < 2:
        return np.empty((0, 4))
    steps = grid.steps * stride
    slopes = np.column_stack(
        [np.asarray(np.gradient(values, axis=axis))[inside] for axis in range(3)]
    )
    steepness = np.linalg.norm(slopes @ np.linalg.inv(steps).T, axis=1)
    # A ball that stood out of the contour would leave a blot of shade on it.
    depths = np.abs(values[inside] - level.value) / np.maximum(steepness, 1e-30)
    radii = np.fmin(depths, (3 / 4 / np.pi * abs(np.linalg.det(steps))) ** (1 / 3))
    centres = grid.positions(np.argwhere(inside) * stride + block.start)
    is_deep = depths >= radii.max(initial=0) / 2
    return np.column_stack([centres[is_deep], radii[is_deep]])


def _block_of(grid: Map, region: Block | Territory | Zone) -> Block:
    if isinstance(region, Block):
        return region
    if isinstance(region, Territory):
        return region.block
    if not len(region.points):
        return Block((0, 0, 0), (0, 0, 0))
    return grid.block_around(region.points, region.reach + grid.spacing.max())


def _values(
    grid: Map, level: Level, region: Block | Territory | Zone, stride: int, capped: bool
) -> Floats:
    """Those of the region's block, with no contour outside a territory."""
    values = grid.values_in(_block_of(grid, region), stride)
    if not isinstance(region, Territory):
        return values
    is_own = region.is_own[::stride, ::stride, ::stride]
    return np.where(is_own, values, _emptied(values, level) if capped else np.float32(np.nan))


def _emptied(values: Floats, level: Level) -> Floats:
    """What was inside the contour is mirrored in the level."""
    outermost = np.maximum if level.below else np.minimum
    return np.asarray(outermost(values, np.float32(2 * level.value) - values))


def _walled(values: Floats, level: Level) -> Floats:
    """With one more layer all round, which is outside the contour."""
    walled = np.pad(values, 1, mode="edge")
    for axis in range(3):
        for side in (0, -1):
            wall = np.moveaxis(walled, axis, 0)[side]
            wall[:] = _emptied(wall, level)
    return walled


def _roughly_within(part: Map, zone: Zone) -> Bools:
    """A box of grid points around each of the zone's, with room for the slopes at its rim."""
    from scipy.ndimage import maximum_filter

    near = np.zeros(part.values.shape, np.bool_)
    nearest = np.clip(part.indices(zone.points).round(), 0, np.array(near.shape) - 1)
    near[tuple(nearest.astype(int).T)] = True
    reach = zone.reach * np.linalg.norm(np.linalg.inv(part.steps), axis=0)
    return np.asarray(maximum_filter(near, 2 * (np.ceil(reach).astype(int) + 2) + 1))


def _trimmed(whole: Contour, zone: Zone) -> Contour:
    from scipy.spatial import KDTree

    distances = KDTree(zone.points).query(whole.vertices, distance_upper_bound=zone.reach)[0]
    kept = np.isfinite(distances)
    new_rows = (np.cumsum(kept) - 1).astype(np.int32)

    def among_kept(shapes: Ints) -> Ints:
        return np.asarray(new_rows[shapes[kept[shapes].all(axis=1)]])

    return Contour(
        whole.vertices[kept],
        whole.normals[kept],
        among_kept(whole.triangles),
        among_kept(whole.lines),
    )
