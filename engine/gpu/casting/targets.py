"""Casting the patches of a surface: which pixels each may cover, and their hits."""

from typing import Any, NamedTuple

import numpy as np

from ...numeric.arrays import Doubles, Floats, Ints
from ...numeric.kernels import helper, kernel
from ...numeric.vectors import Vec, add, dot, length, load, scale
from . import patches
from .lists import Records, enter
from .patches import BOX, CENTRE, CONCAVE, EDGES, HITS_OF, LABELS_OF, ROD, TOROIDAL
from .rays import (
    LANES,
    MISS,
    MOST_HITS,
    MOST_RAYS,
    Area,
    Bundle,
    Frame,
    Lens,
    aim,
    pixel_range,
    side_along,
    whole_range,
)

_SLACK = 0.01  # pixels, for the rounding of a ray to float32
LEFT, RIGHT, BOTTOM, TOP = range(4)  # a reach: the first column and the stop, and the same of rows


class Target(NamedTuple):
    """The patches of one kind, of one surface, in one place."""

    kind: int
    table: Floats  # [patches × stride, 4]
    stride: int
    first_patch: int  # its number among those of all kinds
    trims: Floats  # the arcs of convex patches, or the cuts of concave ones
    probe: float
    to_view: Doubles
    lens: Lens
    outer_from: float  # the depth up to which the outer surface is left out
    reach: Ints  # [patches, 4]


def aim_at(target: Target, size: tuple[int, int]) -> Area:
    """Fill in `reach`. Returns that of all together, which has no width if none is in view."""
    whole = np.array([size[0], 0, size[1], 0], np.int32)
    _find_reach(target, *size, whole)
    left, right, bottom, top = whole.tolist()
    return Area(left, bottom, max(right - left, 0), max(top - bottom, 0))


@helper
def _turned(to_view: Doubles, table: Floats, index: int) -> Vec:
    vector = load(table, index)
    return (
        dot(load(to_view, 0), vector),
        dot(load(to_view, 1), vector),
        dot(load(to_view, 2), vector),
    )


@helper
def _placed(to_view: Doubles, table: Floats, index: int) -> Vec:
    return add(_turned(to_view, table, index), (to_view[0, 3], to_view[1, 3], to_view[2, 3]))


@helper
def _box(to_view: Doubles, table: Floats, row: int) -> tuple[Vec, Frame, Frame, float]:
    """In view space: its centre, its axes, its half edges, and the seam of surface/seam.glsl."""
    centre = _placed(to_view, table, row + BOX)
    seam = 1e-3 + 5e-7 * length(centre)
    u = _turned(to_view, table, row + EDGES)
    v = _turned(to_view, table, row + EDGES + 1)
    w = _turned(to_view, table, row + EDGES + 2)
    edges = (
        scale(u, table[row + EDGES, 3] + 3 * seam),
        scale(v, table[row + EDGES + 1, 3] + 3 * seam),
        scale(w, table[row + EDGES + 2, 3] + 3 * seam),
    )
    return centre, (u, v, w), edges, seam


@helper
def _is_outer(target: Target, patch: int) -> Any:
    return target.table[patch * target.stride + LABELS_OF[target.kind], 3] == 0


@kernel
def _find_reach(target: Target, width: int, height: int, whole: Ints) -> None:
    lens = target.lens
    for patch in range(len(target.reach)):
        centre, _, edges, _ = _box(target.to_view, target.table, patch * target.stride)
        thickness = abs(edges[0][2]) + abs(edges[1][2]) + abs(edges[2][2])
        shown = lens.near - thickness <= -centre[2] <= lens.far + thickness
        if _is_outer(target, patch):
            shown &= thickness - centre[2] >= target.outer_from
        for axis in range(2):
            low, high = pixel_range(lens, centre, edges, 1.0 - axis, 1.0 * axis)
            first, stop = whole_range(low - _SLACK, high + _SLACK, 0, height if axis else width)
            target.reach[patch, 2 * axis] = first
            target.reach[patch, 2 * axis + 1] = stop
            shown &= first < stop
        if not shown:
            target.reach[patch, TOP] = 0
            continue
        for start in range(0, 4, 2):
            whole[start] = min(whole[start], target.reach[patch, start])
            whole[start + 1] = max(whole[start + 1], target.reach[patch, start + 1])


