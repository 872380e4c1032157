"""Colouring a surface's mesh by the spheres under it."""

from typing import Any

import numpy as np

from ..numeric.arrays import Doubles, Floats, Ints
from ..surface import OUTER, SurfaceGeometry

_NEIGHBOURS = 8
_TOUCHING = 0.02  # Å; a sphere that is this near has its full weight
_BLOCK = 200_000  # vertices at a time


def blended_colors(surface: SurfaceGeometry, vertices: Doubles, colors: Any) -> tuple[Floats, Ints]:
    """For each vertex of the outer surface a colour, and its nearest sphere.

    `colors` has a row to each sphere. As in the picture, a vertex on a sphere has that colour, and
    one between spheres has a blend.
    """
    from scipy.spatial import KDTree

    exposed = np.unique(surface.graph.patch_atom[surface.patch_region == OUTER])
    radii = surface.spheres.radii[exposed] - surface.spheres.probe
    tree = KDTree(surface.spheres.centres[exposed] + surface.origin)
    ranks = list(range(1, min(_NEIGHBOURS, len(exposed)) + 1))
    blended = np.empty((len(vertices), 3), np.float32)
    nearest = np.empty(len(vertices), np.int32)
    for start in range(0, len(vertices), _BLOCK):
        block = slice(start, start + _BLOCK)
        distances, near = tree.query(vertices[block], ranks)
        gaps = distances - radii[near]
        weights = np.maximum(gaps, _TOUCHING) ** -2
        weights /= weights.sum(axis=1, keepdims=True)
        blended[block] = np.einsum("vn,vnc->vc", weights, colors[exposed[near]])
        nearest[block] = exposed[near[np.arange(len(near)), gaps.argmin(axis=1)]]
    return blended, nearest
