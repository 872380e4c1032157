"""Which region a point lies in. A region reaches one probe radius beyond its probe centres."""

import math

import numpy as np

from ..numeric.arrays import Doubles, Ints
from ..numeric.grid import Grid, make_grid, near, room
from ..numeric.kernels import helper, kernel
from ..numeric.vectors import Vec, length, load, sub, unit
from .arcs import Spheres
from .build import SurfaceGeometry
from .graph import Graph
from .regions import OUTER, cavity_boxes, in_a_box
from .spherical import support

MOLECULE = -1


def locate(surface: SurfaceGeometry, points: Doubles) -> Ints:
    """The region of each point, or MOLECULE. Where two overlap, the one with the nearer probe."""
    spheres = surface.spheres
    graph = surface.graph
    if not len(spheres.radii):
        return np.full(len(points), OUTER, np.int32)
    grid = make_grid(spheres.centres, spheres.radii.max() + spheres.probe)
    first = np.zeros(len(spheres.radii) + 1, np.int32)  # each atom's range of patches
    np.cumsum(np.bincount(graph.patch_atom, minlength=len(spheres.radii)), out=first[1:])
    places = np.ascontiguousarray(points - surface.origin)
    return _nearest_regions(spheres, graph, surface.patch_region, grid, first, places)


def in_cavities(surface: SurfaceGeometry, points: Doubles) -> Ints:
    """The cavity of each point, or 0. It is quick for many points in the solvent."""
    boxes = cavity_boxes(surface.spheres, surface.graph, surface.patch_region, surface.cavity_count)
    close = _in_boxes(boxes, np.ascontiguousarray(points - surface.origin))
    found = np.zeros(len(points), np.int32)
    if len(close):
        found[close] = np.maximum(locate(surface, points[close]), 0)
    return found


@helper
def patch_distance(spheres: Spheres, graph: Graph, patch: int, point: Vec) -> float:
    """From a point to the probe centres that touch a convex patch; negative above the patch."""
    atom = graph.patch_atom[patch]
    first = graph.patch_first[patch]
    stop = graph.patch_first[patch + 1]
    offset = sub(point, load(spheres.centres, atom))
    radius = spheres.radii[atom]
    cosine = support(graph.shapes, first, stop, unit(offset))
    size = length(offset)
    if cosine == 1:
        return float(radius - size)
    return math.sqrt(max((size - radius) ** 2 + 2 * size * radius * (1 - cosine), 0.0))


@kernel
def _in_boxes(boxes: Doubles, points: Doubles) -> Ints:
    rows = np.empty(len(points), np.int32)
    count = 0
    for row in range(len(points)):
        rows[count] = row
        count += in_a_box(boxes, load(points, row))
    return rows[:count]


@helper
def _gap(spheres: Spheres, atom: int, point: Vec) -> float:
    return float(length(sub(point, load(spheres.centres, atom))) - spheres.radii[atom])


@kernel
def _nearest_regions(
    spheres: Spheres, graph: Graph, region: Ints, grid: Grid, first: Ints, points: Doubles
) -> Ints:
    """The region of the nearest patch. It is often known long before that patch is."""
    found = np.empty(room(grid), np.int32)
    gaps = np.empty(len(found))
    regions = np.empty(len(points), np.int32)
    for row in range(len(points)):
        point = load(points, row)
        count = near(grid, point, found)
        gap = math.inf
        nearest = 0
        for slot in range(count):
            gaps[slot] = _gap(spheres, found[slot], point)
            nearest = slot if gaps[slot] < gap else nearest
            gap = min(gap, gaps[slot])
        if gap > spheres.probe:  # far out in the open, where the grid does not reach
            count = 1
            nearest = 0
            for atom in range(len(spheres.radii)):
                if _gap(spheres, atom, point) <= gap:
                    found[0] = atom
                    gap = gaps[0] = _gap(spheres, atom, point)
        least = spheres.probe if gap < 0 else math.inf
        best = MOLECULE
        is_contested = False
        # The first sweep passes over the best region's other patches. If another region then
        # comes nearer, a second sweep tries them all.
        for sweep in range(2):
            for step in range(count):
                slot = nearest + step - (count if nearest + step >= count else 0)
                if abs(gaps[slot]) >= least:
                    continue
                for patch in range(first[found[slot]], first[found[slot] + 1]):
                    if sweep == 0 and region[patch] == best:
                        continue
                    distance = abs(patch_distance(spheres, graph, patch, point))
                    if distance < least:
                        is_contested |= best != MOLECULE
                        best = region[patch]
                        least = distance
            if not is_contested:
                break
        regions[row] = best
    return regions
