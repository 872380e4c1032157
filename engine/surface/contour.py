"""Contour build-up: the boundary of what a set of caps leaves uncovered on the unit sphere.

After Totrov and Abagyan (1996). A cap covers the directions u with u·axis > height. Caps are
added one at a time, and each clips the arcs found so far. An arc runs clockwise about its cap's
axis, so that seen from outside the uncovered side lies on its left.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from ..numeric.arrays import Doubles, Ints
from ..numeric.kernels import helper, kernel
from ..numeric.vectors import Vec, add, along, cross, dot, load, perpendicular, scale, store, sub

NO_CAP = -1  # what a full circle starts and ends on
INCONSISTENT = -1  # the arc count when rounding has broken the contour

# How a cap touches an arc: the sum of those that hold.
_START_UNDER = 1
_END_UNDER = 2
_DIPS = 4  # if both ends lie on one side of the cap's circle, the middle may lie on the other
_ROUNDING = 1e-9  # the margin of a quick test, within which an exact one decides

# For a row's number, which spares a kernel the test for rows that count from the end.
unsigned = cast(Callable[[Any], int], np.uint32)


class Contour(NamedTuple):
    """Working space for one sphere after another."""

    caps: Doubles  # [caps, 4] axis and height
    ends: Doubles  # [arcs, 6] start and end
    links: Ints  # [arcs, 3] the arc's own cap, and the caps that it starts and ends on
    crossings: Doubles  # [crossings, 3] where old arcs meet the newest cap
    crossed: Ints  # [crossings, 2] the old arc's cap, and 1 where that arc goes under
    touched: Ints  # [arcs, 2] an arc that the newest cap touches, and how


@kernel
def new_contour(caps: int) -> Contour:
    # n circles bound their union with under 6n arcs, and a clip at most doubles them.
    arcs = 24 * caps + 32
    return Contour(
        np.empty((caps, 4)),
        np.empty((arcs, 6)),
        np.empty((arcs, 3), np.int32),
        np.empty((arcs, 3)),
        np.empty((arcs, 2), np.int32),
        np.empty((arcs, 2), np.int32),
    )


@helper
def zero() -> int:
    """numba gives a plain 0 a type of its own, and compiles whatever is called with it twice."""
    return int(np.int64(0))


@helper
def trace(contour: Contour, caps: int) -> int:
    """Find the arcs left by the first `caps` caps, and count them. Put large caps first."""
    arcs = zero()
    for cap in range(caps):
        touched, crosses_a_circle = _find_touched(contour, arcs, cap)
        arcs, crossings = _clip(contour, arcs, cap, touched)
        if crossings:
            arcs = _close(contour, arcs, cap, crossings)
        elif not crosses_a_circle and _circle_is_open(contour, cap):
            point = _point_on_circle(contour, cap)
            _put(contour, arcs, (cap, NO_CAP, NO_CAP), point, point)
            arcs += 1
        if arcs == 0:
            break
        if arcs == INCONSISTENT or arcs > 6 * cap + 6:
            return INCONSISTENT
    return arcs


@helper
def _put(contour: Contour, arc: int, links: tuple[int, int, int], start: Vec, end: Vec) -> None:
    contour.links[arc, 0], contour.links[arc, 1], contour.links[arc, 2] = links
    store(contour.ends, arc, 0, start)
    store(contour.ends, arc, 3, end)


@helper
def _find_touched(contour: Contour, arcs: int, cap: int) -> tuple[int, bool]:
    """List and count the arcs that `cap` touches, and say if its circle crosses any arc's circle.

    It has no branch, since one here would be guessed wrongly half of the time.
    """
    axis = load(contour.caps, cap)
    height = contour.caps[cap, 3]
    touched = 0
    most = 0.0
    for arc in range(arcs):
        depth0 = dot(load(contour.ends, arc, 0), axis) - height
        depth1 = dot(load(contour.ends, arc, 3), axis) - height
        own = unsigned(contour.links[arc, 0])
        own_axis = load(contour.caps, own)
        own_height = contour.caps[own, 3]
        # Positive where the two circles cross. It is quick, but rough if they are nearly parallel.
        slack = dot(own_axis, axis) - own_height * height
        overlap = (1 - own_height * own_height) * (1 - height * height) - slack * slack
        most = max(most, overlap)
        turns = _turns_back(contour.ends, arc, cross(own_axis, axis), depth0, depth1)
        dips = (turns | (contour.links[arc, 1] == NO_CAP)) & (overlap > -_ROUNDING)
        how = _START_UNDER * (depth0 > 0) + _END_UNDER * (depth1 > 0) + _DIPS * dips
        contour.touched[unsigned(touched), 0] = arc  # kept only if counted
        contour.touched[unsigned(touched), 1] = how
        touched += how > 0
    return touched, most > _ROUNDING


@helper
def _clip(contour: Contour, arcs: int, cap: int, touched: int) -> tuple[int, int]:
    """Cut what `cap` covers out of the arcs; count the arcs left and the crossings."""
    links = contour.links
    ends = contour.ends
    axis = load(contour.caps, cap)
    height = contour.caps[cap, 3]
    crossings = zero()
    for row in range(touched - 1, -1, -1):  # backwards, so that no arc moves before its turn
        arc = unsigned(contour.touched[row, 0])
        covered = contour.touched[row, 1] & (_START_UNDER + _END_UNDER)
        own = unsigned(links[arc, 0])
        own_axis = load(contour.caps, own)
        normal = cross(own_axis, axis)
        # The circles meet on the line base ± t normal; `gap` > 0 where it pierces the sphere.
        base = cross(sub(scale(axis, contour.caps[own, 3]), scale(own_axis, height)), normal)
        sine2 = dot(normal, normal)
        gap = sine2 * sine2 - dot(base, base)
        is_cut_once = (covered == _START_UNDER) | (covered == _END_UNDER)
        if not (is_cut_once | ((contour.touched[row, 1] >= _DIPS) & (gap > 0))):
            if covered:
                arcs -= 1
                _copy(contour, arcs, arc)
            continue
        inverse = 1 / sine2
        base = scale(base, inverse)
        reach = math.sqrt(max(gap, 0.0) * sine2) * (inverse * inverse)
        if is_cut_once:
            goes_under = covered == _END_UNDER
            point = along(base, normal, reach * (2 * goes_under - 1))
            store(ends, arc, 3 * goes_under, point)
            links[arc, 1 + goes_under] = cap
            crossings = _note(contour, crossings, point, own, goes_under)
            continue
        after = arc  # the piece that starts where the arc comes out
        if not covered and links[arc, 1] != NO_CAP:  # its middle goes, and two pieces stay
            after = unsigned(arcs)
            arcs += 1
            _copy(contour, arc, after)
        under = along(base, normal, reach)
        out = along(base, normal, -reach)
        store(ends, arc, 3, under)
        store(ends, after, 0, out)
        links[arc, 2] = cap
        links[after, 1] = cap
        crossings = _note(contour, crossings, under, own, True)
        crossings = _note(contour, crossings, out, own, False)
    return arcs, crossings


@helper
def _copy(contour: Contour, source: int, target: int) -> None:
    for column in range(3):
        contour.links[target, column] = contour.links[source, column]
    for column in range(6):
        contour.ends[target, column] = contour.ends[source, column]


@helper
def _turns_back(ends: Doubles, arc: int, normal: Vec, depth0: float, depth1: float) -> bool:
    """Whether an arc with both ends on one side of a cap passes its extreme on the other side.

    The depth under the cap is a sinusoid along the arc, with the slope u·normal. The slope at the
    end that is nearer to the cap's circle tells.
    """
    falls = depth1 < depth0
    nearer = load(ends, arc, 3 * (falls == (depth0 > 0)))
    return (dot(nearer, normal) > 0) == falls


@helper
def _note(contour: Contour, crossings: int, point: Vec, cap: int, goes_under: bool) -> int:
    store(contour.crossings, crossings, 0, point)
    contour.crossed[crossings, 0] = cap
    contour.crossed[crossings, 1] = goes_under
    return crossings + 1


@helper
def _close(contour: Contour, arcs: int, cap: int, crossings: int) -> int:
    """Join each place where the contour goes under `cap` to the next where it comes out."""
    axis = load(contour.caps, cap)
    height = contour.caps[cap, 3]
    if crossings == 2 and contour.crossed[0, 1] != contour.crossed[1, 1]:  # as nearly always
        under = int(contour.crossed[1, 1])
        _bridge(contour, arcs, cap, under, 1 - under)
        return arcs + 1
    for first in range(crossings):
        if not contour.crossed[first, 1]:
            continue
        start = load(contour.crossings, first)
        radial = along(start, axis, -height)
        tangent = cross(start, axis)
        nearest = -1
        least = math.inf
        for other in range(crossings):
            if not contour.crossed[other, 1]:
                point = load(contour.crossings, other)
                turn = _pseudo_angle(dot(point, radial), dot(sub(point, start), tangent))
                if turn < least:
                    nearest = other
                    least = turn
        if nearest < 0:
            return INCONSISTENT
        _bridge(contour, arcs, cap, first, nearest)
        arcs += 1
    return arcs


@helper
def _bridge(contour: Contour, arc: int, cap: int, under: int, out: int) -> None:
    """Make an arc of `cap` from one crossing to another."""
    links = (cap, contour.crossed[under, 0], contour.crossed[out, 0])
    _put(contour, arc, links, load(contour.crossings, under), load(contour.crossings, out))


@helper
def _pseudo_angle(x: float, y: float) -> float:
    """A number from 0 to 4 that grows with the angle of (x, y), at a fraction of atan2's cost."""
    share = y / (abs(x) + abs(y))
    return 2 - share if x < 0 else (share if y >= 0 else 4 + share)


@helper
def _point_on_circle(contour: Contour, cap: int) -> Vec:
    axis = load(contour.caps, cap)
    height = contour.caps[cap, 3]
    return add(scale(axis, height), scale(perpendicular(axis), math.sqrt(1 - height * height)))


@helper
def _circle_is_open(contour: Contour, cap: int) -> bool:
    """Whether a circle that meets no arc lies outside the earlier caps. One point tells."""
    point = _point_on_circle(contour, cap)
    for other in range(cap):
        if dot(point, load(contour.caps, other)) > contour.caps[other, 3]:
            return False
    return True
