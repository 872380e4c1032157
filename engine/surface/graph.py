"""The surface graph: arcs joined into loops, loops into convex patches, and across to twins."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..numeric.arrays import Bools, Doubles, Ints
from ..numeric.kernels import helper, in_blocks, kernel
from .arcs import Arcs
from .contour import NO_CAP
from .spherical import ARC_COLUMNS, arc_at, encloses, midpoint, put_arc

_SAME_ANGLE = 1e-3  # radians, by which an arc and its twin may differ


class Graph(NamedTuple):
    """Arcs in the order of their convex patches, and within a patch loop by loop.

    An arc and its twin are the two edges of one toroidal patch. Three arcs start at each
    concave patch, and `following[twin[arc]]` leads from one of them to the next.
    """

    atoms: Ints  # [arcs, 4] as in `Arcs`
    shapes: Doubles
    following: Ints  # [arcs] the next arc of the loop
    twin: Ints  # [arcs] the same arc on the other atom
    patch: Ints  # [arcs]
    patch_first: Ints  # [patches + 1] each patch's range of arcs
    patch_atom: Ints  # [patches] ascending


def join(arcs: Arcs) -> Graph | None:
    """Join the arcs, and use them up. None if rounding has left a hole between two atoms."""
    following, twin = np.empty((2, len(arcs.atoms)), np.int32)
    if not all(in_blocks(partial(_link, arcs, following, twin), len(arcs.alone), 2048)):
        return None
    order, patch_first, patch_atom = _patches(arcs, following)
    place = np.empty_like(order)
    place[order] = np.arange(len(order), dtype=np.int32)
    # The shapes are most of a surface's bytes, so they are put in order where they lie.
    in_blocks(partial(_reorder, arcs, order), len(arcs.alone), 2048)
    return Graph(
        arcs.atoms.take(order, axis=0),
        arcs.shapes,
        place[following[order]],
        place[twin[order]],
        np.repeat(np.arange(len(patch_atom), dtype=np.int32), np.diff(patch_first)),
        patch_first,
        patch_atom,
    )


@helper
def _find(arcs: Arcs, atom: int, other: int, third: int) -> int:
    """An atom's arc, or -1. Leaving the loop early would cost more than it saves."""
    found = -1
    for arc in range(np.uint32(arcs.first[atom]), np.uint32(arcs.first[atom + 1])):
        found = arc if (arcs.atoms[arc, 1] == other) & (arcs.atoms[arc, 2] == third) else found
    return found


@kernel
def _link(arcs: Arcs, following: Ints, twin: Ints, start: int, stop: int) -> bool:
    """Fill in the rows of a range of atoms, and say whether all of them close."""
    first = arcs.first[start]
    reached = np.zeros(arcs.first[stop] - first, np.bool_)
    for arc in range(first, arcs.first[stop]):
        atom = arcs.atoms[arc, 0]
        other = arcs.atoms[arc, 1]
        at_end = arcs.atoms[arc, 3]
        following[arc] = arc if at_end == NO_CAP else _find(arcs, atom, at_end, other)
        twin[arc] = _find(arcs, other, atom, at_end)
        if following[arc] < 0 or twin[arc] < 0 or reached[following[arc] - first]:
            return False
        reached[following[arc] - first] = True
        if arcs.atoms[twin[arc], 3] != arcs.atoms[arc, 2]:
            return False
    unlike = 0.0  # in a loop of its own, where the twins can be fetched from memory side by side
    for arc in range(first, arcs.first[stop]):
        half = arc_at(arcs.shapes, arc).half
        unlike = max(unlike, abs(half - arc_at(arcs.shapes, twin[arc]).half))
    return unlike <= _SAME_ANGLE


@kernel
def _reorder(arcs: Arcs, order: Ints, start: int, stop: int) -> None:
    before = np.empty((0, ARC_COLUMNS))
    for atom in range(start, stop):
        first = arcs.first[atom]
        count = arcs.first[atom + 1] - arcs.first[atom]
        if count > len(before):
            before = np.empty((2 * count, ARC_COLUMNS))
        for row in range(count):
            put_arc(before, row, arc_at(arcs.shapes, first + row))
        for row in range(first, first + count):
            put_arc(arcs.shapes, row, arc_at(before, order[row] - first))


@kernel
def _patches(arcs: Arcs, following: Ints) -> tuple[Ints, Ints, Ints]:
    """The order that groups the arcs by patch, and the patches' first arcs and atoms."""
    order = np.empty(len(following), np.int32)
    seen = np.zeros(len(following), np.bool_)
    loops = np.empty(len(following) + 1, np.int32)
    patch_first = np.zeros(len(following) + len(arcs.alone) + 1, np.int32)
    patch_atom = np.empty(len(patch_first), np.int32)
    patches = 0
    for atom in range(len(arcs.alone)):
        first = arcs.first[atom]
        stop = arcs.first[atom + 1]
        count = _walk_loops(following, first, stop, seen, order, loops)
        if count > 1:
            for end in _group_loops(arcs.shapes, order[first:stop], loops[: count + 1]):
                patch_atom[patches] = atom
                patch_first[patches + 1] = first + end
                patches += 1
        elif count == 1 or arcs.alone[atom]:
            patch_atom[patches] = atom
            patch_first[patches + 1] = stop
            patches += 1
    return order, patch_first[: patches + 1].copy(), patch_atom[:patches].copy()


@helper
def _walk_loops(
    following: Ints, first: int, stop: int, seen: Bools, order: Ints, loops: Ints
) -> int:
    """Put one atom's arcs in `order` loop by loop, and the loops' offsets in `loops`."""
    count = 0
    slot = first
    loops[0] = 0
    for start in range(first, stop):
        if seen[start]:
            continue
        arc = start
        while not seen[arc]:
            seen[arc] = True
            order[slot] = arc
            arc = following[arc]
            slot = slot + 1
        count += 1
        loops[count] = slot - first
    return count


@kernel
def _group_loops(shapes: Doubles, order: Ints, loops: Ints) -> Ints:
    """Reorder one atom's loops patch by patch, and return where each patch ends.

    Two loops bound one patch if no loop, themselves included, has them on different sides.
    """
    count = len(loops) - 1
    before = order.copy()
    table = np.empty((len(order), shapes.shape[1]))
    for row in range(len(order)):
        for column in range(shapes.shape[1]):
            table[row, column] = shapes[order[row], column]
    sides = np.empty((count, count), np.bool_)
    for a in range(count):
        point = midpoint(arc_at(table, loops[a]))
        for b in range(count):
            sides[a, b] = a == b or encloses(table, loops[b], loops[b + 1], point)
    ends = np.empty(count, np.int32)
    placed = np.zeros(count, np.bool_)
    patches = slot = 0
    for a in range(count):
        if placed[a]:
            continue
        for b in range(a, count):
            if _same_rows(sides, a, b):
                placed[b] = True
                for row in range(loops[b], loops[b + 1]):
                    order[slot] = before[row]
                    slot += 1
        ends[patches] = slot
        patches += 1
    return ends[:patches]


@helper
def _same_rows(table: Bools, a: int, b: int) -> bool:
    same = True
    for column in range(table.shape[1]):
        same &= table[a, column] == table[b, column]
    return same
