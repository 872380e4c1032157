"""Telling the part of a crystal that belongs to a model from that of its symmetry copies."""

import itertools
import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..numeric.arrays import Bools, Doubles
from .grids import MOST_POINTS, Block, Map

_MOST_PROBES = 100_000  # grid points at which distances are measured; the rest are interpolated
_FINEST = 1.0  # Å between those
_SLACK = 0.3  # of that spacing. It gives the model what is as near to it as to a copy.
_BEYOND = 12.0  # Å outside the block, within which copies count
_LEAST_ROOM = 4.0  # Å³ to an atom. With less, the model is not this crystal's asymmetric unit.
_MOST_CELLS = 1000


class Territory(NamedTuple):
    """The points of a block that are nearer to a model than to any of its copies."""

    block: Block
    is_own: Bools


# The last of each map, since it is the same at every level.
_known: WeakKeyDictionary[Map, tuple[object, Territory | Block]] = WeakKeyDictionary()


def territory(grid: Map, block: Block, model: Doubles) -> Territory | Block:
    """Of a periodic map. It is the whole block if the model and its copies cannot fit the cell."""
    key = block, model.tobytes()
    known = _known.get(grid)
    if known is None or known[0] != key:
        known = _known[grid] = key, _territory(grid, block, model)
    return known[1]


def _territory(grid: Map, block: Block, model: Doubles) -> Territory | Block:
    from scipy.spatial import KDTree

    points = math.prod(block.shape)
    copies = _copies(grid, block, model) if points <= MOST_POINTS else None
    if copies is None or not len(copies):
        return block
    spacing = max(_FINEST, (points * abs(np.linalg.det(grid.steps)) / _MOST_PROBES) ** (1 / 3))
    probed = [
        np.linspace(0, size - 1, math.ceil((size - 1) * step / spacing) + 1)
        for size, step in zip(block.shape, grid.spacing, strict=True)
    ]
    probes = grid.positions(np.stack(np.meshgrid(*probed, indexing="ij"), axis=-1) + block.start)
    lead = KDTree(copies).query(probes)[0] - KDTree(model).query(probes)[0]
    first, second, third = map(_interpolation, probed, block.shape)
    is_own = np.empty(block.shape, np.bool_)
    for section, weights in zip(is_own, first, strict=True):
        section[:] = second @ np.tensordot(weights, lead, 1) @ third.T > -_SLACK * spacing
    return Territory(block, is_own)


def _interpolation(known: Doubles, size: int) -> Doubles:
    """The matrix that takes values at the indices `known` to values at all `size` indices."""
    return np.column_stack([np.interp(np.arange(size), known, row) for row in np.eye(len(known))])


def _copies(grid: Map, block: Block, model: Doubles) -> Doubles | None:
    """The atoms in and near the block that symmetry makes of the model, but for its own."""
    import gemmi

    operators = list(gemmi.SpaceGroup(grid.space_group or "P 1").operations())
    cell_points = np.array(grid.values.shape)
    volume = abs(np.linalg.det(grid.steps)) * cell_points.prod()
    # All that follows is in fractions of the cell.
    margin = _BEYOND * np.linalg.norm(np.linalg.inv(grid.steps), axis=0)
    low = (block.start - margin) / cell_points
    high = (np.add(block.start, block.shape) + margin) / cell_points
    if volume < _LEAST_ROOM * len(model) * len(operators) or (high - low).prod() > _MOST_CELLS:
        return None
    own = grid.indices(model) / cell_points
    found = [np.empty((0, 3))]
    for operator in operators:
        seitz = np.array(operator.float_seitz())
        turned = own @ seitz[:3, :3].T + seitz[:3, 3]
        first = np.ceil(low - turned.max(axis=0)).astype(int)
        last = np.floor(high - turned.min(axis=0)).astype(int)
        for shift in itertools.product(*map(range, first, last + 1)):
            if any(shift) or operator.triplet() != "x,y,z":
                moved = turned + shift
                found.append(moved[((moved > low) & (moved < high)).all(axis=1)])
    return grid.positions(np.vstack(found) * cell_points)
