"""Where a bundle of rays meets each kind of patch.

These are the twins of the fragment shaders in shaders/surface/, which explain the geometry.
A patch is a row of vec4, as engine/surface/patches.py packs it and the vertex shaders name it.
"""

from typing import Any, NamedTuple

import numpy as np

from ...numeric.arrays import Floats
from ...numeric.kernels import helper
from .rays import MISS, MOST_HITS, ONE, ZERO, Bundle, Frame, least, most, single

KINDS = "convex", "toroidal", "concave"  # of a surface
CONVEX, TOROIDAL, CONCAVE, BALL, ROD = range(5)  # the last two are those of solids.py
HITS_OF = 2, MOST_HITS, 2, 1, 1  # a ray on one patch, by kind; a solid shows only its front

# The vec4 of a row.
BOX = 0
EDGES = 1  # three of them
CENTRE = 4  # of the sphere or the torus, and its radius
_ARCS = 5  # convex
_EXTENT = 5  # toroidal
_SIDES = 5  # concave; three of them
_CAP = 8
_CUTS = 10
LABELS_OF = 5, 6, 9, 5, 5  # by kind; the region is last
LABELS = LABELS_OF[: len(KINDS)]
_CORNERS = {TOROIDAL: (0, 1, 1), CONCAVE: (2, 0, 1)}  # the labels that are atoms; the rest have one

_MOST_STEPS = 48
_FAR = np.float32(1e6)
_TINY = np.float32(1e-12)
_HALF = np.float32(0.5)
_BYTE = np.float32(255)
_NORMAL_STEPS = np.float32(510)  # to a unit, either way from 512


class Patches(NamedTuple):
    kind: int
    rows: Floats
    trims: Floats  # the arcs of convex patches, or the cuts of concave ones

    def corners(self) -> Floats:
        """[patches, 4]: the atoms at three corners, and the region."""
        labels = *_CORNERS.get(self.kind, (2, 2, 2)), 3
        return self.rows[:, np.add(4 * LABELS_OF[self.kind], labels)]


@helper
def vec4(table: Floats, index: int) -> tuple[Any, Any, Any, Any]:
    return table[index, 0], table[index, 1], table[index, 2], table[index, 3]


@helper
def _meet_sphere(rays: Bundle, count: int, radius: Any) -> None:
    for ray in range(count):
        x = rays.x[ray]
        y = rays.y[ray]
        z = rays.z[ray]
        square = radius * radius - (x * x + y * y + z * z)
        t = np.sqrt(abs(square))
        rays.hits[0, ray] = MISS if square < ZERO else -t
        rays.hits[1, ray] = MISS if square < ZERO else t


@helper
def _cut(rays: Bundle, count: int, x: Any, y: Any, z: Any, limit: Any) -> None:
    """Drop the hits on a sphere for which (x, y, z)·point is over `limit`."""
    for ray in range(count):
        start = x * rays.x[ray] + y * rays.y[ray] + z * rays.z[ray]
        rate = x * rays.dx[ray] + y * rays.dy[ray] + z * rays.dz[ray]
        near = rays.hits[0, ray]
        far = rays.hits[1, ray]
        rays.hits[0, ray] = MISS if start + near * rate > limit else near
        rays.hits[1, ray] = MISS if start + far * rate > limit else far


@helper
def any_hit(rays: Bundle, count: int, slot: int) -> bool:
    found = np.int32(0)
    for ray in range(count):
        found |= np.int32(rays.hits[slot, ray] < MISS)
    return bool(found)


@helper
def meet_concave(
    rays: Bundle, count: int, table: Floats, row: int, cuts: Floats, seam: Any
) -> None:
    radius = table[row + CENTRE, 3]
    _meet_sphere(rays, count, radius)
    first = int(table[row + _CUTS, 0])
    for plane in range(first - 4, int(table[row + _CUTS, 1])):  # three sides and the cap, then cuts
        if plane >= first:
            x, y, z, cosine = vec4(cuts, plane)
        elif plane == first - 1:
            x, y, z, cosine = vec4(table, row + _CAP)
            x, y, z, cosine = -x, -y, -z, -cosine
        else:
            x, y, z, _ = vec4(table, row + _SIDES + first - 2 - plane)
            cosine = ZERO
        _cut(rays, count, x, y, z, cosine * radius + seam)


