"""Triangles for other programs, which cannot ray-cast the patches. No measure comes from them."""

import logging
import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..isosurfaces import contour
from ..numeric.arrays import Doubles, Floats, Ints
from ..numeric.kernels import helper, in_blocks, kernel
from ..numeric.vectors import Vec, length, load, sub
from .arcs import Spheres
from .build import SurfaceGeometry
from .graph import Graph
from .locating import patch_distance
from .measures import Measures, measure
from .regions import OUTER

_STEP = 0.35  # Å between grid points, unless the shape is thin or the grid too large
_STEPS_TO_A_RADIUS = 6  # of the sphere that has the shape's ratio of volume to area
_MOST_POINTS = 6e7
_DIAGONAL = 1.8  # steps; a little more than a cube's
_LARGEST_SHIFT = 0.25  # steps
_TOLERANCE = 0.01  # of the volume


class Mesh(NamedTuple):
    vertices: Doubles
    normals: Doubles  # out of the enclosed volume
    triangles: Ints  # anticlockwise, seen from outside that volume


class _Field(NamedTuple):
    """The distance to a region's probe centres, where it is near the probe's radius."""

    values: Floats
    low: Doubles  # the place of the first value
    step: float


def triangulate(surface: SurfaceGeometry, region: int, measures: Measures | None = None) -> Mesh:
    """A closed mesh of one region's wall. Pass the surface's `measures` if they are at hand."""
    measures = measures or measure(surface, outer=region == OUTER)
    volume = float(measures.volume[region])
    field = _distances(surface, region, 3 * volume / float(measures.area[region]))
    probe = surface.spheres.probe
    found = contour(field.values, probe, field.low, field.step, below=region != OUTER)
    vertices = found.vertices.astype(np.float64)
    normals = found.normals.astype(np.float64)
    # Flat triangles cut the corners of a curved wall, typically by a hundredth of an ångström.
    # Moving the vertices by as much lays them to both sides of it, and restores the volume.
    limit = _LARGEST_SHIFT * field.step
    enclosed, area = _volume_and_area(vertices, found.triangles)
    if area:
        vertices += normals * np.clip((volume - enclosed) / area, -limit, limit)
        enclosed, _ = _volume_and_area(vertices, found.triangles)
    if abs(enclosed - volume) > _TOLERANCE * volume:
        logging.getLogger("cavitas").warning(
            "A mesh encloses %.0f Å³, not the exact %.0f Å³: its atoms lie so far apart that its "
            "grid has a step of %.2f Å. Select fewer of them.",
            *(enclosed, volume, field.step),
        )
    return Mesh(vertices + surface.origin, normals, found.triangles)


def _volume_and_area(vertices: Doubles, triangles: Ints) -> tuple[float, float]:
    a, b, c = vertices[triangles.T]
    doubled = np.cross(b - a, c - a)
    return float((a * doubled).sum() / 6), float(np.linalg.norm(doubled, axis=1).sum() / 2)


def _distances(surface: SurfaceGeometry, region: int, thickness: float) -> _Field:
    spheres = surface.spheres
    patches = np.flatnonzero(surface.patch_region == region).astype(np.int32)
    centres = spheres.centres[surface.graph.patch_atom[patches]]
    # A cavity's probe centres lie within the hull of its wall's atoms.
    reach = spheres.radii.max() - spheres.probe if region == OUTER else spheres.probe
    extent = np.ptp(centres, axis=0) + 2 * reach
    step = min(_STEP, thickness / _STEPS_TO_A_RADIUS)
    step = max(step, float(np.cbrt(extent.prod() / _MOST_POINTS)))
    values = np.full(np.ceil(extent / step).astype(int) + 5, np.inf, np.float32)
    field = _Field(values, centres.min(axis=0) - reach - 2 * step, step)
    in_blocks(partial(_fill, spheres, surface.graph, patches, field), len(values), 32)
    values[np.abs(values - spheres.probe) > _DIAGONAL * step] = np.nan
    return field


@kernel
def _fill(
    spheres: Spheres, graph: Graph, patches: Ints, field: _Field, start: int, stop: int
) -> None:
    """The planes from `start` to `stop`. Only the corners of crossed cubes need be exact."""
    values = field.values
    nearest = spheres.probe - _DIAGONAL * field.step
    furthest = spheres.probe + _DIAGONAL * field.step
    for patch in patches:
        atom = graph.patch_atom[patch]
        centre = load(spheres.centres, atom)
        radius = spheres.radii[atom]
        first, last = _span(field, centre, 0, radius + furthest)
        for i in range(max(first, start), min(last, stop)):
            x = field.low[0] + i * field.step
            in_plane = math.sqrt(max((radius + furthest) ** 2 - (x - centre[0]) ** 2, 0.0))
            for j in range(*_span(field, centre, 1, in_plane)):
                y = field.low[1] + j * field.step
                in_row = math.sqrt(max(in_plane**2 - (y - centre[1]) ** 2, 0.0))
                for k in range(*_span(field, centre, 2, in_row)):
                    known = abs(values[i, j, k])
                    if not known > nearest:  # too near the probes to matter, or NaN
                        continue
                    point = x, y, field.low[2] + k * field.step
                    depth = radius - length(sub(point, centre))
                    if depth > furthest:
                        values[i, j, k] = math.nan
                    elif abs(depth) < min(known, furthest):
                        distance = patch_distance(spheres, graph, patch, point)
                        if abs(distance) < min(known, furthest):
                            values[i, j, k] = distance


@helper
def _span(field: _Field, centre: Vec, axis: int, reach: float) -> tuple[int, int]:
    """The range of grid points along an axis that lie within `reach` of the centre."""
    middle = (centre[axis] - field.low[axis]) / field.step
    first = max(math.ceil(middle - reach / field.step), 0)
    return first, min(math.floor(middle + reach / field.step) + 1, field.values.shape[axis])
