"""Toroidal patches: what the probe sweeps as it rolls along an arc between two atoms."""

from typing import NamedTuple

from ..numeric.kernels import helper
from ..numeric.vectors import Vec, along, dot, load, sub
from .arcs import Spheres
from .graph import Graph
from .spherical import arc_at, circle_radius


class Torus(NamedTuple):
    """The points at ρ = radius − √(tube² − z²) from the axis, for z from `low` to `high`.

    Where a spindle torus would cut itself, ρ is negative, so this form needs no trimming.
    """

    centre: Vec
    axis: Vec  # from the arc's own atom to the other
    middle: Vec  # from the axis towards the middle of the patch
    half: float  # half the angle swept about the axis
    radius: float  # of the circle that the probe's centre follows
    tube: float  # the probe's radius
    low: float
    high: float


@helper
def torus_of(spheres: Spheres, graph: Graph, row: int) -> Torus:
    arc = arc_at(graph.shapes, row)
    atom = graph.atoms[row, 0]
    other = graph.atoms[row, 1]
    tube = spheres.probe
    size = spheres.radii[atom]
    centre = along(load(spheres.centres, atom), arc.axis, size * arc.height)
    low = -tube * arc.height
    # This is the twin arc's height, which lies too far away in memory to be worth fetching.
    beyond = dot(sub(load(spheres.centres, other), centre), arc.axis) / spheres.radii[other]
    high = tube * min(max(beyond, -1.0), 1.0)
    return Torus(centre, arc.axis, arc.middle, arc.half, size * circle_radius(arc), tube, low, high)
