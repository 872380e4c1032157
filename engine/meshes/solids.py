"""Spheres, cylinders and boxes as triangles. The more there are of them, the coarser each is."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..numeric.arrays import Doubles, Floats, Ints
from ..runtime.errors import InputError

MOST_VERTICES = 30_000_000  # they take about 2 GB of the 4 that a .glb file can hold
_THIN = 0.35  # Å; a sphere or a cylinder with no larger radius needs fewer triangles


class Solid(NamedTuple):
    """Along a sharp edge or a change of colour a vertex is there twice, in the very same place."""

    vertices: Floats  # [n, 3]
    normals: Floats
    colors: Floats  # sRGB, from 0 to 1
    triangles: Ints  # [m, 3], anticlockwise seen from outside


def solid(vertices: Any, normals: Any, colors: Any, triangles: Any) -> Solid:
    """From arrays of any type and shape that end in 3. Normals and colours are broadcast."""
    shape = np.shape(vertices)
    places, directions, shades = (
        np.broadcast_to(each, shape).astype(np.float32).reshape(-1, 3)
        for each in (vertices, normals, colors)
    )
    return Solid(places, unit(directions), shades, np.reshape(triangles, (-1, 3)).astype(np.int32))


NOTHING = Solid(*np.empty((3, 0, 3), np.float32), np.empty((0, 3), np.int32))  # type: ignore[call-arg]


def joined(solids: Sequence[Solid]) -> Solid:
    solids = [NOTHING, *solids]
    sizes = [len(each.vertices) for each in solids]
    check_size(sum(sizes))
    starts = np.cumsum([0, *sizes[:-1]], dtype=np.int32)
    return Solid(
        np.concatenate([each.vertices for each in solids]),
        np.concatenate([each.normals for each in solids]),
        np.concatenate([each.colors for each in solids]),
        np.concatenate([each.triangles + at for each, at in zip(solids, starts, strict=True)]),
    )


def check_size(vertices: int) -> None:
    if vertices > MOST_VERTICES:
        raise InputError(
            f"The meshes would have more than {MOST_VERTICES:,} vertices, which is the limit. "
            "Show fewer atoms or less of a map, or choose a style such as surface or ribbon."
        )


def spheres(centres: Any, radii: Any, colors: Any) -> Solid:
    """Each has the volume of the true sphere."""
    from trimesh.creation import icosphere

    count = len(centres)
    weight = count * (4 if np.median(radii) <= _THIN else 1) if count else 0
    ball = icosphere(sum(weight <= most for most in (300, 8_000, 200_000)))
    directions = np.array(ball.vertices, np.float32)
    check_size(count * len(directions))
    growth = float(np.cbrt(4 / 3 * math.pi / ball.volume))
    vertices = centres[:, None] + growth * radii[:, None, None] * directions
    return solid(vertices, directions, colors[:, None], _repeated(ball.faces, vertices))


def cylinders(starts: Any, ends: Any, radii: Any, colors: Any, end_colors: Any = None) -> Solid:
    """With flat ends. Given `end_colors`, each half has a colour of its own."""
    sides = 16 if len(starts) <= 1_000 else 10 if len(starts) <= 30_000 else 6
    is_halved = end_colors is not None and not np.array_equal(colors, end_colors)
    # Rings, by their shares of the way. The first and the last are those of the flat ends.
    shares = np.array([0, 0, 0.5, 0.5, 1, 1] if is_halved else [0, 0, 1, 1], np.float32)
    axes, outwards, vertices = _rings(starts, ends, radii, shares, sides)
    normals = np.repeat(outwards[:, None], len(shares), axis=1)
    normals[:, 0] = -axes[:, None]
    normals[:, -1] = axes[:, None]
    halves = np.stack([colors, end_colors if is_halved else colors], axis=1)
    paint = np.repeat(halves, len(shares) // 2, axis=1)[:, :, None]
    rings = np.arange(len(shares) * sides).reshape(-1, sides)
    faces = [lids(rings[:1, ::-1]), bands(rings[1:-1:2], rings[2::2]), lids(rings[-1:])]
    has_length = np.any(starts != ends, axis=1)
    vertices = vertices[has_length]
    triangles = _repeated(np.concatenate(faces), vertices)
    return solid(vertices, normals[has_length], paint[has_length], triangles)


def wires(starts: Any, ends: Any, radius: float, colors: Any) -> Solid:
    """Three-sided rods, which take an eighth of a cylinder's bytes."""
    has_length = np.any(starts != ends, axis=1)
    radii = np.full(np.count_nonzero(has_length), radius, np.float32)
    shares = np.array([0, 1], np.float32)
    _, outwards, vertices = _rings(starts[has_length], ends[has_length], radii, shares, 3)
    rings = np.arange(6).reshape(2, 3)
    faces = [lids(rings[:1, ::-1]), bands(rings[:1], rings[1:]), lids(rings[1:])]
    triangles = _repeated(np.concatenate(faces), vertices)
    return solid(vertices, outwards[:, None], colors[has_length, None, None], triangles)


