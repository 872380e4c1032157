"""Carrying points to another frame, by the turn, shift and swelling that best fit a wall."""

import math
from typing import NamedTuple

import numpy as np

from ..numeric.arrays import Doubles, Ints
from ..numeric.kernels import helper, kernel
from ..numeric.vectors import Vec, add, along, cross, dot, length, load, scale, store, sub, unit

_PARTNERS = 6  # wall atoms that each is compared with
_ROUNDS = 3  # of reweighting, by which wall atoms that move on their own are ignored
_TURNS = 18  # of Jacobi's method; it converges quadratically, and needs about 12

_Rows = tuple[Vec, Vec, Vec]


class _Motion(NamedTuple):
    """It takes the point `source` to `target`, and each axis of `before` to that of `after`."""

    source: Vec
    target: Vec
    before: _Rows
    after: _Rows


@kernel
def carry(old: Doubles, new: Doubles, first: Ints, points: Doubles, walls: Ints) -> Doubles:
    """Each point moves with one of `walls`. A wall is the rows `first[wall]:first[wall + 1]`."""
    weights = np.empty(len(old))
    moved = np.empty((len(points), 3))
    row = 0
    while row < len(points):  # the points of a wall that lie together share its fit
        wall = walls[row]
        start = first[wall]
        stop = first[wall + 1]
        for atom in range(start, stop):
            weights[atom] = _steadiness(old, new, start, stop, atom)
        for _ in range(_ROUNDS):
            motion = _fit(old, new, weights, start, stop)
            for atom in range(start, stop):
                misfit = sub(_moved(motion, load(old, atom)), load(new, atom))
                weights[atom] = 1 / (1 + dot(misfit, misfit))  # Cauchy's, on a scale of 1 Å
        while row < len(points) and walls[row] == wall:
            store(moved, row, 0, _moved(motion, load(points, row)))
            row += 1
    return moved


@helper
def _steadiness(old: Doubles, new: Doubles, start: int, stop: int, atom: int) -> float:
    """Near 1 for an atom that keeps its distances to others of its wall, near 0 for a stray."""
    size = stop - start
    total = 0.0
    for partner in range(_PARTNERS):
        other = start + (atom - start + 1 + partner * (size - 1) // _PARTNERS) % size
        was = length(sub(load(old, other), load(old, atom)))
        change = length(sub(load(new, other), load(new, atom))) - was
        total += 1 / (1 + change * change)
    return (total / _PARTNERS) ** 2


@helper
def _moved(motion: _Motion, point: Vec) -> Vec:
    offset = sub(point, motion.source)
    moved = motion.target
    for axis in range(3):
        moved = along(moved, motion.after[axis], dot(offset, motion.before[axis]))
    return moved


@helper
def _fit(old: Doubles, new: Doubles, weights: Doubles, start: int, stop: int) -> _Motion:
    """By weighted least squares. It never mirrors."""
    source = target = x = y = z = (0.0, 0.0, 0.0)
    total = spread = 0.0
    for atom in range(start, stop):
        total += weights[atom]
        source = add(source, scale(load(old, atom), weights[atom]))
        target = add(target, scale(load(new, atom), weights[atom]))
    source = scale(source, 1 / total)
    target = scale(target, 1 / total)
    for atom in range(start, stop):
        offset = sub(load(old, atom), source)
        weighted = scale(sub(load(new, atom), target), weights[atom])
        spread += weights[atom] * dot(offset, offset)
        x = along(x, weighted, offset[0])
        y = along(y, weighted, offset[1])
        z = along(z, weighted, offset[2])
    before, (x, y, z) = _singular_axes((x, y, z))
    swelling = (length(x) + length(y) + length(z)) / spread
    x = unit(x)
    y = unit(y)
    after = scale(x, swelling), scale(y, swelling), scale(cross(x, y), swelling)
    return _Motion(source, target, before, after)


@helper
def _singular_axes(rows: _Rows) -> tuple[_Rows, _Rows]:
    """A rotation, and its product with the matrix `rows`, whose rows are then at right angles.

    The shortest comes last. This is the one-sided Jacobi method for singular values.
    """
    axes = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
    for _ in range(_TURNS):
        x = rows[0]
        y = rows[1]
        difference = dot(x, x) - dot(y, y)
        twice = 2 * dot(x, y)
        root = math.copysign(math.sqrt(difference * difference + twice * twice), difference)
        tangent = twice / (difference + root) if twice else 0.0
        rows = _turned(rows, tangent)
        axes = _turned(axes, tangent)
    for _ in range(2):
        if length(rows[2]) > min(length(rows[0]), length(rows[1])):
            rows = _turned(rows, 0.0)
            axes = _turned(axes, 0.0)
    return axes, rows


@helper
def _turned(rows: _Rows, tangent: float) -> _Rows:
    """The first two are turned in their plane. Then the first goes last, to bring on a new pair."""
    x, y, z = rows
    cosine = 1 / math.sqrt(1 + tangent * tangent)
    return scale(along(y, x, -tangent), cosine), z, scale(along(x, y, tangent), cosine)
