"""The grid of an occupancy map, and the points of it that one frame fills.

A grid point stands for the cube around it, and has one number: its place in the flattened map.
"""

import base64
import math
import zlib
from typing import NamedTuple

import numpy as np

from ..numeric.arrays import Bools, Doubles, Ints
from ..numeric.kernels import kernel
from ..runtime.errors import InputError

MOST_POINTS = 320**3  # their counts take 250 MiB


class Lattice(NamedTuple):
    """Its points lie at whole multiples of the spacing, so that any two such maps line up."""

    origin: Doubles
    spacing: float
    shape: tuple[int, int, int]

    def cubes_of(self, places: Doubles) -> Ints:
        """The point nearest to each place, in ascending order. Places outside are left out."""
        indices = np.floor((places - self.origin) / self.spacing + 0.5)
        inside = indices[((indices >= 0) & (indices < self.shape)).all(axis=1)].astype(np.int64)
        return np.sort(np.ravel_multi_index(tuple(inside.T), self.shape)).astype(np.int32)

    def within(self, centres: Doubles, radii: Doubles) -> Ints:
        """The points that lie in any of the spheres, in ascending order."""
        covered = np.zeros(self.shape, np.bool_)
        _cover(covered, (centres - self.origin) / self.spacing, radii / self.spacing)
        return np.flatnonzero(covered).astype(np.int32)


def lattice_around(places: Doubles, margin: float, spacing: float) -> Lattice:
    first = np.floor((places.min(axis=0) - margin) / spacing)
    last = np.ceil((places.max(axis=0) + margin) / spacing)
    x, y, z = (max(int(count), 2) for count in last - first + 1)
    if x * y * z > MOST_POINTS:
        raise InputError(
            f"a map of {x} × {y} × {z} points is beyond the limit of {MOST_POINTS:,} (320³). "
            "Raise --spacing, or map only a part with --around."
        )
    return Lattice(first * spacing, spacing, (x, y, z))


def pack(points: Ints) -> str:
    """Ascending points as text, for a checkpoint. It takes about a byte and a half for each."""
    steps = np.diff(points, prepend=0).astype("<u4")
    planes = steps.view(np.uint8).reshape(-1, 4).T  # the high bytes are nearly all 0
    return base64.b64encode(zlib.compress(planes.tobytes(), 1)).decode()


def unpack(text: str) -> Ints:
    planes = np.frombuffer(zlib.decompress(base64.b64decode(text)), np.uint8).reshape(4, -1)
    return np.cumsum(np.frombuffer(planes.T.tobytes(), "<u4"), dtype=np.int32)


@kernel
def _cover(covered: Bools, centres: Doubles, radii: Doubles) -> None:
    """Centres and radii are in steps of the grid."""
    nx, ny, nz = covered.shape
    for row in range(len(radii)):
        x = centres[row, 0]
        y = centres[row, 1]
        z = centres[row, 2]
        radius = radii[row]
        for i in range(max(math.ceil(x - radius), 0), min(math.floor(x + radius) + 1, nx)):
            for j in range(max(math.ceil(y - radius), 0), min(math.floor(y + radius) + 1, ny)):
                square = radius * radius - (i - x) ** 2 - (j - y) ** 2
                if square > 0:
                    half = math.sqrt(square)
                    for k in range(max(math.ceil(z - half), 0), min(math.floor(z + half) + 1, nz)):
                        covered[i, j, k] = True