def boxes(centres: Any, halves: Any, colors: Any) -> Solid:
    """`halves` is [boxes, 3, 3]: from the centre to three faces, in right-handed order."""
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    corners = np.zeros((6, 4, 3), np.float32)
    facing = np.zeros((6, 4, 3), np.float32)
    for face, (axis, side) in enumerate(product(range(3), (-1, 1))):
        corners[face, :, axis] = facing[face, :, axis] = side
        corners[face][:, [(axis + 1) % 3, (axis + 2) % 3]] = square[::side]
    vertices = centres[:, None] + corners.reshape(-1, 3) @ halves
    triangles = _repeated(lids(np.arange(24).reshape(6, 4)), vertices)
    return solid(vertices, facing.reshape(-1, 3) @ halves, colors[:, None], triangles)


def bands(lower: Any, upper: Any) -> Ints:
    """Triangles between rings of vertex numbers, [rings, sides], anticlockwise seen from above."""
    lower_next = np.roll(lower, -1, axis=-1)
    upper_next = np.roll(upper, -1, axis=-1)
    corners = lower, lower_next, upper_next, lower, upper_next, upper
    return np.stack(corners, axis=-1).reshape(-1, 3).astype(np.int32)


def lids(rings: Any) -> Ints:
    """Triangles that fill convex rings, facing the side from which they are anticlockwise."""
    first = np.broadcast_to(rings[:, :1], rings[:, 2:].shape)
    return np.stack([first, rings[:, 1:-1], rings[:, 2:]], axis=-1).reshape(-1, 3).astype(np.int32)


def unit(vectors: Any) -> Any:
    """One of no length becomes the x axis."""
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    has_length = lengths > 1e-12
    along_x = np.array([1, 0, 0], vectors.dtype)
    return np.where(has_length, vectors / np.where(has_length, lengths, 1), along_x)


def perpendicular(directions: Any) -> Any:
    least = np.abs(directions).argmin(axis=-1)
    return unit(np.cross(directions, np.eye(3, dtype=directions.dtype)[least]))


def _rings(
    starts: Any, ends: Any, radii: Any, shares: Floats, sides: int
) -> tuple[Doubles, Doubles, Doubles]:
    """Each cylinder's axis, its directions outwards, and its vertices: [rings, sides, 3]."""
    check_size(len(starts) * len(shares) * sides)
    axes = unit(ends - starts)
    first = perpendicular(axes)
    angles = np.linspace(0, math.tau, sides, endpoint=False, dtype=np.float32)[:, None]
    outwards = np.cos(angles) * first[:, None] + np.sin(angles) * np.cross(axes, first)[:, None]
    growth = math.sqrt(math.tau / sides / math.sin(math.tau / sides))  # to the circle's area
    middles = starts[:, None] + shares[:, None] * (ends - starts)[:, None]
    return axes, outwards, middles[:, :, None] + (growth * radii[:, None, None] * outwards)[:, None]


def _repeated(triangles: Any, vertices: Any) -> Any:
    """One shape's triangles, for each of the shapes that `vertices` has along its first axis."""
    each = math.prod(vertices.shape[1:-1])
    return (
        np.asarray(triangles, np.int32)
        + each * np.arange(len(vertices), dtype=np.int32)[:, None, None]
    )
