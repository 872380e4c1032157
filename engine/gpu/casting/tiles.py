"""The lists of one tile of the picture. Tiles share nothing, so threads fill them side by side."""

from collections.abc import Sequence

import numpy as np

from ...numeric.arrays import Floats, Ints
from .lists import (
    DEPTH,
    HIT,
    LINE,
    LIST,
    TILE_HEIGHT,
    TILE_WIDTH,
    Records,
    Words,
    sort_lists,
    start_lists,
)
from .rays import BUNDLE, Area
from .targets import Target, cast

MOST_TEXELS = 2**14 * LINE  # of one tile; OpenGL 4.1 promises textures of so many lines

_PIXELS = TILE_WIDTH * TILE_HEIGHT


class Tile:
    """Its arrays are used again and again, since fresh memory is slow to touch."""

    def __init__(self) -> None:
        self.area = Area(0, 0, 0, 0)
        self.lists: Records = np.empty(_PIXELS, LIST)  # TILE_WIDTH to a row
        self.texels: Ints = np.empty((0, 4), np.int32)  # the hits, group by group
        self.links: Ints = np.empty(0, np.int32)  # for each texel, the next in its list
        self.lines: list[range] = []  # of each group's texels
        self.columns: Ints = np.empty((0, 2), np.int32)  # the start and stop of each row's lists
        self._geometry: Floats = np.empty((0, 0, 4), np.float32)
        self._ids: Words = np.empty((0, 0), np.uint32)
        self._hidden: Floats = np.empty(_PIXELS, np.float32)  # the depth beyond which a hit is
        self._hits: Records = np.empty(2**17, HIT)
        self._keys = np.empty(0, np.int64)
        self._rays = np.zeros(1, BUNDLE)

    def place(self, area: Area, geometry: Floats, ids: Words) -> None:
        """`geometry` and `ids` are the G-buffer's, in the whole width of the area's rows."""
        self.area = area
        self._geometry = geometry
        self._ids = ids

    def fill(self, drawn: Words, groups: Sequence[Sequence[Target]]) -> bool:
        """Group 0 is the fragments that are `drawn` already. False if there are too many hits."""
        while (counts := self._cast_all(drawn, groups)) is None:
            if len(self._hits) >= MOST_TEXELS:
                return False
            self._hits = np.empty(2 * len(self._hits), HIT)
        self.lines = []
        stop = 0
        for count in counts:
            self.lines.append(range(stop, stop := stop + (count + LINE - 1) // LINE))
        if stop * LINE > MOST_TEXELS:
            return False
        self._sort(stop * LINE)
        return True

    def _cast_all(self, drawn: Words, groups: Sequence[Sequence[Target]]) -> list[int] | None:
        """The number of each group's hits, if they fit."""
        if len(drawn) > len(self._hits):
            return None
        depths = drawn[:, DEPTH].copy().view(np.float32)
        arrays = self._hidden, self.lists, self._hits
        stop = start_lists(self.area, self._geometry, self._ids, drawn, depths, *arrays)
        counts = [stop]
        for group, targets in enumerate(groups, start=1):
            start = stop
            for target in targets:
                stop = cast(target, group, self.area, self._rays, *arrays, stop)
                if stop < 0:
                    return None
            counts.append(stop - start)
        return counts

    def _sort(self, size: int) -> None:
        if size > len(self.links):
            self.texels = np.empty((2 * size, 4), np.int32)
            self.links = np.empty(2 * size, np.int32)
            self._keys = np.empty(2 * size, np.int64)
        free = np.array([LINE * lines.start for lines in self.lines], np.int32)
        words = self._hits.view(np.int32).reshape(len(self._hits), -1)
        self.columns = np.empty((self.area.height, 2), np.int32)
        sort_lists(
            self.area, self.lists, words, self._keys, free, self.texels, self.links, self.columns
        )
        for stop, lines in zip(free.tolist(), self.lines, strict=True):
            self.texels[stop : LINE * lines.stop] = 0  # the rest of its last line is shaded too
