"""Area, volume and centroid of each region, integrated over its analytic patches.

With n the normal that points out of the molecule, the divergence theorem gives the volume as
∮ x·n / 3 and its first moment as ∮ x (x·n) / 4. On a sphere both reduce to sums over arcs.
"""

import math
from typing import NamedTuple

import numpy as np

from ..numeric.arrays import Doubles, Ints
from ..numeric.kernels import helper, in_blocks, kernel
from ..numeric.vectors import Vec, add, along, cross, dot, length, load, scale, store, sub, unit
from .arcs import Spheres, keep_shape
from .build import SurfaceGeometry
from .contour import NO_CAP, Contour, new_contour, trace
from .graph import Graph
from .probes import Probes, contact
from .regions import OUTER
from .spherical import ARC_COLUMNS, Arc, angle_of, arc_at, circle_radius
from .torus import Torus, torus_of

# A concave triangle is summed from its corners unless it is nearly a hemisphere, where 1 and the
# cosines of its sides add up to less than this.
_WELL_SHAPED = 0.1


class Measures(NamedTuple):
    """A row to a region. The outer surface's volume includes that of the cavities."""

    area: Doubles  # Å²
    volume: Doubles  # Å³
    centre: Doubles  # [regions, 3] the centroid of that volume


class _Ball(NamedTuple):
    centre: Vec
    radius: float
    facing: float  # 1 on an atom, -1 on a probe


class _Spread(NamedTuple):
    """Integrals over a region of the unit sphere, of its directions u."""

    angle: float  # ∫ 1
    mean: Vec  # ∫ u
    second: Vec  # ∫ u (u·centre), less centre × angle / 3


def measure(surface: SurfaceGeometry, outer: bool = True, about: Doubles | None = None) -> Measures:
    """Measure the cavities, and unless `outer` is false the outer surface, whose row is then 0.

    Sums are taken about an atom of each region's own wall, which keeps them small. Taking them
    `about` another point shows whether the surface is closed: only then does nothing change.
    """
    _, spheres, graph, region, probes, cavities = surface
    skipped = -1 if outer else OUTER
    pivots = np.zeros((cavities + 1, 3))
    pivots[region] = spheres.centres[graph.patch_atom] if about is None else about - surface.origin

    def rolled(start: int, stop: int) -> Doubles:
        return _sum_rolled(spheres, graph, region, pivots, skipped, start, stop)

    def resting(start: int, stop: int) -> Doubles:
        return _sum_resting(spheres, probes, pivots, skipped, start, stop)

    parts = in_blocks(rolled, len(region), 4096), in_blocks(resting, len(probes.region), 4096)
    owners = region, probes.region
    sums = np.zeros((cavities + 1, 5))
    for rows, owner in zip(map(np.concatenate, parts), owners, strict=True):
        for column in range(5):  # in patch order, so the result does not depend on the threads
            sums[:, column] += np.bincount(owner, rows[:, column], cavities + 1)
    volume = sums[:, 1] / 3
    centre = sums[:, 2:] / 4 / np.where(volume == 0, 1, volume)[:, None]
    return Measures(sums[:, 0], np.abs(volume), centre + pivots + surface.origin)


@kernel
def _sum_rolled(
    spheres: Spheres, graph: Graph, region: Ints, pivots: Doubles, skip: int, start: int, stop: int
) -> Doubles:
    """The integrals over each convex patch and the tori that it owns."""
    sums = np.zeros((stop - start, 5))
    for patch in range(start, stop):
        if region[patch] == skip:
            continue
        atom = graph.patch_atom[patch]
        pivot = load(pivots, region[patch])
        first = graph.patch_first[patch]
        last = graph.patch_first[patch + 1]
        radius = spheres.radii[atom] - spheres.probe
        ball = _Ball(sub(load(spheres.centres, atom), pivot), radius, 1.0)
        loops, bending = _boundary(graph.shapes, graph.following, first, last)
        solid_angle = 2 * math.pi * (2 - loops) - bending
        spread = _within_arcs(graph.shapes, first, last, solid_angle, ball.centre)
        _add_spherical(sums, patch - start, ball, spread)
        for arc in range(first, last):
            if arc < graph.twin[arc]:
                torus = torus_of(spheres, graph, arc)
                _add_torus(sums, patch - start, torus, arc_at(graph.shapes, arc), pivot)
    return sums


@kernel
def _sum_resting(
    spheres: Spheres, probes: Probes, pivots: Doubles, skip: int, start: int, stop: int
) -> Doubles:
    """The integrals over each concave patch."""
    sums = np.zeros((stop - start, 5))
    most = 0
    for probe in range(start, stop):
        most = max(most, probes.cut_first[probe + 1] - probes.cut_first[probe])
    contour = new_contour(most + 3)
    shapes = np.empty((len(contour.links), ARC_COLUMNS))
    following = np.empty(len(shapes), np.int32)
    for probe in range(start, stop):
        if probes.region[probe] == skip:
            continue
        centre = sub(load(probes.centres, probe), load(pivots, probes.region[probe]))
        spread = _within_triangle(spheres, probes, probe, centre)
        if spread.angle < 0:
            arcs = _trim(probes, probe, contour, shapes, following)
            loops, bending = _boundary(shapes, following, 0, arcs)
            # Each further piece adds 4π, and together they are smaller than a hemisphere.
            solid_angle = (math.pi - 2 * math.pi * loops - bending) % (4 * math.pi) - math.pi
            spread = _within_arcs(shapes, 0, arcs, solid_angle, centre)
        _add_spherical(sums, probe - start, _Ball(centre, spheres.probe, -1.0), spread)
    return sums


