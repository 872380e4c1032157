"""Which connected region of the space open to the probe each convex patch faces.

Patches joined by tori form closed shells. A shell faces inwards, and is then a cavity's wall, or
outwards, and then faces the solvent or the cavity in which its molecule floats.
"""

import math

import numpy as np

from ..numeric.arrays import Doubles, Ints
from ..numeric.kernels import helper, kernel
from ..numeric.vectors import Vec, along, dot, load, sub, unit
from .arcs import Spheres
from .contour import zero
from .graph import Graph
from .spherical import encloses

OUTER = 0
_UP = (0.2719283740125317, 0.5380116294407121, 0.797871242716531)  # on no lattice's axis


@kernel
def label_regions(spheres: Spheres, graph: Graph) -> tuple[Ints, int]:
    """Each patch's region, OUTER or a cavity's number from 1, and the number of cavities."""
    shell = _shells(graph)
    top = _top_patches(spheres, graph, shell)
    region = np.full(len(shell), -1, np.int32)
    cavities = zero()
    for patch in range(len(shell)):
        if shell[patch] == patch and not _faces_outwards(graph, shell, top[patch]):
            cavities += 1
            region[patch] = cavities
    for patch in range(len(shell)):
        region[patch] = region[shell[patch]]
    boxes = cavity_boxes(spheres, graph, region, cavities)
    for patch in range(len(shell)):
        if shell[patch] == patch and region[patch] < 0:
            # Each hop leads to a shell with a higher top, so the walk ends.
            above = patch
            while above >= 0 and region[above] < 0:
                above = _patch_above(spheres, graph, boxes, graph.patch_atom[top[above]])
                above = shell[above] if above >= 0 else -1
            region[patch] = region[above] if above >= 0 else OUTER
    for patch in range(len(shell)):
        region[patch] = region[shell[patch]]
    return region, cavities


@helper
def _root(parent: Ints, item: int) -> int:
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


@kernel
def _shells(graph: Graph) -> Ints:
    """Each patch's shell, named by the first patch in it."""
    parent = np.empty(len(graph.patch_atom), np.int32)
    for patch in range(len(parent)):
        parent[patch] = patch
    for arc in range(len(graph.twin)):
        a, b = _root(parent, graph.patch[arc]), _root(parent, graph.patch[graph.twin[arc]])
        parent[max(a, b)] = min(a, b)
    for patch in range(len(parent)):
        parent[patch] = _root(parent, patch)
    return parent


@helper
def _height(spheres: Spheres, atom: int) -> float:
    return float(dot(load(spheres.centres, atom), _UP) + spheres.radii[atom])


@kernel
def _top_patches(spheres: Spheres, graph: Graph, shell: Ints) -> Ints:
    """For each shell, its first patch on the atom that reaches highest."""
    top = shell.copy()
    atoms = graph.patch_atom
    for patch in range(len(shell)):
        if _height(spheres, atoms[patch]) > _height(spheres, atoms[top[shell[patch]]]):
            top[shell[patch]] = patch
    return top


@helper
def _holds(graph: Graph, patch: int, direction: Vec) -> bool:
    return encloses(graph.shapes, graph.patch_first[patch], graph.patch_first[patch + 1], direction)


@helper
def _faces_outwards(graph: Graph, shell: Ints, top: int) -> bool:
    """A shell faces outwards exactly if it includes the highest point of its highest atom."""
    for patch in range(top, len(shell)):
        if graph.patch_atom[patch] != graph.patch_atom[top]:
            break
        if shell[patch] == shell[top] and _holds(graph, patch, _UP):
            return True
    return False


@kernel
def cavity_boxes(spheres: Spheres, graph: Graph, region: Ints, count: int) -> Doubles:
    """The low corner, and the negated high corner, around each cavity's wall atoms."""
    boxes = np.full((count, 6), np.inf)
    for patch in range(len(region)):
        row = region[patch] - 1
        for axis in range(3 if row >= 0 else 0):
            value = spheres.centres[graph.patch_atom[patch], axis]
            boxes[row, axis] = min(boxes[row, axis], value)
            boxes[row, axis + 3] = min(boxes[row, axis + 3], -value)
    return boxes


@helper
def in_a_box(boxes: Doubles, point: Vec) -> bool:
    for row in range(len(boxes)):
        inside = True
        for axis in range(3):
            inside &= boxes[row, axis] <= point[axis] <= -boxes[row, axis + 3]
        if inside:
            return True
    return False


@helper
def _patch_above(spheres: Spheres, graph: Graph, boxes: Doubles, atom: int) -> int:
    """The patch that a probe meets on rising from the top of `atom`; -1 if it is in the solvent."""
    origin = along(load(spheres.centres, atom), _UP, spheres.radii[atom])
    if not in_a_box(boxes, origin):
        return -1
    nearest = math.inf
    met = -1
    for patch in range(len(graph.patch_atom)):
        other = graph.patch_atom[patch]
        offset = sub(load(spheres.centres, other), origin)
        ahead = dot(offset, _UP)
        square = spheres.radii[other] ** 2 - dot(offset, offset) + ahead * ahead
        if ahead > 0 and square > 0 and ahead - math.sqrt(square) < nearest:
            distance = ahead - math.sqrt(square)
            if _holds(graph, patch, unit(along(sub((0.0, 0.0, 0.0), offset), _UP, distance))):
                nearest = distance
                met = patch
    return met