@helper
def _next_pixels(
    rays: Bundle, sides: Frame, columns: tuple[int, int], column: int, line: int, top: int
) -> tuple[int, int, int]:
    """Fill a bundle with pixels between `sides`. Returns their count, and where to go on."""
    count = 0
    while line < top:
        low = -1e9
        high = 1e9
        for side_low, side_high, slope in sides:
            low = max(low, side_low + slope * line)
            high = min(high, side_high + slope * line)
        column, stop = whole_range(low - _SLACK, high + _SLACK, column, columns[1])
        while column < stop:
            if count >= MOST_RAYS - LANES:
                return count, column, line
            for lane in range(LANES):  # a fixed number is the quickest, though some are spare
                rays.pixel[np.uint64(count + lane)] = (line << 16) + column + lane
            count += min(stop - column, LANES)
            column += LANES
        column = columns[0]
        line += 1
    return count, column, line


@kernel
def cast(
    target: Target,
    group: int,
    area: Area,
    bundles: Records,
    hidden: Floats,
    lists: Records,
    hits: Records,
    stop: int,
) -> int:
    """Append to `hits` from `stop` on. Returns the new stop, or -1 if they do not fit."""
    rays = bundles[0]
    table = target.table
    to_view = target.to_view
    lens = target.lens
    reach = target.reach
    is_torus = target.kind == TOROIDAL
    probe = np.float32(target.probe)
    corner = (area.bottom << 16) + area.left
    model_axes = (
        (to_view[0, 0], to_view[1, 0], to_view[2, 0]),
        (to_view[0, 1], to_view[1, 1], to_view[2, 1]),
        (to_view[0, 2], to_view[1, 2], to_view[2, 2]),
    )
    for patch in range(len(reach)):
        line = max(reach[patch, BOTTOM], area.bottom)
        top = min(reach[patch, TOP], area.bottom + area.height)
        left = max(reach[patch, LEFT], area.left)
        right = min(reach[patch, RIGHT], area.left + area.width)
        if (line >= top) | (left >= right):
            continue
        row = patch * target.stride
        box, own_axes, edges, wide_seam = _box(to_view, table, row)
        axes = own_axes if is_torus or target.kind == ROD else model_axes
        seam = np.float32(wide_seam)
        sides = (
            side_along(lens, box, edges, edges[0]),
            side_along(lens, box, edges, edges[1]),
            side_along(lens, box, edges, edges[2]),
        )
        centre = _placed(to_view, table, row + CENTRE)
        outer = _is_outer(target, patch)
        near = np.float32(max(lens.near, target.outer_from) if outer else lens.near)
        depths = near, np.float32(lens.far)
        blending = patches.blending_of(target.kind, table, row, probe)
        column = left
        while line < top:
            if stop + MOST_HITS * MOST_RAYS > len(hits):
                return -1
            count, column, line = _next_pixels(rays, sides, (left, right), column, line, top)
            padded = (count + LANES - 1) & -LANES
            aim(rays, padded, lens, centre, axes)
            if is_torus:
                patches.meet_torus(rays, padded, table, row, probe, seam)
            elif target.kind == CONCAVE:
                patches.meet_concave(rays, padded, table, row, target.trims, seam)
            elif target.kind == ROD:
                patches.meet_rod(rays, padded, table, row)
            else:  # a ball is a convex patch with no arcs
                patches.meet_convex(rays, padded, table, row, target.trims, seam)
            for slot in range(HITS_OF[target.kind]):
                if not patches.any_hit(rays, padded, slot):
                    continue
                patches.describe(rays, padded, slot, blending, axes, depths, corner)
                # These two loops have no branch, since no processor could foretell it.
                found = 0
                for ray in range(count):
                    rays.found[np.uint64(found)] = ray
                    found += rays.t[ray] < MISS
                for index in range(found):
                    which = np.uint32(rays.found[index])
                    place = np.uint64(rays.spot[which] & 0xFFFF)
                    hit = hits[np.uint64(stop)]
                    hit.depth = rays.t[which]
                    hit.spot = rays.spot[which]
                    hit.normal = rays.normal[which]
                    hit.patch = target.first_patch + patch
                    hit.group = group
                    stop += enter(hit, stop, lists[place], hidden[place], outer)
    return stop