@helper
def meet_convex(rays: Bundle, count: int, table: Floats, row: int, arcs: Floats, seam: Any) -> None:
    radius = table[row + CENTRE, 3]
    first = int(table[row + _ARCS, 0])
    stop = int(table[row + _ARCS, 1])
    _meet_sphere(rays, count, radius)
    for arc in range(first, stop):
        x, y, z, cosine = vec4(arcs, 3 * arc)
        sine = np.sqrt(max(ONE - cosine * cosine, ZERO))
        _cut(rays, count, x, y, z, cosine * radius + seam * sine)
    for slot in range(2):
        if any_hit(rays, count, slot):
            _keep_enclosed(rays, count, slot, arcs, first, stop, ONE / radius)


@helper
def _keep_enclosed(
    rays: Bundle, count: int, slot: int, arcs: Floats, first: int, stop: int, shrink: Any
) -> None:
    """Drop the hits that are nearer to a corner than to any arc: they lie on another patch."""
    for ray in range(count):
        rays.t[ray] = rays.hits[slot, ray]
        rays.on_arc[ray] = rays.on_corner[ray] = np.float32(-2)
    for arc in range(first, stop):
        ax, ay, az, cosine = vec4(arcs, 3 * arc)
        mx, my, mz, half_cosine = vec4(arcs, 3 * arc + 1)
        sx, sy, sz, _ = vec4(arcs, 3 * arc + 2)
        sine = np.sqrt(max(ONE - cosine * cosine, ZERO))
        no_corner = ZERO if half_cosine > -1 else np.float32(-4)  # a whole circle has none
        for ray in range(count):
            t = rays.t[ray] if rays.t[ray] < MISS else ZERO
            x = (rays.x[ray] + t * rays.dx[ray]) * shrink
            y = (rays.y[ray] + t * rays.dy[ray]) * shrink
            z = (rays.z[ray] + t * rays.dz[ray]) * shrink
            along = mx * x + my * y + mz * z
            aside = (ay * mz - az * my) * x + (az * mx - ax * mz) * y + (ax * my - ay * mx) * z
            across = np.sqrt(along * along + aside * aside)
            nearness = (ax * x + ay * y + az * z) * cosine + across * sine
            beside = (half_cosine - np.float32(1e-5)) * across <= along
            rays.on_arc[ray] = most(rays.on_arc[ray], nearness if beside else np.float32(-2))
            rays.on_corner[ray] = most(rays.on_corner[ray], sx * x + sy * y + sz * z + no_corner)
    for ray in range(count):
        outside = rays.on_arc[ray] + np.float32(1e-6) < rays.on_corner[ray]
        rays.t[ray] = MISS if outside else rays.t[ray]
    for ray in range(count):
        rays.hits[slot, ray] = rays.t[ray]


@helper
def meet_rod(rays: Bundle, count: int, table: Floats, row: int) -> None:
    """Where rays enter a whole cylinder at a positive z, in its own frame.

    Each ray is then left standing at the point of a ball that has the same normal.
    """
    radius = table[row + CENTRE, 3]
    end = table[row + EDGES + 2, 3] + table[row + EDGES + 2, 3]
    for ray in range(count):
        dx = rays.dx[ray]
        dy = rays.dy[ray]
        dz = _TINY if abs(rays.dz[ray]) < _TINY else rays.dz[ray]
        slowness = ONE / most(dx * dx + dy * dy, _TINY)
        closest = -(rays.x[ray] * dx + rays.y[ray] * dy) * slowness
        x = rays.x[ray] + closest * dx
        y = rays.y[ray] + closest * dy
        square = radius * radius - x * x - y * y
        reach = np.sqrt(abs(square) * slowness)
        middle = -rays.z[ray] / dz
        to_cap = abs(end / dz)
        capped = middle - to_cap > closest - reach
        t = most(middle - to_cap, closest - reach)
        missed = (square < ZERO) | (t > least(middle + to_cap, closest + reach))
        rays.hits[0, ray] = MISS if missed | (rays.z[ray] + t * dz < ZERO) else t
        rays.x[ray] = ZERO if capped else x - reach * dx
        rays.y[ray] = ZERO if capped else y - reach * dy
        rays.z[ray] = radius if capped else ZERO
        rays.dx[ray] = rays.dy[ray] = rays.dz[ray] = ZERO


