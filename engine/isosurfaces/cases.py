"""How a contour crosses a cube, for each of the 256 ways in which its corners can lie inside.

Bit n of a corner's number is its step along axis n, and bit n of a case says that corner n is
inside. The contour's cuts with a face depend on that face's corners alone, so that neighbouring
cubes agree and leave no crack. The cuts join into loops, which are filled with triangles.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from ..numeric.arrays import Ints

# An edge of the cube is its lower corner and its axis. A face is its axis and its side, 0 or 1.
_EDGES = [(corner, axis) for axis in range(3) for corner in range(8) if not corner >> axis & 1]
_FACES = [(axis, side) for axis in range(3) for side in (0, 1)]
_MOST_TRIANGLES = 5

_Triangle = tuple[int, int, int]


class Cases(NamedTuple):
    edge_corner: Ints  # [12]
    edge_axis: Ints
    crossed: Ints  # [256], the number of edges that the contour crosses, and of its cuts
    crossed_edge: Ints  # [256, 12]. Cut n starts on this edge,
    cut_end: Ints  # ends on this one,
    cut_axis: Ints  # and lies in the face with this axis
    cut_side: Ints  # and this side.
    triangle_count: Ints  # [256]
    triangle_edges: Ints  # [256, 5, 3], anticlockwise seen from outside


@cache
def cases() -> Cases:
    table = Cases(
        edge_corner=np.array([corner for corner, _ in _EDGES], np.int32),
        edge_axis=np.array([axis for _, axis in _EDGES], np.int32),
        crossed=np.zeros(256, np.int32),
        crossed_edge=np.zeros((256, 12), np.int32),
        cut_end=np.zeros((256, 12), np.int32),
        cut_axis=np.zeros((256, 12), np.int32),
        cut_side=np.zeros((256, 12), np.int32),
        triangle_count=np.zeros(256, np.int32),
        triangle_edges=np.zeros((256, _MOST_TRIANGLES, 3), np.int32),
    )
    for case in range(1, 255):
        following: dict[int, int] = {}
        for axis, side in _FACES:
            for start, end in _cuts(case, axis, side):
                cut = len(following)
                following[start] = end
                table.crossed_edge[case, cut] = start
                table.cut_end[case, cut] = end
                table.cut_axis[case, cut] = axis
                table.cut_side[case, cut] = side
        table.crossed[case] = len(following)
        triangles = [triangle for loop in _loops(following) for triangle in next(_fillings(loop))]
        table.triangle_count[case] = len(triangles)
        table.triangle_edges[case, : len(triangles)] = triangles
    return table


def _cuts(case: int, axis: int, side: int) -> Iterator[tuple[int, int]]:
    """Each run of inside corners around the face is cut off, so two on a diagonal stay apart."""
    across = 1 << (axis + 1) % 3
    up = 1 << (axis + 2) % 3
    ring = [side << axis | step for step in (0, across, across | up, up)]
    if not side:
        ring.reverse()  # so that it is anticlockwise, seen from outside the cube
    inside = [case >> corner & 1 for corner in ring]
    for first in range(4):
        if inside[first] and not inside[first - 1]:
            after = next(n % 4 for n in range(first, first + 4) if not inside[n % 4])
            yield _edge(ring[first - 1], ring[first]), _edge(ring[after - 1], ring[after])


def _edge(corner: int, other: int) -> int:
    return _EDGES.index((min(corner, other), (corner ^ other).bit_length() - 1))


def _loops(following: dict[int, int]) -> Iterator[list[int]]:
    left = dict(following)
    while left:
        loop = [min(left)]
        while (edge := left.pop(loop[-1])) != loop[0]:
            loop.append(edge)
        yield loop


def _fillings(loop: list[int]) -> Iterator[list[_Triangle]]:
    """Triangulations with no diagonal in a face, where the next cube might lay one too."""
    if len(loop) < 3:
        yield []
        return
    for apex in range(1, len(loop) - 1):
        parts = loop[: apex + 1], loop[apex:]
        if not any(len(part) > 2 and _faces(part[0]) & _faces(part[-1]) for part in parts):
            for before in _fillings(parts[0]):
                for after in _fillings(parts[1]):
                    yield [*before, (loop[0], loop[apex], loop[-1]), *after]


def _faces(edge: int) -> set[tuple[int, int]]:
    corner, along = _EDGES[edge]
    return {(axis, corner >> axis & 1) for axis in range(3) if axis != along}
