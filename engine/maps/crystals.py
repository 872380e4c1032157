"""Cells and symmetry: from the part of a crystal that a file holds to one whole cell."""

import logging
import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..numeric.arrays import Doubles, Floats
from ..runtime.errors import InputError
from .grids import MOST_POINTS, Block, Map

_RECORD = 80  # bytes to a line of symmetry operators
_MOST_MISMATCH = 0.3  # between copies, as a root mean square, in the map's standard deviations
_CHECKED_POINTS = 20_000


class Symmetry(NamedTuple):
    name: str
    operators: list[Any]  # of gemmi, the identity among them


class _GridOperator(NamedTuple):
    """Takes the indices `i` to `turn @ i + shift`."""

    turn: Any
    shift: Any


def cell_edges(path: Path, lengths: Doubles, angles: Doubles) -> Doubles:
    """As rows, with a along x and b in the xy plane, as in a PDB file."""
    import gemmi

    with suppress(RuntimeError, ValueError):
        if (lengths > 0).all() and ((angles > 0) & (angles < 180)).all():
            edges = np.array(gemmi.UnitCell(*lengths, *angles).orth.mat.tolist()).T
            if np.isfinite(edges).all() and np.linalg.det(edges) > 0:
                return edges
    raise InputError(
        f"{path}: no cell has the edges {lengths.round(3).tolist()} and the angles "
        f"{angles.round(2).tolist()}. Correct its header."
    )


def symmetry_of(path: Path, number: int, records: bytes, angles: Doubles) -> Symmetry:
    """The operators that the file lists come first, since a number does not give the setting."""
    import gemmi

    lines = [records[start : start + _RECORD] for start in range(0, len(records), _RECORD)]
    with suppress(RuntimeError, ValueError):
        triplets = [part.strip("\0 \n") for line in lines for part in line.decode().split("*")]
        operators = [gemmi.Op(triplet) for triplet in triplets if triplet]
        if operators and (listed := gemmi.find_spacegroup_by_ops(gemmi.GroupOps(operators))):
            return Symmetry(listed.xhm(), list(listed.operations()))
    group = gemmi.find_spacegroup_by_number(number)
    if group is None:
        _warn(path, f"names the space group {number}, which is unknown", "P 1")
        group = gemmi.SpaceGroup("P 1")
    if group.ext == "H" and abs(angles[2] - angles[0]) < 0.1:
        group = gemmi.SpaceGroup(f"{group.hm}:R")
    return Symmetry(group.xhm(), list(group.operations()))


def fill_cell(
    path: Path, box: Map, given: Block, cell_shape: tuple[int, ...], symmetry: Symmetry
) -> Map:
    """The periodic map of which `box` is the part `given`; or `box` itself, if there is none."""
    if math.prod(cell_shape) > MOST_POINTS:
        _warn(path, "is part of a cell that is too large to fill", "no symmetry, and its own σ")
        return replace(box, space_group=symmetry.name)
    operators = [_on_grid(operator, cell_shape) for operator in symmetry.operators]
    usable = [operator for operator in operators if operator is not None]
    if not _obeys(box, given, cell_shape, usable):
        _warn(path, f"lacks the symmetry of its space group, {symmetry.name}", "a plain box")
        return replace(box, space_group=symmetry.name)
    cell = np.full(cell_shape, np.nan, np.float32)
    identity = _GridOperator(np.eye(3, dtype=int), np.zeros(3, int))
    for operator in (identity, *usable):
        _copy_into(cell, box.values, given, operator)
        if not np.isnan(cell.min()):
            break
    else:
        if len(usable) < len(operators):
            _warn(path, f"has a grid that does not suit {symmetry.name}", "less symmetry")
    return Map(cell, np.zeros(3), box.steps, periodic=True, given=given, space_group=symmetry.name)


def _on_grid(operator: Any, cell_shape: tuple[int, ...]) -> _GridOperator | None:
    """None if it takes grid points to places between them."""
    sizes = np.array(cell_shape)
    turn = np.array(operator.rot) / operator.DEN * sizes[:, None] / sizes
    shift = np.array(operator.tran) / operator.DEN * sizes
    both = np.append(turn, shift)
    if np.abs(both - both.round()).max() > 1e-6:
        return None
    return _GridOperator(turn.round().astype(int), shift.round().astype(int))


def _obeys(
    box: Map, given: Block, cell_shape: tuple[int, ...], operators: list[_GridOperator]
) -> bool:
    """Whether points agree with those of their copies that the file also holds.

    A map that was masked, or cut out around one molecule, may keep its crystal's header.
    """
    points = np.random.default_rng(0).integers(given.shape, size=(_CHECKED_POINTS, 3))
    own = box.values[tuple(points.T)].astype(np.float64)
    differences = []
    for turn, shift in operators:
        copies = ((points + given.start) @ turn.T + shift - given.start) % cell_shape
        held = (copies < given.shape).all(axis=1) & (copies != points).any(axis=1)
        differences.append(box.values[tuple(copies[held].T)] - own[held])
    found = np.concatenate(differences)
    found = found[np.isfinite(found)]
    return not len(found) or np.sqrt(np.mean(found**2)) <= _MOST_MISMATCH * np.nanstd(own)


def _copy_into(cell: Floats, values: Floats, given: Block, operator: _GridOperator) -> None:
    """Fill the points that have no value yet, a section at a time."""
    rows = given.start[1] + np.arange(given.shape[1])[:, None]
    columns = given.start[2] + np.arange(given.shape[2])
    turn, shift = operator
    in_section = [turn[axis, 1] * rows + turn[axis, 2] * columns + shift[axis] for axis in range(3)]
    flat = cell.reshape(-1)
    for index, section in enumerate(values, given.start[0]):
        moved = tuple(in_section[axis] + turn[axis, 0] * index for axis in range(3))
        places = np.ravel_multi_index(moved, cell.shape, mode="wrap")
        empty = np.isnan(flat[places])
        flat[places[empty]] = section[empty]


def _warn(path: Path, fault: str, assumed: str) -> None:
    logging.getLogger("cavitas").warning("%s %s. Assumed: %s.", path, fault, assumed)