@helper
def _nudge(cap: int, attempt: int) -> float:
    """All the probes on one spindle torus pass through its cusps. Larger caps break that tie."""
    return float(3.0**attempt * 1e-10 * (1 + math.sin(cap * cap + attempt)))


@helper
def _trim(probes: Probes, probe: int, contour: Contour, shapes: Doubles, following: Ints) -> int:
    """Write the arcs around a concave patch, loop by loop, and count them."""
    first = probes.cut_first[probe]
    stop = probes.cut_first[probe + 1]
    for attempt in range(1, 9):
        for cap in range(3 + stop - first):
            axis = (
                load(probes.sides, probe, 3 * cap)
                if cap < 3
                else load(probes.cuts, first + cap - 3)
            )
            height = 0.0 if cap < 3 else probes.cuts[first + cap - 3, 3]
            store(contour.caps, cap, 0, axis)
            contour.caps[cap, 3] = height - _nudge(cap, attempt)
        arcs = trace(contour, 3 + stop - first)
        if arcs >= 0 and _chain(contour, arcs, shapes, following):
            return arcs
    raise ArithmeticError("A concave patch of the surface could not be trimmed.")


@helper
def _chain(contour: Contour, arcs: int, shapes: Doubles, following: Ints) -> bool:
    """Copy a contour's arcs in the order of their loops; false if a loop does not close."""
    links = contour.links
    row = 0
    for start in range(arcs):
        arc = start
        first = row
        while arc >= 0 and links[arc, 0] != NO_CAP:
            keep_shape(contour, arc, shapes, row)
            following[row] = row + 1
            row += 1
            own = links[arc, 0]
            after = links[arc, 2]
            if arc == start:
                opening = (own, links[arc, 1])
            links[arc, 0] = NO_CAP  # marks it as copied
            if after == NO_CAP or (after, own) == opening:
                following[row - 1] = first
                break
            arc = -1
            for other in range(arcs):
                if links[other, 0] == after and links[other, 1] == own:
                    arc = other
            if arc < 0:
                return False
    return True


@helper
def _boundary(shapes: Doubles, following: Ints, first: int, stop: int) -> tuple[int, float]:
    """The number of loops, and their total turning, as Gauss–Bonnet needs them."""
    loops = 0
    bending = 0.0
    for row in range(first, stop):
        arc = arc_at(shapes, row)
        after = arc_at(shapes, following[row])
        loops += following[row] <= row
        bending -= 2 * arc.half * arc.height
        if following[row] != row:
            arriving = cross(after.start, arc.axis)
            leaving = cross(after.start, after.axis)
            sine = abs(dot(cross(arriving, leaving), after.start))
            cosine, sine, _ = unit((dot(arriving, leaving), sine, 0.0))
            bending += angle_of(cosine, sine)
    return loops, bending


@helper
def _add(sums: Doubles, row: int, area: float, flux: float, moment: Vec) -> None:
    sums[row, 0] += area
    sums[row, 1] += flux
    store(sums, row, 2, add(load(sums, row, 2), moment))


@helper
def _sweep(arc: Arc, vector: Vec) -> tuple[Vec, Vec]:
    """∫ e and ∫ e (e·vector) along an arc, for the unit vector e from its axis towards it."""
    middle = arc.middle
    half = arc.half
    side = cross(arc.axis, middle)
    cosine = arc.cos_half
    sine = dot(side, unit(along(arc.start, arc.axis, -arc.height)))
    forward = scale(middle, (half + sine * cosine) * dot(middle, vector))
    return scale(middle, 2 * sine), along(forward, side, (half - sine * cosine) * dot(side, vector))


@helper
def _arc_terms(arc: Arc, centre: Vec) -> tuple[Vec, Vec]:
    """An arc's share of ∫ u and of ∫ u (u·centre) over the region beside it."""
    n = arc.axis
    h = arc.height
    s = circle_radius(arc)
    angle = 2 * arc.half
    e, ee = _sweep(arc, centre)
    mean = scale(along(scale(n, s * s * angle), e, -h * s), -0.5)
    mixed = along(scale(n, dot(e, centre)), e, dot(n, centre))
    square = along(scale(n, angle * dot(n, centre)), ee, -1.0)
    return mean, scale(along(scale(mixed, s * (1 - 2 * h * h)), square, 2 * h * s * s), -1 / 6)


