"""A pinhole camera and closed-form ray casting."""

import numpy as np

FRONT = {"position": (0, 0, 50), "target": (0, 0, 0), "up": (0, 1, 0)}


def flat(height, **camera):
    return FRONT | {"projection": "orthographic", "height": height} | camera


def pixel_rays(size, position, target, up, projection="perspective", fov=30, height=None):
    """Origins and unit directions, top row first, and each ray's depth per unit of length."""
    forward = np.subtract(target, position) / np.linalg.norm(np.subtract(target, position))
    right = np.cross(forward, up) / np.linalg.norm(np.cross(forward, up))
    row, column = np.indices(size[::-1]).reshape(2, -1, 1) + 0.5
    across = (
        (column - size[0] / 2) * right + (size[1] / 2 - row) * np.cross(right, forward)
    ) / size[1]
    if projection == "orthographic":
        return position + height * across, forward + 0 * across, np.ones(len(across))
    directions = forward + 2 * np.tan(np.radians(fov) / 2) * across
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    return position + 0 * across, directions, directions @ forward


def hit_sphere(origins, directions, centre, radius):
    ahead = ((centre - origins) * directions).sum(axis=1)
    square = radius**2 - ((centre - origins) ** 2).sum(axis=1) + ahead**2
    return np.where(square > 0, ahead - np.sqrt(np.abs(square)), np.inf)


def hit_cylinder(origins, directions, start, end, radius):
    length = np.linalg.norm(end - start)
    axis = (end - start) / length
    o, d = np.cross(origins - start, axis), np.cross(directions, axis)
    a, b, c = (d * d).sum(axis=1), (o * d).sum(axis=1), (o * o).sum(axis=1) - radius**2
    t = (-b - np.sqrt(np.abs(b * b - a * c))) / a
    along = (origins + t[:, None] * directions - start) @ axis
    return np.where((b * b > a * c) & (along > 0) & (along < length), t, np.inf)


def misfit(drawn, expected):
    """|drawn − expected| at the pixels that either covers; inf where only one does."""
    drawn = drawn.ravel()
    covered = np.isfinite(drawn) | np.isfinite(expected)
    assert covered.sum() > 500
    return np.abs(drawn[covered] - expected[covered])


def pinholes(depth, jump=0.5):
    """Pixels that lie far behind all eight of their neighbours."""
    rows, columns = depth.shape
    shifts = [(i, j) for i in range(3) for j in range(3) if (i, j) != (1, 1)]
    around = np.max([depth[i : rows - 2 + i, j : columns - 2 + j] for i, j in shifts], axis=0)
    return np.argwhere(depth[1:-1, 1:-1] > around + jump) + 1
