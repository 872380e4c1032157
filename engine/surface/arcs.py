"""The arcs along which a probe rolls: the contour of every atom, grown by the probe's radius."""

import math
from typing import NamedTuple

import numpy as np

from ..numeric.arrays import Bools, Doubles, Ints
from ..numeric.grid import Grid, near, room
from ..numeric.kernels import helper, in_blocks, kernel
from ..numeric.vectors import dot, load, scale, store, sub
from .contour import INCONSISTENT, NO_CAP, Contour, new_contour, trace, unsigned, zero
from .spherical import ARC_COLUMNS, make_arc, put_arc

_SIZE_CLASSES = 64
_BURIED = -2
_USUAL_ARCS = 5  # to an atom, for which there is room from the start; a protein has 3 to 4.5
_HIDERS = 5  # the largest caps on an atom, within which others are sought


class Spheres(NamedTuple):
    """Atoms grown by the probe's radius. The probe's centre may be anywhere outside them."""

    centres: Doubles
    radii: Doubles
    probe: float


class Arcs(NamedTuple):
    """Arcs in the order of their atoms. Each is found twice, once from either atom."""

    first: Ints  # [atoms + 1] each atom's range of rows
    atoms: Ints  # [arcs, 4] own atom, the other atom, the third at the start and at the end
    shapes: Doubles  # [arcs, ARC_COLUMNS] on the own atom's unit sphere
    alone: Bools  # [atoms] exposed all round


class _Neighbours(NamedTuple):
    """Working space: the caps on one atom before they are sorted."""

    found: Ints
    caps: Doubles
    sorted_atoms: Ints
    classes: Ints
    sines: Doubles  # of the sorted caps' angular radii


def find_arcs(spheres: Spheres, grid: Grid) -> Arcs | None:
    """Trace every atom. None if rounding broke a contour."""
    blocks = in_blocks(lambda start, stop: _trace(spheres, grid, start, stop), len(spheres.radii))
    parts = zip(*blocks, strict=True)
    counts, atoms, shapes = blocks[0] if len(blocks) == 1 else map(np.concatenate, parts)
    if (counts == INCONSISTENT).any():
        return None
    first = np.zeros(len(counts) + 1, np.int32)
    np.cumsum(np.maximum(counts, 0), out=first[1:])
    return Arcs(first, atoms, shapes, counts == 0)


@kernel
def _trace(spheres: Spheres, grid: Grid, start: int, stop: int) -> tuple[Ints, Ints, Doubles]:
    most = room(grid)
    contour = new_contour(most)
    neighbours = _Neighbours(
        np.empty(most, np.int32),
        np.empty((most, 4)),
        np.empty(most, np.int32),
        np.empty(_SIZE_CLASSES + 1, np.int32),
        np.empty(most),
    )
    counts = np.empty(stop - start, np.int32)
    atoms = np.empty((_USUAL_ARCS * (stop - start), 4), np.int32)
    shapes = np.empty((len(atoms), ARC_COLUMNS))
    total = zero()
    for atom in range(start, stop):
        count = _trace_atom(spheres, grid, atom, neighbours, contour)
        counts[atom - start] = count
        while total + count > len(atoms):
            atoms = np.concatenate((atoms, atoms))
            shapes = np.concatenate((shapes, shapes))
        for arc in range(count):
            _keep(contour, arc, neighbours.sorted_atoms, atoms, shapes, total)
            atoms[total, 0] = atom
            total += 1
    return counts, atoms[:total], shapes[:total]


@helper
def _trace_atom(
    spheres: Spheres, grid: Grid, atom: int, neighbours: _Neighbours, contour: Contour
) -> int:
    caps = _find_caps(spheres, grid, atom, neighbours)
    if caps <= 0:
        return caps
    _sort_caps(neighbours, caps, contour)
    arcs = trace(contour, _drop_hidden_caps(neighbours, caps, contour))
    return arcs if arcs else _BURIED


