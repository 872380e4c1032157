"""A map in memory, whatever file it came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..numeric.arrays import Doubles, Floats
from ..runtime.errors import InputError

MOST_POINTS = 512**3  # 512 MiB of values
_EDGE = 1e-4  # of a step: a point that rounding has put just outside still counts as inside


class Block(NamedTuple):
    """A box of grid points. In a periodic map it may reach over any number of cells."""

    start: tuple[int, ...]
    shape: tuple[int, ...]


class Statistics(NamedTuple):
    """Of the points that have a value. `sigma` is their standard deviation."""

    mean: float
    sigma: float
    lowest: float
    highest: float


@dataclass(frozen=True, eq=False)
class Map:
    """`values[i, j, k]` lies at `origin + (i, j, k) @ steps`, in Å.

    A periodic map holds exactly one cell of its crystal, and repeats without end. NaN stands where
    a map has no value.
    """

    values: Floats
    origin: Doubles
    steps: Doubles  # a row to each index
    periodic: bool = False
    units: str = ""  # of the values, if the file says
    source: str = ""  # which of a file's maps this is, such as "FWT,PHWT"
    signed: bool | None = None  # whether both signs matter, if the file says
    given: Block | None = None  # the points that the file held, before symmetry filled the cell
    space_group: str = ""

    @property
    def affine(self) -> Doubles:
        """The 4×4 matrix that takes a column (i, j, k, 1) to Å."""
        matrix = np.eye(4)
        matrix[:3, :3] = self.steps.T
        matrix[:3, 3] = self.origin
        return matrix

    @property
    def extent(self) -> Block:
        """The points that the file held."""
        return self.given or Block((0, 0, 0), self.values.shape)

    @property
    def spacing(self) -> Doubles:
        """The length of each step, in Å."""
        return np.asarray(np.linalg.norm(self.steps, axis=1))

    @property
    def summary(self) -> str:
        """Such as "100 × 100 × 100 points, 3.54 Å apart"."""
        steps = dict.fromkeys(f"{step:.3g}" for step in self.spacing)
        crystal = f", space group {self.space_group}" * bool(self.space_group)
        return (
            f"{' × '.join(map(str, self.extent.shape))} points, {', '.join(steps)} Å apart{crystal}"
        )

    @cached_property
    def statistics(self) -> Statistics:
        """Section by section, so that a large map is never copied."""
        count = 0
        total = 0.0
        squares = 0.0
        lowest = float(np.fmin.reduce(self.values, axis=None))
        highest = float(np.fmax.reduce(self.values, axis=None))
        for section in self.values:
            # Measured from the lowest value, the squares keep their digits under a large mean.
            known = section[~np.isnan(section)].astype(np.float64) - lowest
            count += len(known)
            total += float(known.sum())
            squares += float(known @ known)
        mean = total / max(count, 1)
        variance = max(squares / max(count, 1) - mean**2, 0.0)
        return Statistics(lowest + mean, variance**0.5, lowest, highest)

    def positions(self, indices: ArrayLike) -> Doubles:
        """In Å, from rows of indices, which need not be whole."""
        return np.asarray(self.origin + np.asarray(indices, np.float64) @ self.steps)

    def indices(self, points: ArrayLike) -> Doubles:
        """The inverse of `positions`."""
        offsets = np.asarray(points, np.float64) - self.origin
        return np.asarray(offsets @ np.linalg.inv(self.steps))

    def sample(self, points: ArrayLike, outside: float = np.nan) -> Floats:
        """Trilinear values at [..., 3] points in Å, and `outside` where the map has none."""
        from scipy.ndimage import map_coordinates

        indices = self.indices(points)
        rows = indices.reshape(-1, 3)
        mode = "grid-wrap" if self.periodic else "nearest"
        found = map_coordinates(self.values, rows.T, np.float32, order=1, mode=mode)
        if not self.periodic:
            last = np.array(self.values.shape) - 1
            found[~((rows >= -_EDGE) & (rows <= last + _EDGE)).all(axis=1)] = np.nan
        found[np.isnan(found)] = outside
        return np.asarray(found.reshape(indices.shape[:-1]))

    def block_around(self, points: ArrayLike, margin: float = 0.0) -> Block:
        """The smallest block that holds all within `margin` Å of the points, as far as it can."""
        indices = self.indices(points).reshape(-1, 3)
        reach = margin * np.linalg.norm(np.linalg.inv(self.steps), axis=0)
        first = np.floor(indices.min(axis=0) - reach).astype(int)
        end = np.ceil(indices.max(axis=0) + reach).astype(int) + 1
        if not self.periodic:
            first = np.clip(first, 0, self.values.shape)
            end = np.clip(end, 0, self.values.shape)
        return Block(tuple(first.tolist()), tuple((end - first).tolist()))

    def holds(self, block: Block, points: ArrayLike) -> bool:
        """Whether all the points lie within the block."""
        indices = self.indices(points) - block.start
        return bool(((indices >= 0) & (indices <= np.array(block.shape) - 1)).all())

    def values_in(self, block: Block, stride: int = 1) -> Floats:
        """At every `stride`-th point. It may be a view of `values`."""
        spans = [(start, start + size) for start, size in zip(*block, strict=True)]
        if not self.periodic:
            return self.values[tuple(slice(start, end, stride) for start, end in spans)]
        values = self.values
        for axis, (start, end) in enumerate(spans):
            values = values.take(np.arange(start, end, stride), axis, mode="wrap")
        return values


def check_size(path: Path, shape: Sequence[int]) -> None:
    """Refuse a grid by its header, before any value is read."""
    sizes = [int(size) for size in shape]
    written = " × ".join(map(str, sizes))
    if min(sizes) < 2:
        raise InputError(
            f"{path}: its grid is {written}, which is no volume. "
            "Give a map with at least two points each way."
        )
    if sizes[0] * sizes[1] * sizes[2] > MOST_POINTS:
        raise InputError(
            f"{path}: its grid of {written} has more than the {MOST_POINTS:,} points (512³) that a "
            "map may have. Crop it or bin it first."
        )
