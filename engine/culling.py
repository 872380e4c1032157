"""Leaving out spheres that others hide, for renderers in software, which shade every one in full.

Each sphere marks the cells of a coarse depth buffer that it covers entirely. A sphere is hidden if
every cell that it touches is so covered from nearer than its own front. No pixel changes.
"""

import math

import numpy as np

from .arrays import Doubles, Floats, Ints
from .kernels import helper, in_blocks, kernel


def visible_spheres(
    centres: Floats,
    radii: Floats,
    views: Doubles,
    plane: tuple[float, ...],
    size: tuple[int, int],
    flat: bool,
) -> list[Ints]:
    """The rows to draw for each of the matrices `views`. `plane` is that of lib/camera.glsl."""
    depth = (
        1.0 if flat else max(-float(np.median(views[:, 2, :3] @ centres[0] + views[:, 2, 3])), 1.0)
    )
    # Cells of half a radius are fine enough to find most of what is hidden.
    cell = max(float(radii[0]) / (plane[1] * depth) / 2.5, 1.0)
    lens = np.array([1 / (plane[0] * cell), 1 / (plane[1] * cell), plane[2], plane[3], flat])
    shape = math.ceil(size[1] / cell), math.ceil(size[0] / cell)

    def cover_by(start: int, stop: int) -> Floats:
        cover = np.full(shape, np.inf, np.float32)
        for view in views:
            _cover(centres[start:stop], radii[start:stop], view, lens, cover)
        return cover

    def left_of(start: int, stop: int) -> list[Ints]:
        return [
            _uncovered(centres[start:stop], radii[start:stop], view, lens, cover) + start
            for view in views
        ]

    least = max(len(radii) // 2, 1)
    cover = np.minimum.reduce(in_blocks(cover_by, len(radii), least))
    return [
        np.concatenate(parts) for parts in zip(*in_blocks(left_of, len(radii), least), strict=True)
    ]


@helper
def _project(
    centres: Floats, row: int, view: Doubles, lens: Doubles
) -> tuple[float, float, float, float, float]:
    """The place in cells, the depth, cells to an Å there, and how far off the axis it is."""
    a, b, c = centres[row, 0], centres[row, 1], centres[row, 2]
    x = view[0, 0] * a + view[0, 1] * b + view[0, 2] * c + view[0, 3]
    y = view[1, 0] * a + view[1, 1] * b + view[1, 2] * c + view[1, 3]
    depth = -(view[2, 0] * a + view[2, 1] * b + view[2, 2] * c + view[2, 3])
    shrink = 1.0 if lens[4] else 1 / max(depth, 1e-3)
    slant = 0.0 if lens[4] else (x * x + y * y) * shrink * shrink
    return (x * shrink - lens[2]) * lens[0], (y * shrink - lens[3]) * lens[1], depth, shrink, slant


@kernel
def _cover(centres: Floats, radii: Floats, view: Doubles, lens: Doubles, cover: Floats) -> None:
    """A ray through a sphere's disc, across the view, has met the sphere by that depth."""
    for row in range(len(radii)):
        x, y, depth, shrink, _ = _project(centres, row, view, lens)
        if depth < radii[row] + 0.2:
            continue
        reach = radii[row] * shrink * min(lens[0], lens[1])
        for j in range(max(math.ceil(y - reach), 0), min(math.floor(y + reach), cover.shape[0])):
            half = math.sqrt(max(reach * reach - (abs(j + 0.5 - y) + 0.5) ** 2, 0.0))
            for i in range(max(math.ceil(x - half), 0), min(math.floor(x + half), cover.shape[1])):
                cover[j, i] = min(cover[j, i], depth)


@kernel
def _uncovered(centres: Floats, radii: Floats, view: Doubles, lens: Doubles, cover: Floats) -> Ints:
    rows, count = np.empty(len(radii), np.int32), 0
    for row in range(len(radii)):
        x, y, depth, _, slant = _project(centres, row, view, lens)
        front = depth - radii[row]
        seen = front < 0.2
        reach = (
            radii[row]
            * max(lens[0], lens[1])
            * math.sqrt(1 + slant)
            / (1.0 if lens[4] else max(front, 0.2))
        )
        for j in range(max(math.floor(y - reach), 0), min(math.ceil(y + reach), cover.shape[0])):
            if seen:
                break
            half = math.sqrt(max(reach * reach - max(abs(j + 0.5 - y) - 0.5, 0.0) ** 2, 0.0))
            for i in range(max(math.floor(x - half), 0), min(math.ceil(x + half), cover.shape[1])):
                seen |= cover[j, i] > front
        rows[count] = row
        count += seen
    return rows[:count]
