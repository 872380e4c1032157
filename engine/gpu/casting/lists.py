"""A list of hits for each pixel of a tile: how they are entered, and sorted for the shaders."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...numeric.arrays import Floats, Ints
from ...numeric.kernels import helper, kernel
from .rays import MISS, Area, least, most

Records: TypeAlias = NDArray[Any]
Words: TypeAlias = NDArray[np.uint32]

TILE_WIDTH = 256  # so that a pixel's place in a tile is a byte for the column and one for the row
TILE_HEIGHT = 64  # a tile's lists then stay in a core's own cache
LINE = 64  # texels to a line of the textures that hold hits: as wide as llvmpipe's own tiles
END = -1  # of a list

# A texel for shaders/transparency/sorted.frag. Of what the opaque picture hides, only two crossings
# of the outer surface matter: `next` and `last` are their depths.
LIST = np.dtype([("first", "i4"), ("opaque_id", "u4"), ("next", "f4"), ("last", "f4")], align=True)
# The first four are a texel: for shaders/surface/cast.frag, or a layer that has been shaded.
HIT = np.dtype(
    [
        ("depth", "f4"),
        ("spot", "u4"),  # bytes: the column, the row, and the shares of the corners 1 and 2
        ("normal", "u4"),  # in view space, ten bits to an axis
        ("patch", "u4"),
        ("group", "i4"),  # the hits that one draw call shades
        ("earlier", "i4"),  # in the same list
    ],
    align=True,
)
_GROUP = 4  # of a hit's words
_EARLIER = 5

# The columns of a fragment that a shader has drawn: its pixel, and a layer of layer.glsl.
PIXEL, DEPTH, COLOR, ID, OPACITY = range(5)
_IS_OUTER = 1 << 30


@helper
def enter(hit: Any, index: int, own: Any, hidden: Any, outer: bool) -> int:
    """Put a hit into a pixel's list unless it is hidden. Returns 1 if it was, and else 0."""
    depth = hit.depth
    seen = np.int64(depth <= hidden)
    hit.earlier = own.first
    own.first += seen * (index - own.first)
    if outer:
        own.last = most(depth, own.last)
        own.next = least(depth + np.float32(seen) * MISS, own.next)
    return int(seen)


@kernel
def start_lists(
    area: Area,
    geometry: Floats,
    ids: Words,
    drawn: Words,
    depths: Floats,
    hidden: Floats,
    lists: Records,
    hits: Records,
) -> int:
    """From the G-buffer and the `drawn` fragments, which are group 0. Returns the hits' count."""
    for line in range(area.height):
        for column in range(area.width):
            pixel = np.uint64(area.left + column)
            place = np.uint64(line * TILE_WIDTH + column)
            depth = geometry[line, pixel, 3]
            hidden[place] = depth * 1.000002 + 1e-3 if depth > 0 else MISS  # as in `hiddenBeyond`
            own = lists[place]
            own.first = END
            own.opaque_id = ids[line, pixel]
            own.next = MISS
            own.last = 0
    count = 0
    for index in range(len(drawn)):
        line = (drawn[index, PIXEL] >> 16) - area.bottom
        column = (drawn[index, PIXEL] & 0xFFFF) - area.left
        place = np.uint64(line * TILE_WIDTH + column)
        hit = hits[count]
        hit.depth = depths[index]
        hit.spot = drawn[index, COLOR]
        hit.normal = drawn[index, ID]
        hit.patch = drawn[index, OPACITY]
        hit.group = 0
        outer = drawn[index, COLOR] & _IS_OUTER != 0
        count += enter(hit, count, lists[place], hidden[place], outer)
    return count


@kernel
def sort_lists(
    area: Area,
    lists: Records,
    hits: Ints,
    keys: NDArray[np.int64],
    free: Ints,
    texels: Ints,
    links: Ints,
    columns: Ints,
) -> None:
    """Lay each group's hits out in `texels`, pixel by pixel, and link each to the one behind it.

    The shaders then read memory in order, and wait less for it. `hits` is given as plain words,
    `free` holds where each group starts, and `columns` gets each row's start and stop.
    """
    for line in range(area.height):
        first = area.width
        stop = 0
        for column in range(area.width):
            own = lists[np.uint64(line * TILE_WIDTH + column)]
            index = np.int64(own.first)
            if index == END:
                continue
            first = min(first, column)
            stop = column + 1
            count = 0
            while index != END:  # an insertion sort; the bits of a depth sort as it does
                key = (np.int64(hits[np.uint64(index), 0]) << 32) + index
                rank = count
                while rank > 0 and keys[np.uint64(rank - 1)] < key:
                    keys[np.uint64(rank)] = keys[np.uint64(rank - 1)]
                    rank -= 1
                keys[np.uint64(rank)] = key
                count += 1
                index = np.int64(hits[np.uint64(index), _EARLIER])
            behind = np.int64(END)
            for rank in range(count):
                hit = np.uint64(keys[rank] & 0xFFFFFFFF)
                group = np.uint64(hits[hit, _GROUP])
                slot = np.int64(free[group])
                free[group] = slot + 1
                for word in range(4):
                    texels[np.uint64(slot), word] = hits[hit, word]
                links[np.uint64(slot)] = behind
                behind = slot
            own.first = behind
        columns[line, 0] = area.left + first
        columns[line, 1] = area.left + stop