@helper
def meet_torus(rays: Bundle, count: int, table: Floats, row: int, probe: Any, seam: Any) -> None:
    """The rays are in the torus's own frame."""
    low, high, half_angle, widest = vec4(table, row + _EXTENT)
    sine = np.sin(half_angle)
    cosine = np.cos(half_angle)
    for ray in range(count):
        rays.t[ray] = -_FAR
        rays.end[ray] = _FAR
    for x, y, z, limit in (
        (ZERO, ZERO, -ONE, -low),
        (ZERO, ZERO, ONE, high),
        (-sine, cosine, ZERO, ZERO),
        (-sine, -cosine, ZERO, ZERO),
        (-ONE, ZERO, ZERO, ZERO),
        (ONE, ZERO, ZERO, widest + seam + seam),
    ):
        for ray in range(count):
            rate = x * rays.dx[ray] + y * rays.dy[ray] + z * rays.dz[ray]
            room = limit + seam - (x * rays.x[ray] + y * rays.y[ray] + z * rays.z[ray])
            t = room / (_TINY if abs(rate) < _TINY else rate)
            rays.t[ray] = most(rays.t[ray], t if rate <= -_TINY else -_FAR)
            rays.end[ray] = least(rays.end[ray], _FAR if rate <= -_TINY else t)
    for ray in range(count):
        rays.t[ray] = least(rays.t[ray], _FAR)
        rays.end[ray] = most(rays.end[ray], rays.t[ray])
        _measure(rays, ray, probe)
        for slot in range(MOST_HITS):
            rays.hits[slot, ray] = MISS
    for _ in range(_MOST_STEPS):
        if not _step(rays, count, table[row + CENTRE, 3], probe):
            break


@helper
def _measure(rays: Bundle, ray: int, probe: Any) -> None:
    """The two terms of the torus's function, where the ray now is."""
    t = rays.t[ray]
    x = rays.x[ray] + t * rays.dx[ray]
    y = rays.y[ray] + t * rays.dy[ray]
    z = rays.z[ray] + t * rays.dz[ray]
    rays.rho[ray] = np.sqrt(most(x * x + y * y, np.float32(1e-18)))
    rays.bulge[ray] = np.sqrt(most(probe * probe - z * z, np.float32(1e-10)))


@helper
def _step(rays: Bundle, count: int, radius: Any, probe: Any) -> bool:
    """Move each ray as far as is safe, and note a crossing. False once all are at their end."""
    going = np.int32(0)
    for ray in range(count):
        t = rays.t[ray]
        end = rays.end[ray]
        dx = rays.dx[ray]
        dy = rays.dy[ray]
        dz = rays.dz[ray]
        rho = rays.rho[ray]
        bulge = rays.bulge[ray]
        z = rays.z[ray] + t * dz
        outwards = (rays.x[ray] + t * dx) * dx + (rays.y[ray] + t * dy) * dy
        outside = rho + bulge > radius
        # The rate of ρ from outside, and of the cone's radius from inside.
        rate = (outwards if outside else z * dz) / (rho if outside else bulge)
        gap = rho - radius
        cone = radius - bulge
        a = rate * rate + dz * dz if outside else dx * dx + dy * dy - rate * rate
        b = gap * rate + z * dz if outside else outwards - cone * rate
        c = gap * gap + z * z - probe * probe if outside else rho * rho - cone * cone
        root = np.sqrt(most(b * b - a * c, ZERO))
        safe = (-c if b > ZERO else root - b) / (b + root if b > ZERO else most(a, _TINY))
        never_leaves = (not outside) & (a <= ZERO) & (rate >= ZERO)
        reached = least(t + most(_FAR if never_leaves else safe, ZERO), end)
        rays.t[ray] = least(reached + np.float32(1e-3), end)
        _measure(rays, ray, probe)
        crossed = (rays.rho[ray] + rays.bulge[ray] > radius) != outside
        for slot in range(MOST_HITS):  # the latest goes first, and the others move along
            earlier = rays.hits[slot, ray]
            rays.hits[slot, ray] = reached if crossed else earlier
            reached = earlier
        going |= np.int32(rays.t[ray] < end)
    return bool(going)


