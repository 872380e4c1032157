"""Where a map is contoured, and what is usual for a map of its sort."""

from typing import NamedTuple

import numpy as np

from .grids import Map

_MOST_SAMPLED = 2_000_000  # values
_TAIL = 3.0  # σ from the mean
_BALANCED = 0.3  # the least size of the negative tail, over the positive, in a map of both signs
_ENCLOSED = 0.01  # the share of a box that its usual contour holds
_CRYSTAL_SIGMA = 1.5
_DIFFERENCE_SIGMA = 3.0
# By units, the customary levels of potentials and orbitals, whose σ depends mostly on their box.
_CUSTOMARY = {"kT/e": 1.0, "hartree/e": 0.03, "a.u.": 0.04}


class Level(NamedTuple):
    value: float
    below: bool  # whether the inside is where the map is lower


class Usual(NamedTuple):
    """One of `sigma` and `value` is None."""

    both_signs: bool
    sigma: float | None
    value: float | None = None


def usual_level(grid: Map) -> Usual:
    """It is judged on an even sample of a large map."""
    mean, sigma, lowest, highest = grid.statistics
    stride = int(np.ceil((grid.values.size / _MOST_SAMPLED) ** (1 / 3)))
    sample = grid.values[::stride, ::stride, ::stride].astype(np.float64).ravel()
    scores = (sample[~np.isnan(sample)] - mean) / (sigma or 1.0)
    both_signs = grid.signed
    if both_signs is None:
        has_low_tail = (scores < -_TAIL).sum() > _BALANCED * (scores > _TAIL).sum()
        both_signs = bool(has_low_tail and lowest < -_BALANCED * abs(highest))
    if _CUSTOMARY.get(grid.units, np.inf) < max(highest, -lowest):
        return Usual(both_signs, None, _CUSTOMARY[grid.units])
    if grid.space_group or not len(scores):
        return Usual(both_signs, _DIFFERENCE_SIGMA if both_signs else _CRYSTAL_SIGMA)
    scores = np.abs(scores) if both_signs else scores
    score = float(np.quantile(scores, 1 - _ENCLOSED))
    # A mask has nothing above that, and a sparse map has its whole background there.
    if not 0.1 < score < 0.98 * scores.max():
        score = float(scores.max()) / 2
    return Usual(both_signs, float(f"{score:.2g}"))


def levels_of(grid: Map, sigma: float | None, value: float | None, both_signs: bool) -> list[Level]:
    """`sigma` counts standard deviations from the mean. A negative level holds what is lower."""
    mean = grid.statistics.mean
    if sigma is None:
        assert value is not None
        if both_signs and value:
            return [Level(abs(value), False), Level(-abs(value), True)]
        return [Level(value, value < min(mean, 0))]
    scores = [abs(sigma), -abs(sigma)] if both_signs and sigma else [sigma]
    return [Level(mean + score * grid.statistics.sigma, score < 0) for score in scores]
