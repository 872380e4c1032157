"""The textures that a frame is drawn into. Their rows run from the bottom up."""

import math
from functools import cached_property

import moderngl
import numpy as np

from ..numeric.arrays import Bytes, Floats, Ints
from ..runtime.errors import GraphicsError
from .casting import Area
from .coverage import covered_columns, strips_over
from .hints import upgrade_hint


def pixel_texture(
    ctx: moderngl.Context, size: tuple[int, int], components: int, dtype: str
) -> moderngl.Texture:
    texture = ctx.texture(size, components, dtype=dtype)
    texture.filter = moderngl.NEAREST, moderngl.NEAREST
    texture.repeat_x = texture.repeat_y = False
    return texture


class GBuffer:
    def __init__(self, ctx: moderngl.Context, size: tuple[int, int]) -> None:
        self.albedo = pixel_texture(ctx, size, 4, "f1")
        self.geometry = pixel_texture(ctx, size, 4, "f4")  # the normal in view space; depth or 0
        self.ids = pixel_texture(ctx, size, 1, "u4")  # 0 where there is nothing
        attachments = [self.albedo, self.geometry, self.ids]
        self.gbuffer = ctx.framebuffer(attachments, ctx.depth_renderbuffer(size))


class Targets(GBuffer):
    """Drawn at `size`, and resampled to `shown_size` in the end.

    Reading waits for all drawing first. By itself, Mesa 22's llvmpipe does not wait for a pass
    whose target has since been unbound, and returns the frame before.
    """

    def __init__(self, ctx: moderngl.Context, size: tuple[int, int], shown_size: tuple[int, int]):
        super().__init__(ctx, size)
        self._ctx = ctx
        self.size = size
        self.shown_size = shown_size
        self.color = pixel_texture(ctx, size, 4, "f1")  # the lit picture: sRGB, premultiplied
        self.color.filter = moderngl.LINEAR, moderngl.LINEAR
        self.picture = ctx.framebuffer([self.color])
        self.over_geometry = ctx.framebuffer([self.color], self.gbuffer.depth_attachment)
        self.over_geometry.depth_mask = False
        self.glass = pixel_texture(ctx, size, 2, "f4")  # the nearest transparent layer: depth, O
        self.glass_buffer = ctx.framebuffer([self.glass])
        self.layered = ctx.framebuffer([self.color, self.glass, self.ids])
        self.finished = pixel_texture(ctx, shown_size, 4, "f1")
        self.finished_buffer = ctx.framebuffer([self.finished])
        self.shown = self.color  # or `finished`, where that pass has work to do
        self.covered: Ints | None = None  # if it is known; see coverage.py
        self.backdrop: tuple[float, float, float, float] = (0, 0, 0, 0)  # the colour of the rest

    @cached_property
    def scratch(self) -> GBuffer:
        return GBuffer(self._ctx, self.size)

    def find_covered(self) -> None:
        """By the opaque picture. This waits for it, which costs nothing in software."""
        self._ctx.finish()
        ids = np.frombuffer(self.ids.read(), np.uint32)
        self.covered = covered_columns(ids.reshape(self.size[::-1]))

    def cover(self, columns: Ints, bottom: int) -> None:
        """Add to what is covered, from the row `bottom` up."""
        if self.covered is not None:
            rows = self.covered[bottom : bottom + len(columns)]
            filled = columns[:, 0] < columns[:, 1]
            np.minimum(rows[:, 0], columns[:, 0], out=rows[:, 0], where=filled)
            np.maximum(rows[:, 1], columns[:, 1], out=rows[:, 1], where=filled)

    def around_covered(self, margin: float) -> list[Area]:
        """Beyond these areas, no pixel is within `margin` of anything that was drawn."""
        if self.covered is None:
            return [Area(0, 0, *self.size)]
        return strips_over(self.covered, self.size[0], math.ceil(margin))

    def read_color(self) -> Bytes:
        """[height, width, 4], premultiplied, top row first."""
        self._ctx.finish()
        pixels = np.frombuffer(self.shown.read(), np.uint8).reshape(*self.shown.size[::-1], 4)
        # Even a black background is opaque. So it goes with a GPU that has been reset, say.
        if self.backdrop[3] and not pixels[0, 0].any() and not pixels.any():
            raise GraphicsError(f"The graphics driver has drawn nothing. {upgrade_hint()}")
        return pixels[::-1]

    def read_depth(self) -> Floats:
        """[height, width], top row first; inf where nothing opaque is drawn."""
        self._ctx.finish()
        depth = np.frombuffer(self.geometry.read(), np.float32).reshape(*self.size[::-1], 4)
        return np.where(depth[::-1, :, 3] > 0, depth[::-1, :, 3], np.float32(np.inf))

    def read_id(self, x: int, y: int) -> int:
        """The id at a pixel of the shown picture, counted from the top left."""
        width, height = self.shown_size
        if not (0 <= x < width and 0 <= y < height):
            return 0
        pixel = (x * self.size[0] // width, (height - 1 - y) * self.size[1] // height, 1, 1)
        self._ctx.finish()
        data = self.gbuffer.read(pixel, components=1, attachment=2, dtype="u4")
        return int(np.frombuffer(data, np.uint32)[0])
