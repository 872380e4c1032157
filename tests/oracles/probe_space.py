"""The solvent-excluded surface by its definition, sharing no code with the product.

A point is outside the molecule if it lies within one probe radius of the space open to the
probe's centre. The nearest point of that space lies on a grown atom, on the circle where two
meet, or where three meet, so trying all of these gives the distance.
"""

import itertools

import numba
import numpy as np


def open_corners(centres, grown):
    """Every point on three grown atoms and within no other."""
    touch = np.linalg.norm(centres[:, None] - centres, axis=2) < grown[:, None] + grown
    triples = [
        (i, j, k)
        for i in range(len(grown))
        for j, k in itertools.combinations(np.flatnonzero(touch[i, :i]), 2)
        if touch[j, k]
    ]
    i, j, k = np.array(triples, dtype=int).reshape(-1, 3).T
    u, v = centres[j] - centres[i], centres[k] - centres[i]
    normal = np.cross(u, v)
    size = np.maximum((normal**2).sum(axis=1, keepdims=True), 1e-20)
    a = ((u**2).sum(axis=1) + grown[i] ** 2 - grown[j] ** 2)[:, None] / 2
    b = ((v**2).sum(axis=1) + grown[i] ** 2 - grown[k] ** 2)[:, None] / 2
    foot = (a * np.cross(v, normal) + b * np.cross(normal, u)) / size
    square = grown[i] ** 2 - (foot**2).sum(axis=1)
    real = (square > 0) & (size[:, 0] > 1e-12)
    rise = (normal * np.sqrt(np.abs(square)[:, None] / size))[real]
    points = np.concatenate([(centres[i] + foot)[real] + sign * rise for sign in (1, -1)])
    return points[_all_open(points, centres, grown)]


@numba.njit
def _is_open(x, y, z, centres, grown):
    for n in range(len(grown)):
        gap = (x - centres[n, 0]) ** 2 + (y - centres[n, 1]) ** 2 + (z - centres[n, 2]) ** 2
        if gap < grown[n] ** 2 - 1e-8:
            return False
    return True


@numba.njit
def _all_open(points, centres, grown):
    return np.array([_is_open(p[0], p[1], p[2], centres, grown) for p in points], dtype=np.bool_)


@numba.njit
def clearance(point, centres, grown, corners, probe):
    """Positive outside the molecule, and never more than the distance to it; else 0."""
    x, y, z = point
    gaps = np.sqrt((centres[:, 0] - x) ** 2 + (centres[:, 1] - y) ** 2 + (centres[:, 2] - z) ** 2)
    if (gaps - grown).min() >= 0:
        return (gaps - grown).min() + probe
    close = gaps < grown + probe
    centres, grown, gaps, best = centres[close], grown[close], gaps[close], probe**2
    for c in corners:
        best = min(best, (c[0] - x) ** 2 + (c[1] - y) ** 2 + (c[2] - z) ** 2)
    for i in range(len(grown)):
        if (gaps[i] - grown[i]) ** 2 >= best:
            continue
        ox, oy, oz = x - centres[i, 0], y - centres[i, 1], z - centres[i, 2]
        s = grown[i] / gaps[i] - 1
        if _is_open(x + s * ox, y + s * oy, z + s * oz, centres, grown):
            best = (gaps[i] - grown[i]) ** 2
        for j in range(i):
            ax, ay, az = (
                centres[j, 0] - centres[i, 0],
                centres[j, 1] - centres[i, 1],
                centres[j, 2] - centres[i, 2],
            )
            d = np.sqrt(ax * ax + ay * ay + az * az)
            if not abs(grown[i] - grown[j]) < d < grown[i] + grown[j]:
                continue
            ax, ay, az = ax / d, ay / d, az / d
            level = (d * d + grown[i] ** 2 - grown[j] ** 2) / (2 * d)
            radius, h = np.sqrt(grown[i] ** 2 - level**2), ox * ax + oy * ay + oz * az
            rho = np.sqrt(max(gaps[i] ** 2 - h * h, 1e-20))
            square, s = (h - level) ** 2 + (rho - radius) ** 2, radius / rho
            t = level - s * h
            qx, qy, qz = (s - 1) * ox + t * ax, (s - 1) * oy + t * ay, (s - 1) * oz + t * az
            if square < best and _is_open(x + qx, y + qy, z + qz, centres, grown):
                best = square
    return probe - np.sqrt(best)


@numba.njit
def _march(origins, directions, centres, grown, corners, probe, far):
    result = np.full(len(origins), np.inf)
    for ray in range(len(origins)):
        t = 0.0
        while t < far:
            step = clearance(origins[ray] + t * directions[ray], centres, grown, corners, probe)
            if step < 1e-5:
                result[ray] = t
                break
            t += max(step, 2e-3)
    return result


@numba.njit
def _inside(points, centres, grown, corners, probe):
    return np.array([clearance(p, centres, grown, corners, probe) < 1e-12 for p in points])


def first_hits(origins, directions, atoms, probe, far=200.0):
    """The distance along each unit ray to the surface of [x, y, z, radius] atoms, or inf."""
    centres, grown = atoms[:, :3].copy(), atoms[:, 3] + probe
    return _march(origins, directions, centres, grown, open_corners(centres, grown), probe, far)


def inside(points, atoms, probe):
    centres, grown = atoms[:, :3].copy(), atoms[:, 3] + probe
    return _inside(points, centres, grown, open_corners(centres, grown), probe)
