"""Triangles for other programs, which cannot ray-cast the patches. No measure comes from them."""

import logging
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..isosurfaces import contour
from ..numeric.arrays import Doubles, Ints
from ..numeric.kernels import kernel
from ..numeric.vectors import cross, dot, length, load, sub
from .build import SurfaceGeometry
from .distances import distances
from .measures import Measures, measure
from .regions import OUTER

_STEP = 0.35  # Å between grid points, unless the shape is thin or the grid too large
_STEPS_TO_A_RADIUS = 6  # of the sphere that has the shape's ratio of volume to area
_MOST_POINTS = 6e7  # in all the grids of one wall
_LARGEST_SHIFT = 0.25  # steps
_VOLUME_TOLERANCE = 0.01
_AREA_TOLERANCE = 0.03  # on a grid that had to be coarser than the shape asks for


class Mesh(NamedTuple):
    vertices: Doubles
    normals: Doubles  # out of the enclosed volume
    triangles: Ints  # anticlockwise, seen from outside that volume


class _Piece(NamedTuple):
    """Convex patches whose wall touches no other's, and the corners of a box that holds it."""

    patches: Ints
    low: Doubles
    high: Doubles


def triangulate(surface: SurfaceGeometry, region: int, measures: Measures | None = None) -> Mesh:
    """A closed mesh of one region's wall. Pass the surface's `measures` if they are at hand."""
    measures = measures or measure(surface, outer=region == OUTER)
    exact_volume = float(measures.volume[region])
    exact_area = float(measures.area[region])
    pieces = list(_pieces(surface, region))
    wanted = min(_STEP, 3 * exact_volume / exact_area / _STEPS_TO_A_RADIUS)
    room = sum((piece.high - piece.low).prod() for piece in pieces)
    step = max(wanted, float(np.cbrt(room / _MOST_POINTS)))
    vertices, normals, triangles = _joined([_wall(surface, region, each, step) for each in pieces])

    # Flat triangles cut the corners of a curved wall, typically by a hundredth of an ångström.
    # Moving the vertices by as much lays them to both sides of it, and restores the volume.
    # The area is then the only sign of a grid that is too coarse for the shape.
    volume, area = _volume_and_area(vertices, triangles)
    if area:
        limit = _LARGEST_SHIFT * step
        vertices += normals * np.clip((exact_volume - volume) / area, -limit, limit)
        volume, area = _volume_and_area(vertices, triangles)
    is_blunt = step > wanted and abs(area - exact_area) > _AREA_TOLERANCE * exact_area
    if is_blunt or abs(volume - exact_volume) > _VOLUME_TOLERANCE * exact_volume:
        logging.getLogger("cavitas").warning(
            "A mesh has lost detail: its atoms spread so far that its grid has a step of %.2f Å. "
            "It has %.0f Å² and %.0f Å³, and the exact surface %.0f Å² and %.0f Å³. "
            "Select fewer atoms.",
            *(step, area, volume, exact_area, exact_volume),
        )
    return Mesh(vertices + surface.origin, normals, triangles)


def _pieces(surface: SurfaceGeometry, region: int) -> Iterator[_Piece]:
    """Molecules that lie apart get a grid each, so that the space between them costs nothing."""
    spheres = surface.spheres
    widest = spheres.radii.max()  # with the probe's radius
    # A cavity's probe centres lie within the hull of its wall's atoms.
    reach = widest - spheres.probe if region == OUTER else spheres.probe
    pending = [np.flatnonzero(surface.patch_region == region).astype(np.int32)]
    while pending:
        patches = pending.pop()
        centres = spheres.centres[surface.graph.patch_atom[patches]]
        groups = _apart(centres, 2 * widest) if region == OUTER else []
        if groups:
            pending += [patches[np.sort(rows)] for rows in groups]
        else:
            yield _Piece(patches, centres.min(axis=0) - reach, centres.max(axis=0) + reach)


def _apart(centres: Doubles, gap: float) -> list[Ints]:
    """The rows between gaps wider than `gap`, along the first axis that has any."""
    for along_axis in centres.T:
        order = np.argsort(along_axis).astype(np.int32)
        cuts = np.flatnonzero(np.diff(along_axis[order]) > gap)
        if len(cuts):
            return np.split(order, cuts + 1)
    return []


def _wall(surface: SurfaceGeometry, region: int, piece: _Piece, step: float) -> Mesh:
    field = distances(surface, piece.patches, piece.low, piece.high, step)
    found = contour(field.values, surface.spheres.probe, axes=step, below=region != OUTER)
    return Mesh(found.vertices + field.low, found.normals.astype(np.float64), found.triangles)


def _joined(meshes: list[Mesh]) -> Mesh:
    starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes[:-1])], dtype=np.int32)
    return Mesh(
        np.concatenate([mesh.vertices for mesh in meshes]),
        np.concatenate([mesh.normals for mesh in meshes]),
        np.concatenate([mesh.triangles + at for mesh, at in zip(meshes, starts, strict=True)]),
    )


@kernel
def _volume_and_area(vertices: Doubles, triangles: Ints) -> tuple[float, float]:
    volume = area = 0.0
    for row in range(len(triangles)):
        a = load(vertices, triangles[row, 0])
        b = load(vertices, triangles[row, 1])
        c = load(vertices, triangles[row, 2])
        doubled = cross(sub(b, a), sub(c, a))
        volume += dot(a, doubled) / 6
        area += length(doubled) / 2
    return volume, area
