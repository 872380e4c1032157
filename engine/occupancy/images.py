"""Of each atom's periodic images, the one nearest to the protein.

The image nearest to the protein's centre will not do: it takes the water off the ends of a long
protein that has turned in its box.
"""

import itertools
import math

import numpy as np

from ..numeric.arrays import Doubles, Floats
from ..numeric.grid import Grid, make_grid, near, room
from ..numeric.kernels import kernel
from ..numeric.vectors import add, load, store
from .lattice import Lattice

_IMAGES = np.array(sorted(itertools.product((-1, 0, 1), repeat=3), key=any), np.float64)
_FINEST = 2.0  # Å between the points at which the distance to the protein is known
_MOST_POINTS = 64**3  # of those
_OVERLAP = 1.0  # Å; no two heavy atoms of a simulation are so near


class Imager:
    """All is in the map's coordinates, so a box must have been turned with its frame."""

    def __init__(self, lattice: Lattice, protein: Doubles) -> None:
        from scipy.spatial import KDTree

        size = np.array(lattice.shape) * lattice.spacing
        self._corner = lattice.origin - lattice.spacing / 2
        self._centre = self._corner + size / 2
        counts = np.ceil(size / max(_FINEST, (size.prod() / _MOST_POINTS) ** (1 / 3))).astype(int)
        self._cell = size / counts
        middles = self._corner + (np.indices(counts).reshape(3, -1).T + 0.5) * self._cell
        self._distances = KDTree(protein).query(middles)[0].reshape(counts)

    def nearest(self, places: Doubles, box: Doubles) -> Doubles:
        """An atom that has no image in the map stays outside it."""
        central = places - np.round((places - self._centre) @ np.linalg.inv(box)) @ box
        _choose(central, _IMAGES @ box, self._distances, self._corner, self._cell)
        return np.asarray(central)


def count_overlaps(moved: Doubles, atoms: Floats) -> int:
    """How many of a frame's heavy `atoms` lie on one that was `moved`: none, if its box is true."""
    return _count_near(make_grid(moved, _OVERLAP), atoms.astype(np.float64))


@kernel
def _choose(
    places: Doubles, shifts: Doubles, distances: Doubles, corner: Doubles, cell: Doubles
) -> None:
    nx, ny, nz = distances.shape
    for row in range(len(places)):
        place = load(places, row)
        least = math.inf
        for shift in range(len(shifts)):
            image = add(place, load(shifts, shift))
            x = (image[0] - corner[0]) / cell[0]
            y = (image[1] - corner[1]) / cell[1]
            z = (image[2] - corner[2]) / cell[2]
            inside = 0 <= x < nx and 0 <= y < ny and 0 <= z < nz
            if inside and distances[int(x), int(y), int(z)] < least:
                least = distances[int(x), int(y), int(z)]
                store(places, row, 0, image)


@kernel
def _count_near(grid: Grid, places: Doubles) -> int:
    found = np.empty(room(grid), np.int32)
    count = 0
    for row in range(len(places)):
        count += near(grid, load(places, row), found) > 0
    return count
