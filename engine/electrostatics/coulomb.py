"""Coulomb's potential in a dielectric of 4r: φ = 332 Σ q / (4 r²), in kcal/(mol·e).

On a lattice the sum is split, as in multilevel summation (Skeel et al., J. Comput. Chem. 23, 673).
With t = 1 − r²/a² within a cutoff a, and 0 beyond it,

    1/r² = t³/r² + (1 − t³)/r².

The first term is added up directly, near each charge. The second is smooth, so it is convolved on
a coarse grid by FFT, and interpolated. The cost grows with the charges plus the points.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from ..numeric.arrays import Doubles, Floats
from ..numeric.kernels import helper, in_blocks, kernel
from .charges import PointCharges

_FACTOR = 332.0637 / 4  # kcal·Å/(mol·e²), over the dielectric's 4 to each Å
_NEAREST = 0.8  # Å; within an atom the potential rises no further
_COARSE_SPACING = 2.0  # Å
_CUTOFF = 3.0  # coarse spacings
_MOST_COARSE_POINTS = 1_000_000
_PAIRS_AT_A_TIME = 2**21


class Coulomb:
    """The potential of some charges, as a function of points."""

    def __init__(self, source: PointCharges) -> None:
        self._positions = source.positions.astype(np.float64)
        self._strengths = _FACTOR * source.charges.astype(np.float64)

    def __call__(self, points: Doubles) -> Doubles:
        """Pair by pair, which suits a few points."""
        from scipy.spatial.distance import cdist

        parts = np.array_split(points, len(points) * len(self._strengths) // _PAIRS_AT_A_TIME + 1)
        squares = (cdist(part, self._positions, "sqeuclidean") for part in parts)
        return np.concatenate([1 / np.maximum(s, _NEAREST**2) @ self._strengths for s in squares])

    def on_lattice(self, origin: Doubles, spacing: float, shape: tuple[int, ...]) -> Floats:
        if not len(self._strengths):
            return np.zeros(shape, np.float32)
        axes = [start + spacing * np.arange(n) for start, n in zip(origin, shape, strict=True)]
        low = np.minimum(self._positions.min(axis=0), origin)
        high = np.maximum(self._positions.max(axis=0), [axis[-1] for axis in axes])
        coarse = max(_COARSE_SPACING, spacing)
        while np.prod((high - low) / coarse + 8) > _MOST_COARSE_POINTS:
            coarse *= 1.25
        values = self._smooth_part(axes, low, high, coarse)
        places = (self._positions - origin) / spacing
        strengths = self._strengths / spacing**2
        radii = _CUTOFF * coarse / spacing, _NEAREST / spacing

        def add(start: int, stop: int) -> None:
            _add_near(values, start, stop, places, strengths, *radii)

        in_blocks(add, shape[0], smallest=8)
        return values

    def _smooth_part(
        self, axes: list[Doubles], low: Doubles, high: Doubles, coarse: float
    ) -> Floats:
        from scipy import fft

        origin = (np.floor(low / coarse) - 1) * coarse
        counts = ((high - origin) / coarse).astype(int) + 3
        spread = np.zeros(counts, np.float32)
        firsts, weights = _cubic((self._positions - origin) / coarse)
        _spread(spread, firsts, weights, self._strengths / coarse**2)
        # Twice as large, so that nothing wraps round, and in steps that seldom change.
        padded = tuple(fft.next_fast_len(int(2 * n + -2 * n % 8), real=True) for n in counts)
        values = fft.irfftn(fft.rfftn(spread, padded) * _smooth_spectrum(padded), padded)
        values = values[tuple(map(slice, counts))]
        for axis, start, count in zip(axes, origin, counts, strict=True):
            firsts, weights = _cubic((axis - start) / coarse)
            matrix = np.zeros((len(axis), count), np.float32)
            np.put_along_axis(matrix, firsts[:, None] + np.arange(4), weights, axis=1)
            values = np.tensordot(values, matrix, (0, 1))  # the new axis comes last
        return np.ascontiguousarray(values, np.float32)


def _cubic(places: Doubles) -> tuple[Any, Doubles]:
    """For each place, the first of the four whole numbers around it, and Lagrange's weights."""
    whole = np.maximum(np.floor(places), 1)  # rounding may have put the first just below 1
    t = places - whole
    weights = (
        -t * (t - 1) * (t - 2) / 6,
        (t + 1) * (t - 1) * (t - 2) / 2,
        -(t + 1) * t * (t - 2) / 2,
        (t + 1) * t * (t - 1) / 6,
    )
    return whole.astype(np.int64) - 1, np.stack(weights, axis=-1)


@lru_cache(maxsize=4)
def _smooth_spectrum(shape: tuple[int, ...]) -> Floats:
    """Of (1 − t³)/r², with r in coarse spacings. It is even, so its spectrum is real."""
    from scipy import fft

    x, y, z = (np.minimum(np.arange(n), n - np.arange(n)).astype(np.float32) ** 2 for n in shape)
    squares = x[:, None, None] + y[:, None] + z
    t = np.maximum(1 - squares / _CUTOFF**2, 0)
    smooth = (1 + t + t * t) / np.maximum(squares, _CUTOFF**2)
    return np.ascontiguousarray(fft.rfftn(smooth).real)


@kernel
def _spread(grid: Floats, firsts: Any, weights: Doubles, strengths: Doubles) -> None:
    for row in range(len(strengths)):
        for i in range(4):
            for j in range(4):
                share = strengths[row] * weights[row, 0, i] * weights[row, 1, j]
                line = grid[firsts[row, 0] + i, firsts[row, 1] + j]
                for k in range(4):
                    line[firsts[row, 2] + k] += share * weights[row, 2, k]


@helper
def _within(centre: float, reach: float, start: int, stop: int) -> tuple[int, int]:
    """The whole numbers from `start` to before `stop` that lie within reach, as a range's ends."""
    return max(int(np.ceil(centre - reach)), start), min(int(np.floor(centre + reach)) + 1, stop)


@kernel
def _add_near(
    values: Floats,
    start: int,
    stop: int,
    places: Doubles,
    strengths: Doubles,
    cutoff: float,
    nearest: float,
) -> None:
    """Add t³/r² to the sections from `start` to before `stop`. Lengths are in spacings."""
    inverse = 1 / (cutoff * cutoff)
    for row in range(len(strengths)):
        x = places[row, 0]
        y = places[row, 1]
        z = places[row, 2]
        strength = strengths[row]
        first_i, stop_i = _within(x, cutoff, start, stop)
        for i in range(first_i, stop_i):
            room = max(cutoff * cutoff - (i - x) ** 2, 0.0)
            first_j, stop_j = _within(y, np.sqrt(room), 0, values.shape[1])
            for j in range(first_j, stop_j):
                across = (i - x) ** 2 + (j - y) ** 2
                reach = np.sqrt(max(cutoff * cutoff - across, 0.0))
                first_k, stop_k = _within(z, reach, 0, values.shape[2])
                for k in range(first_k, stop_k):
                    square = max(across + (k - z) ** 2, nearest * nearest)
                    t = 1 - square * inverse
                    values[i, j, np.uint64(k)] += strength * t * t * t / square
