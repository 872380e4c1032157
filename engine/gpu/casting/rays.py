"""Which pixels a box covers, and the rays through them, a bundle at a time.

A test runs over a whole bundle in one loop with no branch, which LLVM turns into vector
instructions. That needs float32 throughout, and arrays that it can tell apart: so they are the
fields of one record.
"""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...numeric.kernels import helper
from ...numeric.vectors import Vec

Frame: TypeAlias = tuple[Vec, Vec, Vec]  # three vectors in view space
Bundle: TypeAlias = Any  # a record of the type BUNDLE

MOST_RAYS = 128
MOST_HITS = 4  # of one ray on one patch
LANES = 16  # of the widest vector; a bundle is padded to a multiple

_EACH = (MOST_RAYS + LANES,)
BUNDLE = np.dtype(
    [("pixel", np.int32, _EACH)]  # column + 65536 × row
    + [(name, np.float32, _EACH) for name in ("x", "y", "z", "dx", "dy", "dz")]
    + [(name, np.float32, _EACH) for name in ("depth", "depth_rate")]  # at t = 0, and by t
    + [(name, np.float32, _EACH) for name in ("t", "end", "rho", "bulge")]  # for tori
    + [(name, np.float32, _EACH) for name in ("on_arc", "on_corner")]  # for convex patches
    + [(name, np.uint32, _EACH) for name in ("spot", "normal")]  # as in lists.HIT
    + [("found", np.int32, _EACH)]  # the rays that have hit
    + [("hits", np.float32, (MOST_HITS, *_EACH))],  # each one's t, or MISS
    align=True,
)

MISS = np.float32(1e30)
ZERO = np.float32(0)
ONE = np.float32(1)


class Lens(NamedTuple):
    """The camera, as `u_plane` and `u_slab` of shaders/lib/camera.glsl have it."""

    step_x: float  # on the view plane, from one pixel to the next
    step_y: float
    left: float
    bottom: float
    near: float
    far: float
    perspective: bool


class Area(NamedTuple):
    """Pixels, in the order of an OpenGL viewport."""

    left: int
    bottom: int
    width: int
    height: int


@helper
def most(one: Any, other: Any) -> Any:
    """One instruction, where `max` takes three to mind NaN."""
    return one if one > other else other


@helper
def least(one: Any, other: Any) -> Any:
    return one if one < other else other


@helper
def pixel_range(
    lens: Lens, centre: Vec, edges: Frame, x_weight: float, y_weight: float
) -> tuple[float, float]:
    """The least and the most of x_weight × column + y_weight × row, over a box in the slab.

    `edges` are its half edges. A pixel's centre has whole numbers.
    """
    x = x_weight / lens.step_x
    y = y_weight / lens.step_y
    middle = x * centre[0] + y * centre[1]
    nearest = farthest = 1.0
    base = 0.0
    if lens.perspective:
        reach = abs(edges[0][2]) + abs(edges[1][2]) + abs(edges[2][2])
        nearest = max(-centre[2] - reach, lens.near)
        farthest = max(-centre[2] + reach, lens.near)
        if nearest > lens.near:  # measured from the line of sight to its centre, the fit is close
            base = middle / -centre[2]
            middle = 0.0
    half = 0.0
    for edge in edges:
        half += abs(x * edge[0] + y * edge[1] + base * edge[2])
    base -= x * lens.left + y * lens.bottom + 0.5 * (x_weight + y_weight)
    low = middle - half
    high = middle + half
    low /= nearest if low < 0 else farthest
    high /= nearest if high > 0 else farthest
    return base + low, base + high


@helper
def whole_range(low: float, high: float, first: int, stop: int) -> tuple[int, int]:
    """The start and the stop of the whole numbers from `low` to `high`, within a range."""
    return math.ceil(min(max(low, first), stop)), math.floor(max(min(high + 1, stop), first))


@helper
def side_along(lens: Lens, centre: Vec, edges: Frame, edge: Vec) -> Vec:
    """Two lines along an edge that hold the box between them: their columns in row 0, and slope.

    Those of the three edges make the hexagon that a box looks like.
    """
    shear = edge[2] / max(-centre[2], lens.near) if lens.perspective else 0.0
    columns = (edge[0] + shear * centre[0]) / lens.step_x
    rows = (edge[1] + shear * centre[1]) / lens.step_y
    slope = columns / rows if abs(rows) > 1e-3 * abs(columns) else 0.0
    low, high = pixel_range(lens, centre, edges, 1.0, -slope)
    return low, high, slope


@helper
def single(vector: Vec) -> tuple[Any, Any, Any]:
    return np.float32(vector[0]), np.float32(vector[1]), np.float32(vector[2])


@helper
def aim(rays: Bundle, count: int, lens: Lens, centre: Vec, axes: Frame) -> None:
    """Give each pixel its ray, along `axes`, from its nearest point to `centre`.

    That is `rayThrough` of shaders/lib/camera.glsl.
    """
    step_x = np.float32(lens.step_x)
    step_y = np.float32(lens.step_y)
    left = np.float32(lens.left + lens.step_x / 2)
    bottom = np.float32(lens.bottom + lens.step_y / 2)
    centre_x, centre_y, centre_z = single(centre)
    spread = ONE if lens.perspective else ZERO
    scale = -centre_z if lens.perspective else ONE
    u = single(axes[0])
    v = single(axes[1])
    w = single(axes[2])
    for ray in range(count):
        plane_x = np.float32(rays.pixel[ray] & 0xFFFF) * step_x + left
        plane_y = np.float32(rays.pixel[ray] >> 16) * step_y + bottom
        rate = ONE / np.sqrt(spread * (plane_x * plane_x + plane_y * plane_y) + ONE)
        dx = spread * plane_x * rate
        dy = spread * plane_y * rate
        x = plane_x * scale - centre_x
        y = plane_y * scale - centre_y
        past = x * dx + y * dy
        x -= past * dx
        y -= past * dy
        z = past * rate
        rays.x[ray] = x * u[0] + y * u[1] + z * u[2]
        rays.y[ray] = x * v[0] + y * v[1] + z * v[2]
        rays.z[ray] = x * w[0] + y * w[1] + z * w[2]
        rays.dx[ray] = dx * u[0] + dy * u[1] - rate * u[2]
        rays.dy[ray] = dx * v[0] + dy * v[1] - rate * v[2]
        rays.dz[ray] = dx * w[0] + dy * w[1] - rate * w[2]
        rays.depth[ray] = -centre_z - z
        rays.depth_rate[ray] = rate
