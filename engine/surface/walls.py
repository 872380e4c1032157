"""The atoms that have lately lined each cavity, by which one that returns is known again."""

from collections.abc import Collection, Mapping
from itertools import chain

import numpy as np

from ..numeric.arrays import Doubles

_MEMORY = 0.9  # what remains, after each frame, of the weight of an atom that lined a cavity
_FAINTEST = 0.1  # the weight below which an atom is forgotten
_ATOM_BITS = 32  # a key is a cavity's number, shifted by this much, plus an atom's row
_ATOM_MASK = 2**_ATOM_BITS - 1


class Walls:
    """A weight to each pair of an id and an atom. A wall names each of its atoms once."""

    def __init__(self) -> None:
        self._keys = np.empty(0, np.int64)
        self._weights: Doubles = np.empty(0)

    def remember(self, present: Mapping[int, Collection[int]], away: Collection[int]) -> None:
        """Add one frame's walls, by id. Those of `away` stay as they are, and all others go."""
        resting = self._of(away)
        fading = self._of(present) & (self._weights > _FAINTEST)
        seen = _keys_of(present)
        keys, slots = np.unique(np.append(self._keys[fading], seen), return_inverse=True)
        weights = np.append(self._weights[fading] * _MEMORY, np.ones(len(seen)))
        self._keys = np.append(self._keys[resting], keys)
        self._weights = np.append(self._weights[resting], np.bincount(slots, weights))

    def like(
        self, walls: Mapping[int, Collection[int]], ids: Collection[int], least: float
    ) -> list[tuple[int, int, float, float]]:
        """The pairs of one of `walls` and one of `ids` whose cosine is at least `least`.

        Each row has the wall's number, the id, the cosine, and the length of the id's weights.
        """
        known = self._of(ids)
        sought = _keys_of(walls)
        if not known.any() or not len(sought):
            return []
        keys = self._keys[known]
        weights = self._weights[known]
        starts = np.diff(keys >> _ATOM_BITS, prepend=-1) != 0  # an id's keys lie together
        owners = np.cumsum(starts) - 1
        lengths = np.sqrt(np.bincount(owners, weights * weights))

        own_rows, sought_rows = _matches(keys & _ATOM_MASK, sought & _ATOM_MASK)
        sought_numbers = sought >> _ATOM_BITS
        pairs, slots = np.unique(
            sought_numbers[sought_rows] * len(lengths) + owners[own_rows], return_inverse=True
        )
        numbers, places = np.divmod(pairs, len(lengths))
        sizes = np.bincount(sought_numbers)[numbers]
        cosines = np.bincount(slots, weights[own_rows]) / (lengths[places] * np.sqrt(sizes))
        columns = numbers, (keys[starts] >> _ATOM_BITS)[places], cosines, lengths[places]
        return list(zip(*(column[cosines >= least].tolist() for column in columns), strict=True))

    def _of(self, ids: Collection[int]) -> np.ndarray:
        return np.isin(self._keys >> _ATOM_BITS, np.fromiter(ids, np.int64), kind="table")


def _keys_of(walls: Mapping[int, Collection[int]]) -> np.ndarray:
    numbers = np.repeat(np.fromiter(walls, np.int64), np.fromiter(map(len, walls.values()), int))
    atoms = np.fromiter(chain.from_iterable(walls.values()), np.int64)
    return np.asarray((numbers << _ATOM_BITS) + atoms)


def _matches(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows in each of all the pairs with equal values."""
    counts = np.bincount(right, minlength=left.max() + 1)
    first = np.cumsum(counts) - counts
    left_rows = np.repeat(np.arange(len(left)), counts[left])
    repeats = np.arange(len(left_rows)) - np.searchsorted(left_rows, left_rows)
    return left_rows, np.argsort(right, kind="stable")[first[left[left_rows]] + repeats]