@helper
def _within_arcs(shapes: Doubles, first: int, stop: int, angle: float, centre: Vec) -> _Spread:
    mean = (0.0, 0.0, 0.0)
    second = (0.0, 0.0, 0.0)
    for arc in range(first, stop):
        terms = _arc_terms(arc_at(shapes, arc), centre)
        mean = add(mean, terms[0])
        second = add(second, terms[1])
    return _Spread(angle, mean, second)


@helper
def _within_triangle(spheres: Spheres, probes: Probes, probe: int, centre: Vec) -> _Spread:
    """For a concave patch that nothing trims, as three in four are. Any other's angle is -1.

    Its sides are great circles, and its angle is that of Van Oosterom and Strackee (1983). They are
    nudged in as `_trim` would, so that the last digits do not depend on which of the two is used.
    """
    mean = (0.0, 0.0, 0.0)
    second = (0.0, 0.0, 0.0)
    if probes.cut_first[probe] < probes.cut_first[probe + 1]:
        return _Spread(-1.0, mean, second)
    a = contact(spheres, probes, probe, 0)
    b = contact(spheres, probes, probe, 1)
    c = contact(spheres, probes, probe, 2)
    cosines = 1 + dot(a, b) + dot(b, c) + dot(c, a)
    if cosines < _WELL_SHAPED:
        return _Spread(-1.0, mean, second)
    angle = 2 * math.atan(abs(dot(a, cross(b, c))) / cosines)
    for side in range(3):
        normal = load(probes.sides, probe, 3 * side)
        chord = length(sub(b, a))
        swept = scale(unit(add(a, b)), chord)
        half = math.asin(chord / 2)
        angle -= 2 * half * _nudge(side, 1)
        mean = along(along(mean, normal, -half), swept, -_nudge(side, 1))
        second = along(second, normal, -dot(swept, centre) / 6)
        second = along(second, swept, -dot(normal, centre) / 6)
        a, b, c = b, c, a
    return _Spread(angle, mean, second)


@helper
def _add_spherical(sums: Doubles, row: int, ball: _Ball, spread: _Spread) -> None:
    c = ball.centre
    r = ball.radius
    second = along(spread.second, c, spread.angle / 3)
    flux = dot(c, spread.mean) + r * spread.angle
    moment = along(along(scale(c, flux), second, r), spread.mean, r * r)
    signed = ball.facing * r * r
    _add(sums, row, r * r * spread.angle, signed * flux, scale(moment, signed))


@helper
def _add_torus(sums: Doubles, row: int, torus: Torus, arc: Arc, pivot: Vec) -> None:
    """A spindle torus has no surface between its two cusps, and so has two bands."""
    low = torus.low / torus.tube
    high = torus.high / torus.tube
    cusp = math.sqrt(max(1 - (torus.radius / torus.tube) ** 2, 0.0))
    for band in range(2 if cusp > 0 else 1):
        start = max(low, cusp) if band == 1 else low
        end = min(high, -cusp) if band == 0 and cusp > 0 else high
        if start < end:
            _add_band(sums, row, torus, arc, sub(torus.centre, pivot), start, end)


@helper
def _add_band(
    sums: Doubles, row: int, torus: Torus, arc: Arc, c: Vec, low: float, high: float
) -> None:
    """The part of a torus between two sines of the angle θ across its tube, 0 at the waist."""
    radius = torus.radius
    tube = torus.tube
    cos_low = math.sqrt(1 - low * low)
    cos_high = math.sqrt(1 - high * high)
    # ∫ dθ of 1, cos, cos², cos sin and cos² sin
    across = math.asin(high) - math.asin(low)
    of_c = high - low
    of_cc = (across + high * cos_high - low * cos_low) / 2
    of_cs = (high * high - low * low) / 2
    of_ccs = (cos_low**3 - cos_high**3) / 3
    # Of 1, cos, sin, cos² and cos sin again, over the area tube ρ dθ, with ρ = radius − tube cos θ
    whole = tube * (radius * across - tube * of_c)
    cos = tube * (radius * of_c - tube * of_cc)
    sin = tube * (radius * (cos_low - cos_high) - tube * of_cs)
    cos_cos = tube * (radius * of_cc - tube * (of_c - (high**3 - low**3) / 3))
    cos_sin = tube * (radius * of_cs - tube * of_ccs)

    # x = c + axis tube sin θ + ρ e and n = e cos θ − axis sin θ, so x·n = even + (c·e) cos θ,
    # where even = radius cos θ − tube − rise sin θ.
    angle = 2 * torus.half
    e, ee = _sweep(arc, c)
    rise = dot(c, torus.axis)
    even = radius * cos - tube * whole - rise * sin
    even_cos = radius * cos_cos - tube * cos - rise * cos_sin
    even_sin = radius * cos_sin - tube * sin - rise * (whole - cos_cos)
    flux = even * angle + cos * dot(c, e)
    moment = along(scale(c, flux), torus.axis, tube * (even_sin * angle + cos_sin * dot(c, e)))
    moment = along(moment, e, radius * even - tube * even_cos)
    _add(sums, row, whole * angle, flux, along(moment, ee, radius * cos - tube * cos_cos))
