"""Marching cubes (Lorensen and Cline, 1987), with one vertex to each crossed edge of the grid."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..numeric.arrays import Bytes, Doubles, Floats, Ints
from ..numeric.kernels import helper, kernel
from ..runtime.errors import InputError
from .cases import Cases, cases

_MARGIN = 1e-3  # of an edge. It keeps vertices apart where a grid point lies on the level.
_UNKNOWN = 256  # a bit above those of the eight corners

_Point = tuple[int, int, int]


class Contour(NamedTuple):
    vertices: Floats  # [n, 3]
    normals: Floats  # [n, 3], of unit length, out of the inside
    triangles: Ints  # [m, 3], anticlockwise seen from outside
    lines: Ints  # [k, 2], the cuts with the grid's planes, each once: a chicken-wire mesh


class _Grid(NamedTuple):
    values: Floats
    level: float
    sign: float  # 1 if the inside is above the level, -1 if it is below
    origin: Doubles
    axes: Doubles
    reciprocal: Doubles  # takes a slope along the axes to a gradient in space


def contour(
    values: ArrayLike,
    level: float,
    origin: ArrayLike = (0.0, 0.0, 0.0),
    axes: ArrayLike = 1.0,
    *,
    below: bool = False,
    most_triangles: int = 50_000_000,
) -> Contour:
    """The surface around the values that are above `level`, or with `below` those below it.

    `values[i, j, k]` lies at `origin + (i, j, k) @ axes`; a single number for `axes` is the step
    of a cubic grid. A cube with a corner that is NaN or infinite is left out. The surface is closed
    but for where it meets such a cube or the grid's edge.
    """
    grid_values = np.require(values, np.float32, ["C", "W"])
    if grid_values.ndim != 3:
        raise ValueError(f"A grid has three dimensions, not the shape {grid_values.shape}.")
    steps = np.array(axes, np.float64, order="C")
    if steps.ndim == 0:
        steps = steps * np.eye(3)
    grid = _Grid(
        grid_values,
        float(level),
        -1.0 if below else 1.0,
        np.array(origin, np.float64),
        steps,
        np.ascontiguousarray(np.linalg.inv(steps).T),
    )
    table = cases()
    cubes = np.zeros([max(size - 1, 0) for size in grid_values.shape], np.uint8)
    tally = np.zeros(256, np.int64)
    if cubes.size:
        _classify(grid, cubes, tally)
    triangle_count = int(tally @ table.triangle_count)
    if triangle_count > most_triangles:
        raise InputError(
            f"The contour at {level:g} has {triangle_count:,} triangles, and the limit is "
            f"{most_triangles:,}. Choose a level further from the noise, or a smaller region."
        )
    room = int(tally @ table.crossed)  # enough even if no two cubes shared a vertex or a line
    out = Contour(
        np.empty((room, 3), np.float32),
        np.empty((room, 3), np.float32),
        np.empty((triangle_count, 3), np.int32),
        np.empty((room, 2), np.int32),
    )
    made = np.full((2, *grid_values.shape[1:], 3), -1, np.int32)
    vertex_count, line_count = _march(grid, table, cubes, made, np.empty(12, np.int32), out)
    is_mirrored = np.linalg.det(steps) < 0
    return Contour(
        out.vertices[:vertex_count].copy(),
        out.normals[:vertex_count].copy(),
        out.triangles[:, ::-1].copy() if is_mirrored else out.triangles,
        out.lines[:line_count].copy(),
    )


@kernel
def _classify(grid: _Grid, cubes: Bytes, tally: NDArray[np.int64]) -> None:
    """Give each crossed cube its case, and count the cubes of each case."""
    for i in range(cubes.shape[0]):
        for j in range(cubes.shape[1]):
            lower = _face_bits(grid, i, j, 0)
            for k in range(cubes.shape[2]):
                upper = _face_bits(grid, i, j, k + 1)
                case = lower | upper << 4
                lower = upper
                if 0 < case < 255:
                    cubes[i, j, k] = case
                    tally[case] += 1


@helper
def _face_bits(grid: _Grid, i: int, j: int, k: int) -> int:
    bits = 0
    for corner in range(4):
        value = grid.values[i + (corner & 1), j + (corner >> 1), k]
        bits |= int(grid.sign * (value - grid.level) > 0) << corner
        bits |= 0 if math.isfinite(value) else _UNKNOWN
    return bits


@kernel
def _march(
    grid: _Grid, table: Cases, cubes: Bytes, made: Ints, vertex_on: Ints, out: Contour
) -> tuple[int, int]:
    """`made` has the vertex on each edge that starts in the two planes around the current slab."""
    vertices = triangles = lines = 0
    slab_start = 0
    for i in range(cubes.shape[0]):
        # What an earlier plane has left in `made` is told by its number, and need not be wiped.
        last_slab_start = slab_start
        slab_start = vertices
        for j in range(cubes.shape[1]):
            for k in range(cubes.shape[2]):
                case = cubes[i, j, k]
                if case == 0:
                    continue
                for n in range(table.crossed[case]):
                    edge = table.crossed_edge[case, n]
                    corner = table.edge_corner[edge]
                    axis = table.edge_axis[edge]
                    start = i + (corner & 1), j + (corner >> 1 & 1), k + (corner >> 2)
                    slot = start[0] & 1, start[1], start[2], axis
                    is_shared_with_last_slab = start[0] == i and axis != 0
                    if made[slot] < (last_slab_start if is_shared_with_last_slab else slab_start):
                        _place(grid, start, axis, out, vertices)
                        made[slot] = vertices
                        vertices += 1
                    vertex_on[edge] = made[slot]
                for n in range(table.triangle_count[case]):
                    for corner in range(3):
                        edge = table.triangle_edges[case, n, corner]
                        out.triangles[triangles, corner] = vertex_on[edge]
                    triangles += 1
                for n in range(table.crossed[case]):
                    beyond = _moved((i, j, k), table.cut_axis[case, n], 1)
                    is_drawn_there = _holds(cubes, beyond) and cubes[beyond] != 0
                    if table.cut_side[case, n] == 0 or not is_drawn_there:
                        out.lines[lines, 0] = vertex_on[table.crossed_edge[case, n]]
                        out.lines[lines, 1] = vertex_on[table.cut_end[case, n]]
                        lines += 1
    return vertices, lines


@helper
def _place(grid: _Grid, start: _Point, axis: int, out: Contour, vertex: int) -> None:
    """Put a vertex on the edge that leaves `start` along `axis`."""
    end = _moved(start, axis, 1)
    rise = np.float64(grid.values[end]) - grid.values[start]
    share = min(max((grid.level - grid.values[start]) / rise, _MARGIN), 1 - _MARGIN)
    for n in range(3):
        corner = start[0] * grid.axes[0, n] + start[1] * grid.axes[1, n]
        corner += start[2] * grid.axes[2, n]
        out.vertices[vertex, n] = grid.origin[n] + corner + share * grid.axes[axis, n]
    x = y = z = 0.0
    for n in range(3):
        slope = (1 - share) * _slope(grid.values, start, n) + share * _slope(grid.values, end, n)
        if n == axis and slope * rise <= 0:  # a feature thinner than the differences reach
            slope = _MARGIN * rise
        x += slope * grid.reciprocal[n, 0]
        y += slope * grid.reciprocal[n, 1]
        z += slope * grid.reciprocal[n, 2]
    scale = -grid.sign / math.sqrt(x * x + y * y + z * z)
    out.normals[vertex, 0] = x * scale
    out.normals[vertex, 1] = y * scale
    out.normals[vertex, 2] = z * scale


@helper
def _slope(values: Floats, point: _Point, axis: int) -> float:
    """A central difference, or a one-sided one beside an unknown value or the grid's edge."""
    rise = 0.0
    run = 0
    for step in range(-1, 2, 2):
        other = _moved(point, axis, step)
        if _holds(values, other) and math.isfinite(values[other]):
            rise += step * (np.float64(values[other]) - values[point])
            run += 1
    return rise / run


@helper
def _moved(point: _Point, axis: int, step: int) -> _Point:
    return (
        point[0] + step * (axis == 0),
        point[1] + step * (axis == 1),
        point[2] + step * (axis == 2),
    )


@helper
def _holds(array: Floats | Bytes, point: _Point) -> bool:
    shape = array.shape
    return 0 <= point[0] < shape[0] and 0 <= point[1] < shape[1] and 0 <= point[2] < shape[2]
