"""Transparency from lists that the CPU sorts: for software renderers, and for OpenGL 4.1.

1. surface/corners.frag paints each patch's corners.
2. Tile by tile, numba casts the patches, drops what the opaque picture hides, and sorts the rest,
   together with the fragments that other shaders have drawn.
3. surface/cast.frag shades each hit once. Hits lie surface by surface, so that each has a draw call
   with its own colours, opacity and place.
4. transparency/sorted.frag blends each pixel's list.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple, TypeAlias
from weakref import WeakKeyDictionary

import moderngl
import numpy as np

from ..numeric.arrays import Floats, Ints
from ..numeric.kernels import side_by_side
from ..runtime.errors import GraphicsError
from .batches import Batch, Copy, Inputs, ScreenPass
from .casting import LINE, TILE_HEIGHT, TILE_WIDTH, Area, Lens, Patches, Target, Tile, aim_at
from .casting.lists import PIXEL, Words
from .context import Gpu
from .coverage import strips_over
from .tables import upload_table
from .targets import Targets, pixel_texture

Capture: TypeAlias = Callable[[range], Words]  # the fragments drawn in some rows

_TILES = 8  # that are shaded and blended at a time
_LINES = 4096  # of their hits, unless one tile needs more
_CAPTURED_PIXELS = 2**21  # at a time
_NOTHING_DRAWN = np.empty((0, 5), np.uint32)


class Cast(NamedTuple):
    """A surface, a skin, or some spheres or bonds, and the places in which they are drawn."""

    batch: Batch  # that stands for them from frame to frame
    parts: Sequence[Patches]
    copies: Sequence[Copy]
    inputs: Inputs
    defines: tuple[str, ...]
    outer_from: float  # the depth up to which its outer surface is cut away, or is opaque


class _Group(NamedTuple):
    """One copy of a surface."""

    targets: list[Target]
    reach: Area
    inputs: Inputs
    defines: tuple[str, ...]


class _Job(NamedTuple):
    area: Area
    drawn: Words


class _Stored(NamedTuple):
    """A tile whose lists are in the store."""

    area: Area
    first_line: int
    columns: Ints


class SortedLists:
    def __init__(self, gpu: Gpu) -> None:
        self._ctx = gpu.ctx
        self._paint = ScreenPass(gpu, "surface/corners")
        self._corners: WeakKeyDictionary[Batch, _Corners] = WeakKeyDictionary()
        self._store = _Store(gpu)
        self._spare: list[Tile] = []

    def compose(
        self, targets: Targets, lens: Lens, casts: Sequence[Cast], capture: Capture | None
    ) -> None:
        """Blend `casts`, and what `capture` gives, over `targets`."""
        groups = [group for cast in casts for group in self._aim(cast, lens, targets.size)]
        width, height = targets.size
        step = TILE_HEIGHT * max(_CAPTURED_PIXELS // (width * TILE_HEIGHT), 1)
        self._store.forget()
        for bottom in range(0, height, step):
            rows = range(bottom, min(bottom + step, height))
            jobs = _tiled(width, rows, capture(rows) if capture else _NOTHING_DRAWN)
            while jobs:
                jobs = self._run(targets, jobs, groups)
        self._store.draw(targets, groups)

    def _aim(self, cast: Cast, lens: Lens, size: tuple[int, int]) -> Iterator[_Group]:
        corners = self._corners.setdefault(cast.batch, _Corners())
        corners.paint(self._ctx, self._paint, cast)
        for copy in cast.copies:
            targets = _targets_of(cast, copy, lens)
            reach = _around([aim_at(target, size) for target in targets])
            inputs = {**cast.inputs, **copy.inputs, **corners.textures}
            yield _Group(targets, reach, inputs, cast.defines)

    def _run(self, targets: Targets, jobs: list[_Job], groups: list[_Group]) -> list[_Job]:
        """Returns the halves of the jobs that had too many hits."""
        halves = []
        self._ctx.finish()  # see Targets

        @lru_cache(maxsize=1)  # a whole row of tiles at a time, since each read waits for a GPU
        def opaque_in(bottom: int, height: int) -> tuple[Floats, Words]:
            rows = Area(0, bottom, targets.size[0], height)
            geometry = targets.gbuffer.read(rows, 4, attachment=1, dtype="f4")
            ids = targets.gbuffer.read(rows, 1, attachment=2, dtype="u4")
            return (
                np.frombuffer(geometry, np.float32).reshape(height, -1, 4),
                np.frombuffer(ids, np.uint32).reshape(height, -1),
            )

        def tasks() -> Iterator[Callable[[], tuple[_Job, Tile, list[int], bool]]]:
            for job in jobs:
                near = [n for n, group in enumerate(groups) if _overlap(group.reach, job.area)]
                if near or len(job.drawn):
                    tile = self._spare.pop() if self._spare else Tile()
                    tile.place(job.area, *opaque_in(job.area.bottom, job.area.height))
                    yield partial(fill, job, tile, near)

        def fill(job: _Job, tile: Tile, near: list[int]) -> tuple[_Job, Tile, list[int], bool]:
            return job, tile, near, tile.fill(job.drawn, [groups[n].targets for n in near])

        for outcome in side_by_side(tasks()):
            job, tile, near, fitted = outcome()
            if not fitted:
                halves += _halved(job)
            elif tile.lines[-1].stop:
                if not self._store.has_room_for(tile):
                    self._store.draw(targets, groups)
                self._store.add(tile, near)
            self._spare.append(tile)
        return halves


class _Corners:
    """The colours and the items at the corners of a surface's patches."""

    def __init__(self) -> None:
        self.textures: dict[str, moderngl.Texture] = {}
        self._rows: Floats | None = None
        self._atoms: moderngl.Texture | None = None
        self._buffer: moderngl.Framebuffer | None = None

    def paint(self, ctx: moderngl.Context, painter: ScreenPass, cast: Cast) -> None:
        rows = cast.parts[0].rows  # the kinds change together
        if self._atoms is None or self._rows is not rows:
            self._rows = rows
            corners = np.vstack([part.corners() for part in cast.parts])
            self._atoms = upload_table(ctx, corners, self._atoms)
        if self._buffer is None or self._buffer.size != self._atoms.size:
            self.textures = {
                "u_corner_colors": pixel_texture(ctx, self._atoms.size, 4, "u4"),
                "u_corner_items": pixel_texture(ctx, self._atoms.size, 4, "f4"),
            }
            self._buffer = ctx.framebuffer([*self.textures.values()])
        self._buffer.use()
        ctx.enable_only(moderngl.NOTHING)
        count = sum(len(part.rows) for part in cast.parts)
        width = self._atoms.width
        used = Area(0, 0, min(count, width), count // width + 1)
        inputs = {**cast.inputs, "u_corners": self._atoms}
        painter.draw_within([used], inputs, *["SOLIDS"] * ("SOLIDS" in cast.defines))


class _Store:
    """The lists of several tiles, in textures, until they are drawn."""

    def __init__(self, gpu: Gpu) -> None:
        self._ctx = gpu.ctx
        self._shade = ScreenPass(gpu, "surface/cast")
        self._blend = ScreenPass(gpu, "transparency/sorted")
        self._lists = pixel_texture(gpu.ctx, (TILE_WIDTH, _TILES * TILE_HEIGHT), 4, "u4")
        self._make_room(_LINES)
        self._tiles: list[_Stored] = []
        self._unshaded: dict[int, list[tuple[Area, Area]]] = defaultdict(list)  # by group
        self._line = 0  # the first that is free

    def _make_room(self, lines: int) -> None:
        size = LINE, 1 << (lines - 1).bit_length()
        self._hits = pixel_texture(self._ctx, size, 4, "u4")
        self._links = pixel_texture(self._ctx, size, 1, "i4")
        self._layers = pixel_texture(self._ctx, size, 4, "u4")
        self._buffer = self._ctx.framebuffer([self._layers])

    def forget(self) -> None:
        self._tiles.clear()
        self._unshaded.clear()
        self._line = 0

    def has_room_for(self, tile: Tile) -> bool:
        return len(self._tiles) < _TILES and self._line + tile.lines[-1].stop <= self._hits.height

    def add(self, tile: Tile, groups: list[int]) -> None:
        """The store must have room, or be empty."""
        count = tile.lines[-1].stop
        if count > self._hits.height:
            self._make_room(count)
        drawn, *cast = tile.lines
        if drawn:
            self._layers.write(tile.texels[: LINE * len(drawn)], self._texels(drawn))
        if rest := range(drawn.stop, count):
            self._hits.write(tile.texels[LINE * rest.start : LINE * count], self._texels(rest))
        self._links.write(tile.links[: LINE * count], self._texels(range(count)))
        slot = Area(0, len(self._tiles) * TILE_HEIGHT, TILE_WIDTH, TILE_HEIGHT)
        self._lists.write(tile.lists.view(np.uint8), slot)
        for group, lines in zip(groups, cast, strict=True):
            if lines:
                self._unshaded[group].append((tile.area, self._texels(lines)))
        self._tiles.append(_Stored(tile.area, self._line, tile.columns))
        self._line += count

    def _texels(self, lines: range) -> Area:
        """Where those lines of the next tile go."""
        return Area(0, self._line + lines.start, LINE, len(lines))

    def draw(self, targets: Targets, groups: list[_Group]) -> None:
        """Shade and blend all that it holds, which leaves it empty."""
        self._shade_hits(groups)
        self._blend_lists(targets)
        self.forget()

    def _shade_hits(self, groups: list[_Group]) -> None:
        self._buffer.use()
        self._ctx.enable_only(moderngl.NOTHING)
        for number, parts in self._unshaded.items():
            group = groups[number]
            defines = "TRANSPARENT", *group.defines
            self._shade.draw_within([], {**group.inputs, "u_hits": self._hits}, *defines)
            for area, texels in parts:
                self._shade.draw_within([texels], {"u_tile": (area.left, area.bottom)}, *defines)

    def _blend_lists(self, targets: Targets) -> None:
        if not self._tiles:
            return
        targets.layered.use()
        self._ctx.enable_only(moderngl.BLEND)
        textures = {"u_lists": self._lists, "u_layers": self._layers, "u_links": self._links}
        self._blend.draw_within([], textures)
        for slot, (area, first_line, columns) in enumerate(self._tiles):
            shift = -area.left, slot * TILE_HEIGHT - area.bottom
            strips = strips_over(columns, targets.size[0], bottom=area.bottom)
            self._blend.draw_within(strips, {"u_shift": shift, "u_first_line": first_line})
            targets.cover(columns, area.bottom)


def _targets_of(cast: Cast, copy: Copy, lens: Lens) -> list[Target]:
    targets = []
    first_patch = 0
    for kind, rows, trims in cast.parts:
        target = Target(
            kind=kind,
            table=rows.reshape(-1, 4),
            stride=rows.shape[1] // 4,
            first_patch=first_patch,
            trims=trims,
            probe=float(cast.inputs.get("u_probe", 0)),
            to_view=np.ascontiguousarray(copy.matrix),
            lens=lens,
            outer_from=cast.outer_from,
            reach=np.empty((len(rows), 4), np.int32),
        )
        targets.append(target)
        first_patch += len(rows)
    return targets


def _around(areas: list[Area]) -> Area:
    """Those with no width do not count."""
    areas = [area for area in areas if area.width] or [Area(0, 0, 0, 0)]
    left = min(area.left for area in areas)
    bottom = min(area.bottom for area in areas)
    right = max(area.left + area.width for area in areas)
    top = max(area.bottom + area.height for area in areas)
    return Area(left, bottom, right - left, top - bottom)


def _overlap(one: Area, other: Area) -> bool:
    return (
        -other.width < other.left - one.left < one.width
        and -other.height < other.bottom - one.bottom < one.height
    )


def _tiled(width: int, rows: range, drawn: Words) -> list[_Job]:
    """The tiles of those rows, each with its own fragments."""
    lefts = range(0, width, TILE_WIDTH)
    areas = [
        Area(left, bottom, min(TILE_WIDTH, width - left), min(TILE_HEIGHT, rows.stop - bottom))
        for bottom in rows[::TILE_HEIGHT]
        for left in lefts
    ]
    pixels = drawn[:, PIXEL]
    tile_rows = ((pixels >> 16) - rows.start) // TILE_HEIGHT
    tiles = (tile_rows * len(lefts) + (pixels & 0xFFFF) // TILE_WIDTH).astype(np.uint16)
    stops = np.bincount(tiles, minlength=len(areas)).cumsum()
    in_order = drawn.take(np.argsort(tiles, kind="stable"), axis=0)
    return list(map(_Job, areas, np.split(in_order, stops[:-1])))


def _halved(job: _Job) -> list[_Job]:
    left, bottom, width, height = job.area
    if height == 1:
        raise GraphicsError("The picture has too many layers. Show fewer transparent things.")
    half = height // 2
    is_low = job.drawn[:, PIXEL] >> 16 < bottom + half
    return [
        _Job(Area(left, bottom, width, half), job.drawn[is_low]),
        _Job(Area(left, bottom + half, width, height - half), job.drawn[~is_low]),
    ]
