"""A pocket as triangles, for other programs. No measure comes from them."""

import numpy as np

from ...isosurfaces import contour
from ...numeric.arrays import Bools, Doubles, Floats
from ...numeric.kernels import kernel
from ...numeric.vectors import length, load, sub
from ...surface.meshes import Mesh
from .balls import Balls

_STEP = 0.3  # Å between grid points
_CRUMB = 0.004  # a loose piece with less than this share of the largest one's volume is left out


def triangulate_balls(balls: Balls) -> Mesh:
    """Marching cubes on the distance to the nearest sphere. There must be a ball."""
    step = min(_STEP, float(balls.radii.max()) / 3)
    low = (balls.centres - balls.radii[:, None]).min(axis=0) - 2.5 * step
    high = (balls.centres + balls.radii[:, None]).max(axis=0) + 2.5 * step
    field = np.full(np.ceil((high - low) / step).astype(int) + 1, 2 * step, np.float32)
    _fill(balls, low, step, field)
    field[_crumbs(field < 0)] = step
    found = contour(field, 0.0, axes=step, below=True)
    return Mesh(found.vertices + low, found.normals.astype(np.float64), found.triangles)


def _crumbs(inside: Bools) -> Bools:
    """Where a pocket fades out, its last balls are tiny and touch no other."""
    from scipy.ndimage import label

    pieces, _ = label(inside)
    sizes = np.bincount(pieces.ravel())
    return np.asarray(inside & (sizes < _CRUMB * sizes[1:].max())[pieces])


@kernel
def _fill(balls: Balls, low: Doubles, step: float, field: Floats) -> None:
    for ball in range(len(balls.radii)):
        centre = sub(load(balls.centres, ball), (low[0], low[1], low[2]))
        radius = balls.radii[ball]
        first = [int((centre[axis] - radius) / step) - 1 for axis in range(3)]
        stop = [int((centre[axis] + radius) / step) + 3 for axis in range(3)]
        for i in range(first[0], stop[0]):
            for j in range(first[1], stop[1]):
                for k in range(first[2], stop[2]):
                    distance = length(sub((i * step, j * step, k * step), centre)) - radius
                    field[i, j, k] = min(field[i, j, k], distance)