@helper
def blending_of(kind: int, table: Floats, row: int, probe: Any) -> Any:
    """What `describe` needs of a patch: its kind, a radius, and a direction for each corner.

    A corner's colour weighs as the square of the normal's part along that direction.
    """
    radius = table[row + CENTRE, 3]
    first = second = third = ZERO, ZERO, ZERO
    if kind == TOROIDAL:
        radius = probe
        low = table[row + _EXTENT, 0]
        high = table[row + _EXTENT, 1]
        first = high, ZERO, np.sqrt(most(probe * probe - high * high, ZERO))
        second = low, ZERO, np.sqrt(most(probe * probe - low * low, ZERO))
    elif kind == CONCAVE:
        radius = -radius
        first = _over_height(table, row + _SIDES)
        second = _over_height(table, row + _SIDES + 1)
        third = _over_height(table, row + _SIDES + 2)
    return kind == TOROIDAL, radius, first, second, third


@helper
def _over_height(table: Floats, index: int) -> tuple[Any, Any, Any]:
    x, y, z, height = vec4(table, index)
    return x / height, y / height, z / height


@helper
def describe(
    rays: Bundle, count: int, slot: int, blending: Any, axes: Frame, depths: Any, corner: int
) -> None:
    """Give a slot's hits their `spot` and `normal`, and leave their depth or MISS in `t`.

    This is the twin of shaders/surface/points.glsl. `corner` is the tile's first pixel.
    """
    is_torus, radius, first, second, third = blending
    shrink = ONE / radius
    u = single(axes[0])
    v = single(axes[1])
    w = single(axes[2])
    for ray in range(count):
        rays.t[ray] = rays.hits[slot, ray]
    for ray in range(count):
        missed = rays.t[ray] == MISS
        t = ZERO if missed else rays.t[ray]
        depth = rays.depth[ray] + t * rays.depth_rate[ray]
        rays.t[ray] = MISS if missed | (depth < depths[0]) | (depth > depths[1]) else depth
        x = (rays.x[ray] + t * rays.dx[ray]) * shrink
        y = (rays.y[ray] + t * rays.dy[ray]) * shrink
        z = (rays.z[ray] + t * rays.dz[ray]) * shrink
        # A torus's normal points to the probe's centre. Its weights ignore the turn about the axis.
        bulge = np.sqrt(most(ONE - z * z, ZERO))
        outwards = bulge / np.sqrt(most(x * x + y * y, _TINY)) if is_torus else ONE
        across = bulge if is_torus else x
        x *= outwards
        y *= outwards
        z = -z if is_torus else z
        weight0 = first[0] * across + first[1] * y + first[2] * z
        weight1 = second[0] * across + second[1] * y + second[2] * z
        weight2 = third[0] * across + third[1] * y + third[2] * z
        weight1 *= weight1
        weight2 *= weight2
        to_byte = _BYTE / (weight0 * weight0 + weight1 + weight2 + _TINY)
        shares = np.int32(weight1 * to_byte + _HALF) + (np.int32(weight2 * to_byte + _HALF) << 8)
        pixel = np.int32(rays.pixel[ray] - corner)
        rays.spot[ray] = (pixel & 0xFF) + ((pixel >> 8) & 0xFF00) + (shares << 16)
        rays.normal[ray] = (
            _ten_bits(x * u[0] + y * v[0] + z * w[0])
            + (_ten_bits(x * u[1] + y * v[1] + z * w[1]) << 10)
            + (_ten_bits(x * u[2] + y * v[2] + z * w[2]) << 20)
        )


@helper
def _ten_bits(part: Any) -> Any:
    return np.int32(least(most(part, -ONE), ONE) * _NORMAL_STEPS + np.float32(512.5))
