"""Concave patches: the places where the probe rests on three atoms, and what trims them."""

from typing import NamedTuple

import numpy as np

from ..numeric.arrays import Doubles, Ints
from ..numeric.grid import Grid, make_grid, near, room
from ..numeric.kernels import helper, in_blocks, kernel
from ..numeric.vectors import Vec, along, cross, dot, length, load, scale, store, sub, unit
from .arcs import Spheres
from .contour import zero
from .graph import Graph
from .spherical import arc_at

# Probes nearer than this, in Å, are one probe that a broken tie has split.
_SAME_PROBE = 1e-4


class Probes(NamedTuple):
    """A concave patch is the spherical triangle between three contacts, less its `cuts`."""

    centres: Doubles
    atoms: Ints  # [probes, 3]
    region: Ints
    sides: Doubles  # [probes, 9] three unit normals; the triangle is behind them all
    cut_first: Ints  # [probes + 1] each probe's range of `cuts`
    cuts: Doubles  # [cuts, 4] axis and height of a cap that lies within another probe


def find_probes(spheres: Spheres, graph: Graph, patch_region: Ints) -> Probes:
    """Place the probes, and let those of one region trim each other."""
    own, other, third = graph.atoms[:, :3].T
    arcs = np.flatnonzero((own < other) & (own < third)).astype(np.int32)
    centres, atoms, sides = _place(spheres, graph, arcs)
    region = patch_region[graph.patch[arcs]]
    first = np.zeros(len(arcs) + 1, np.int32)
    whole = Probes(centres, atoms, region, sides, first, np.empty((0, 4)))
    grid = make_grid(centres, 2 * spheres.probe)
    blocks = in_blocks(lambda a, b: _find_cuts(spheres, whole, grid, a, b), len(arcs), 2048)
    counts, cuts = (np.concatenate(part) for part in zip(*blocks, strict=True))
    np.cumsum(counts, out=first[1:])
    return whole._replace(cuts=cuts)


@helper
def contact(spheres: Spheres, probes: Probes, probe: int, corner: int) -> Vec:
    """The direction from a probe's centre to one of its three atoms."""
    return unit(
        sub(load(spheres.centres, probes.atoms[probe, corner]), load(probes.centres, probe))
    )


@kernel
def _place(spheres: Spheres, graph: Graph, arcs: Ints) -> tuple[Doubles, Ints, Doubles]:
    centres = np.empty((len(arcs), 3))
    sides = np.empty((len(arcs), 9))
    atoms = np.empty((len(arcs), 3), np.int32)
    for probe in range(len(arcs)):
        arc = arcs[probe]
        atom = graph.atoms[arc, 0]
        start = arc_at(graph.shapes, arc).start
        store(centres, probe, 0, along(load(spheres.centres, atom), start, spheres.radii[atom]))
        for corner in range(3):
            # Each side faces the way in which the probe rolls off it, along an arc.
            shape = arc_at(graph.shapes, arc)
            atoms[probe, corner] = graph.atoms[arc, 0]
            store(sides, probe, 3 * corner, unit(cross(shape.start, shape.axis)))
            arc = graph.following[graph.twin[arc]]
    return centres, atoms, sides


@helper
def _dips(spheres: Spheres, probes: Probes, probe: int) -> bool:
    """Whether a probe reaches through the plane of its atoms. No other can be trimmed."""
    a = load(spheres.centres, probes.atoms[probe, 0])
    b = load(spheres.centres, probes.atoms[probe, 1])
    c = load(spheres.centres, probes.atoms[probe, 2])
    normal = cross(sub(b, a), sub(c, a))
    return abs(dot(normal, sub(load(probes.centres, probe), a))) <= spheres.probe * length(normal)


@helper
def _misses_triangle(probes: Probes, probe: int, axis: Vec, height: float) -> bool:
    """Whether a cap lies wholly beyond one of the triangle's sides."""
    for side in range(3):
        beyond = dot(axis, load(probes.sides, probe, 3 * side))
        if beyond > 0 and beyond * beyond >= 1 - height * height:
            return True
    return False


@kernel
def _find_cuts(
    spheres: Spheres, probes: Probes, grid: Grid, start: int, stop: int
) -> tuple[Ints, Doubles]:
    found = np.empty(room(grid), np.int32)
    counts = np.zeros(stop - start, np.int32)
    cuts = np.empty((stop - start + 1, 4))
    total = zero()
    for probe in range(start, stop):
        if not _dips(spheres, probes, probe):
            continue
        centre = load(probes.centres, probe)
        for slot in range(near(grid, centre, found)):
            offset = sub(load(probes.centres, found[slot]), centre)
            distance = length(offset)
            if distance < _SAME_PROBE or probes.region[found[slot]] != probes.region[probe]:
                continue
            axis = scale(offset, 1 / distance)
            height = distance / (2 * spheres.probe)
            if _misses_triangle(probes, probe, axis, height):
                continue
            if total == len(cuts):
                cuts = np.concatenate((cuts, cuts))
            store(cuts, total, 0, axis)
            cuts[total, 3] = height
            counts[probe - start] += 1
            total += 1
    return counts, cuts[:total]
