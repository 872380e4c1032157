"""The distance to a region's probe centres on a grid. The wall is where it is a probe's radius."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..numeric.arrays import Doubles, Floats, Ints
from ..numeric.kernels import helper, in_blocks, kernel
from ..numeric.vectors import Vec, add, along, length, load, scale, sub, unit
from .arcs import Spheres
from .build import SurfaceGeometry
from .graph import Graph
from .locating import patch_distance
from .spherical import arc_at, midpoint, support

_DIAGONAL = 1.8  # steps; a little more than a cube's
# Steps. With no grid point nearer to the wall, a reader that rounds vertices runs none together.
_CLEARANCE = 0.01


class Distances(NamedTuple):
    values: Floats  # NaN further from the wall than a cube's diagonal
    low: Doubles  # the place of the first value
    step: float


def distances(
    surface: SurfaceGeometry, patches: Ints, low: Doubles, high: Doubles, step: float
) -> Distances:
    """To the probe centres that touch these convex patches, in a box that holds their wall."""
    values = np.full(np.ceil((high - low) / step).astype(int) + 5, np.inf, np.float32)
    field = Distances(values, low - 2 * step, step)
    in_blocks(partial(_fill, surface.spheres, surface.graph, patches, field), len(values), 32)
    return field


@kernel
def _fill(
    spheres: Spheres, graph: Graph, patches: Ints, field: Distances, start: int, stop: int
) -> None:
    """The planes from `start` to `stop`. Only the corners of crossed cubes need be exact."""
    values = field.values
    nearest = spheres.probe - _DIAGONAL * field.step
    furthest = spheres.probe + _DIAGONAL * field.step
    for patch in patches:
        atom = graph.patch_atom[patch]
        centre = load(spheres.centres, atom)
        radius = spheres.radii[atom]
        middle, spread = _ball_around(spheres, graph, patch)
        first, last = _span(field, middle, 0, spread + furthest)
        for i in range(max(first, start), min(last, stop)):
            x = field.low[0] + i * field.step
            in_plane = math.sqrt(max((spread + furthest) ** 2 - (x - middle[0]) ** 2, 0.0))
            for j in range(*_span(field, middle, 1, in_plane)):
                y = field.low[1] + j * field.step
                in_row = math.sqrt(max(in_plane**2 - (y - middle[1]) ** 2, 0.0))
                for k in range(*_span(field, middle, 2, in_row)):
                    known = abs(values[i, j, k])
                    if known <= nearest:  # too near the probes to matter
                        continue
                    point = x, y, field.low[2] + k * field.step
                    depth = abs(radius - length(sub(point, centre)))
                    at_least = max(depth, length(sub(point, middle)) - spread)
                    if at_least < min(known, furthest):
                        distance = patch_distance(spheres, graph, patch, point)
                        if abs(distance) < min(known, furthest):
                            values[i, j, k] = distance
    clearance = _CLEARANCE * field.step
    for i in range(start, stop):
        for j in range(values.shape[1]):
            for k in range(values.shape[2]):
                beyond = values[i, j, k] - spheres.probe
                if abs(beyond) > _DIAGONAL * field.step:
                    values[i, j, k] = math.nan
                elif abs(beyond) < clearance:
                    values[i, j, k] = spheres.probe + math.copysign(clearance, beyond)


@helper
def _ball_around(spheres: Spheres, graph: Graph, patch: int) -> tuple[Vec, float]:
    """The centre and radius of a ball that holds a patch's probe centres."""
    atom = graph.patch_atom[patch]
    first = graph.patch_first[patch]
    stop = graph.patch_first[patch + 1]
    axis = 0.0, 0.0, 0.0
    for row in range(first, stop):
        arc = arc_at(graph.shapes, row)
        axis = add(axis, add(arc.start, midpoint(arc)))
    axis = unit(axis)
    cosine = max(-support(graph.shapes, first, stop, scale(axis, -1.0)), 0.0)
    radius = spheres.radii[atom]
    middle = along(load(spheres.centres, atom), axis, radius * cosine)
    return middle, radius * math.sqrt(max(1 - cosine**2, 0.0))


@helper
def _span(field: Distances, centre: Vec, axis: int, reach: float) -> tuple[int, int]:
    """The range of grid points along an axis that lie within `reach` of the centre."""
    middle = (centre[axis] - field.low[axis]) / field.step
    first = max(math.ceil(middle - reach / field.step), 0)
    return first, min(math.floor(middle + reach / field.step) + 1, field.values.shape[axis])