@helper
def _find_caps(spheres: Spheres, grid: Grid, atom: int, neighbours: _Neighbours) -> int:
    centre = load(spheres.centres, atom)
    radius = spheres.radii[atom]
    per_diameter = 1 / (2 * radius)
    caps = zero()
    for slot in range(near(grid, centre, neighbours.found)):
        other = unsigned(neighbours.found[slot])
        offset = sub(load(spheres.centres, other), centre)
        other_radius = spheres.radii[other]
        square = dot(offset, offset)
        if other == atom or square >= (radius + other_radius) ** 2:
            continue
        if square <= (radius - other_radius) ** 2:
            if other_radius > radius or (other_radius == radius and other < atom):
                return _BURIED
            continue
        inverse = 1 / math.sqrt(square)
        rise = (square + (radius - other_radius) * (radius + other_radius)) * per_diameter
        store(neighbours.caps, caps, 0, scale(offset, inverse))
        neighbours.caps[caps, 3] = min(max(rise * inverse, -1.0), 1.0)
        neighbours.found[caps] = other
        caps += 1
    return caps


@helper
def _size_class(height: float) -> int:
    return unsigned(min(int((height + 1) * (_SIZE_CLASSES / 2)), _SIZE_CLASSES - 1))


@helper
def _sort_caps(neighbours: _Neighbours, caps: int, contour: Contour) -> None:
    """Put the large caps first, roughly: most atoms are then buried by their first few."""
    classes = neighbours.classes
    for size in range(len(classes)):
        classes[size] = 0
    for cap in range(caps):
        classes[_size_class(neighbours.caps[cap, 3]) + 1] += 1
    total = 0
    for size in range(len(classes)):
        total += classes[size]
        classes[size] = total
    for cap in range(caps):
        size = _size_class(neighbours.caps[cap, 3])
        slot = unsigned(classes[size])
        classes[size] += 1
        store(contour.caps, slot, 0, load(neighbours.caps, cap))
        contour.caps[slot, 3] = neighbours.caps[cap, 3]
        neighbours.sorted_atoms[slot] = neighbours.found[cap]


@helper
def _drop_hidden_caps(neighbours: _Neighbours, caps: int, contour: Contour) -> int:
    """Half of the caps lie wholly within one of the largest, and change nothing. Count the rest."""
    kept = zero()
    for cap in range(caps):
        axis = load(contour.caps, cap)
        height = contour.caps[cap, 3]
        sine = math.sqrt(1 - height * height)
        hidden = False
        for large in range(min(kept, _HIDERS)):
            # The angle between their axes is less than the difference of their angular radii.
            limit = height * contour.caps[large, 3] + sine * neighbours.sines[large] + 1e-6
            within = dot(axis, load(contour.caps, large)) > limit
            hidden |= within & (contour.caps[large, 3] < height)
        store(contour.caps, kept, 0, axis)
        contour.caps[kept, 3] = height
        neighbours.sines[kept] = sine
        neighbours.sorted_atoms[kept] = neighbours.sorted_atoms[cap]
        kept += not hidden
    return kept


@helper
def _keep(contour: Contour, arc: int, owners: Ints, atoms: Ints, shapes: Doubles, row: int) -> None:
    for column in range(3):
        cap = contour.links[arc, column]
        atoms[row, column + 1] = NO_CAP if cap == NO_CAP else owners[cap]
    keep_shape(contour, arc, shapes, row)


@helper
def keep_shape(contour: Contour, arc: int, shapes: Doubles, row: int) -> None:
    """Copy an arc of a traced contour to a row of a table."""
    cap = contour.links[arc, 0]
    whole = contour.links[arc, 1] == NO_CAP
    start = load(contour.ends, arc, 0)
    end = load(contour.ends, arc, 3)
    put_arc(shapes, row, make_arc(load(contour.caps, cap), contour.caps[cap, 3], start, end, whole))
