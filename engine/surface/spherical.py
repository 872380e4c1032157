"""Regions of the unit sphere that are bounded by circular arcs."""

import math
from typing import NamedTuple

from ..numeric.arrays import Doubles
from ..numeric.kernels import helper
from ..numeric.vectors import Vec, add, along, cross, dot, length, load, scale, store, sub, unit

ARC_COLUMNS = 12


class Arc(NamedTuple):
    """Part of the circle u·axis = height, clockwise about the axis. A table row holds one."""

    axis: Vec
    height: float
    middle: Vec  # from the axis towards the arc's midpoint; a unit vector
    cos_half: float
    start: Vec
    half: float  # half the angle swept about the axis


@helper
def arc_at(table: Doubles, row: int) -> Arc:
    axis = load(table, row, 0)
    middle = load(table, row, 4)
    start = load(table, row, 8)
    return Arc(axis, table[row, 3], middle, table[row, 7], start, table[row, 11])


@helper
def put_arc(table: Doubles, row: int, arc: Arc) -> None:
    store(table, row, 0, arc.axis)
    store(table, row, 4, arc.middle)
    store(table, row, 8, arc.start)
    table[row, 3] = arc.height
    table[row, 7] = arc.cos_half
    table[row, 11] = arc.half


@helper
def make_arc(axis: Vec, height: float, start: Vec, end: Vec, whole: bool) -> Arc:
    radial = unit(along(start, axis, -height))
    tangent = cross(radial, axis)
    x = dot(end, radial)
    y = dot(sub(end, start), tangent)
    # (x, y) lies at twice the angle of either of these, and each is exact where the other is not.
    size = math.sqrt(x * x + y * y)
    cosine, sine, _ = unit((size + x, y, 0.0) if x > 0 else (y, size - x, 0.0))
    if whole:
        cosine = -1.0
        sine = 0.0
    cosine = -cosine if sine < 0 else cosine
    sine = abs(sine)
    middle = along(scale(radial, cosine), tangent, sine)
    return Arc(axis, height, middle, cosine, start, angle_of(cosine, sine))


@helper
def angle_of(cosine: float, sine: float) -> float:
    """Of a unit vector whose sine is not negative. atan2 would take twice as long."""
    acute = math.asin(min(abs(cosine), sine))  # of the smaller, where asin is exact
    acute = acute if sine < abs(cosine) else math.pi / 2 - acute
    return acute if cosine > 0 else math.pi - acute


@helper
def circle_radius(arc: Arc) -> float:
    return math.sqrt(max(1 - arc.height * arc.height, 0.0))


@helper
def midpoint(arc: Arc) -> Vec:
    return add(scale(arc.axis, arc.height), scale(arc.middle, circle_radius(arc)))


@helper
def inner_support(arc: Arc, direction: Vec) -> float:
    """The largest u·direction on the arc if it is reached between the ends, and else -2."""
    rise = dot(direction, arc.axis)
    across = length(along(direction, arc.axis, -rise))
    if arc.half < math.pi and dot(direction, arc.middle) < arc.cos_half * across:
        return -2.0
    return rise * arc.height + across * circle_radius(arc)


@helper
def encloses(table: Doubles, first: int, stop: int, direction: Vec) -> bool:
    """Whether the closed loops in the rows `first:stop` have `direction` on their open side.

    Every corner of such a region is convex. So a point outside all the loops' caps is inside
    the region if its nearest boundary point lies within an arc, and outside if that is a corner.
    """
    on_arc = on_corner = -1.5
    for row in range(first, stop):
        arc = arc_at(table, row)
        if dot(direction, arc.axis) > arc.height + 1e-12:
            return False
        on_arc = max(on_arc, inner_support(arc, direction))
        if arc.half < math.pi:
            on_corner = max(on_corner, dot(direction, arc.start))
    return on_arc >= on_corner


@helper
def support(table: Doubles, first: int, stop: int, direction: Vec) -> float:
    """The largest u·direction in the region that the rows `first:stop` bound."""
    if encloses(table, first, stop, direction):
        return 1.0
    best = -1.0
    for row in range(first, stop):
        arc = arc_at(table, row)
        best = max(best, inner_support(arc, direction), dot(direction, arc.start))
    return best
