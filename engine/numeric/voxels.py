"""What blocks the light, as a grid of extinction per Å.

Every occluder is a box with rounded edges: a sphere if the box is a point, a cylinder if it is a
line. Its mean cross-section, a quarter of its area, is spread over the voxels that it overlaps.
Unlike volume, that counts a thin ribbon fairly, and it adds up rightly in coarser levels.

An occluder's row: centre and radius; two axes, each with its half length; the third half length,
the cross-section, and two spares.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Doubles, Floats
from .kernels import helper, in_blocks, kernel
from .vectors import Vec, along, cross, dot, length, load, scale

BLOCK = 8  # voxels to a cell of the pyramid's coarsest level
_THINNEST = 0.7  # voxels; a smaller radius could fall between their centres
CROSS_SECTION = 13  # the column of an occluder's row that says how much light it blocks


class Occluders(NamedTuple):
    rows: Floats  # [occluders, 16]
    copies: Doubles  # [copies, 4, 4] to the scene


class Lattice(NamedTuple):
    corner: Vec
    voxel: float  # Å
    shape: tuple[int, int, int]  # along x, y and z


def occluders(
    centres: ArrayLike,
    radii: ArrayLike,
    halves: ArrayLike = 0.0,
    axes: ArrayLike = (1, 0, 0, 0, 1, 0),
) -> Floats:
    """Rows from half lengths [n, 3] and the first two axes [n, 6]."""
    rows = np.zeros((len(np.asarray(centres)), 16), np.float32)
    rows[:, :3] = centres
    rows[:, 3] = radii
    rows[:, [7, 11, 12]] = halves
    rows[:, [4, 5, 6, 8, 9, 10]] = axes
    r, a, b, c = rows[:, [3, 7, 11, 12]].T
    rows[:, CROSS_SECTION] = 2 * (a * b + b * c + c * a) + np.pi * r * (a + b + c + r)
    return rows


def fit_lattice(
    groups: Sequence[Occluders], finest: float, most: float, last_voxel: float | None = None
) -> Lattice:
    """Sizes and corners come from a fixed series, so that the voxels stay put as atoms move."""
    corners = []
    for rows, copies in groups:
        reach = float(rows[:, [3, 7, 11]].max()) + 1
        ranges = [(axis.min() - reach, axis.max() + reach) for axis in rows[:, :3].T]
        box = np.array(np.meshgrid(*ranges, [1.0])).reshape(4, 8)
        corners.append((copies @ box)[:, :3].transpose(0, 2, 1).reshape(-1, 3))
    low = np.vstack(corners).min(axis=0)
    high = np.vstack(corners).max(axis=0)
    needed = max(np.cbrt((high - low).prod() / most), (high - low).max() / 200, finest)
    voxel = finest * 2 ** (math.ceil(3 * math.log2(needed / finest)) / 3)
    if last_voxel is not None and 0.75 < last_voxel / voxel < 1.3:
        voxel = last_voxel
    first = np.floor(low / voxel / BLOCK - 0.6)
    last = np.ceil(high / voxel / BLOCK + 0.6)
    (x, y, z) = (first * BLOCK * voxel).tolist()
    (nx, ny, nz) = ((last - first) * BLOCK).astype(int).tolist()
    return Lattice((x, y, z), voxel, (nx, ny, nz))


def voxelize(groups: Sequence[Occluders], lattice: Lattice) -> Floats:
    """[z, y, x]. Each thread fills a slab of its own."""
    grid = np.zeros(lattice.shape[::-1], np.float32)

    def fill(start: int, stop: int) -> None:
        for rows, copies in groups:
            _splat(rows, copies, lattice, grid, start, stop)

    in_blocks(fill, len(grid), max(len(grid) // 4, 1))
    return grid


@helper
def _turned(copies: Doubles, copy: int, vector: Vec) -> Vec:
    turn = copies[copy]
    return dot(load(turn, 0), vector), dot(load(turn, 1), vector), dot(load(turn, 2), vector)


@helper
def _span(centre: float, reach: float, first: int, stop: int) -> tuple[int, int]:
    return max(math.ceil(centre - reach), first), min(math.floor(centre + reach) + 1, stop)


@kernel
def _splat(
    rows: Floats, copies: Doubles, lattice: Lattice, grid: Floats, start: int, stop: int
) -> None:
    size = 1 / lattice.voxel
    for copy in range(len(copies)):
        shift = along(
            (copies[copy, 0, 3], copies[copy, 1, 3], copies[copy, 2, 3]), lattice.corner, -1.0
        )
        for row in range(len(rows)):
            place = along(shift, _turned(copies, copy, load(rows, row)), 1.0)
            x, y, z = along((-0.5, -0.5, -0.5), place, size)
            a, b, c = rows[row, 7] * size, rows[row, 11] * size, rows[row, 12] * size
            r = max(rows[row, 3] * size, _THINNEST)
            if not start - 1 < z + (a + b + c + r) or not z - (a + b + c + r) < stop:
                continue
            u = _turned(copies, copy, load(rows, row, 4))
            v = _turned(copies, copy, load(rows, row, 8))
            w = cross(u, v)
            # Of the rounded box, with its surface blurred over one voxel.
            volume = 8 * (a * b * c + r * (a * b + b * c + c * a))
            volume += (
                2 * math.pi * (r * r + 1 / 12) * (a + b + c) + math.pi * r * (4 * r * r + 1) / 3
            )
            density = rows[row, CROSS_SECTION] * size**3 / volume
            reach = along(along(scale(_absolute(u), a), _absolute(v), b), _absolute(w), c)
            for k in range(*_span(z, reach[2] + r + 0.5, start, stop)):
                for j in range(*_span(y, reach[1] + r + 0.5, 0, grid.shape[1])):
                    for i in range(*_span(x, reach[0] + r + 0.5, 0, grid.shape[2])):
                        offset = i - x, j - y, k - z
                        beyond = (
                            max(abs(dot(offset, u)) - a, 0.0),
                            max(abs(dot(offset, v)) - b, 0.0),
                            max(abs(dot(offset, w)) - c, 0.0),
                        )
                        grid[k, j, i] += density * min(max(r + 0.5 - length(beyond), 0.0), 1.0)


@helper
def _absolute(vector: Vec) -> Vec:
    return abs(vector[0]), abs(vector[1]), abs(vector[2])
