"""The textures that a frame is drawn into. Their rows run from the bottom up."""

import moderngl
import numpy as np

from ..arrays import Bytes, Floats


class Targets:
    def __init__(self, ctx: moderngl.Context, size: tuple[int, int]) -> None:
        def texture(components: int, dtype: str) -> moderngl.Texture:
            made = ctx.texture(size, components, dtype=dtype)
            made.filter = moderngl.NEAREST, moderngl.NEAREST
            made.repeat_x = made.repeat_y = False
            return made

        self.size = size
        self.albedo = texture(4, "f1")
        self.geometry = texture(4, "f4")  # the normal in view space, and the depth in Å or 0
        self.ids = texture(1, "u4")  # 0 where there is nothing
        self.color = texture(4, "f1")  # the lit picture, in sRGB
        attachments = [self.albedo, self.geometry, self.ids]
        self.gbuffer = ctx.framebuffer(attachments, ctx.depth_renderbuffer(size))
        self.picture = ctx.framebuffer([self.color])

    def read_color(self) -> Bytes:
        """[height, width, 3], top row first."""
        pixels = np.frombuffer(self.color.read(), np.uint8).reshape(*self.size[::-1], 4)
        return pixels[::-1, :, :3].copy()

    def read_depth(self) -> Floats:
        """[height, width], top row first; inf where nothing opaque is drawn."""
        depth = np.frombuffer(self.geometry.read(), np.float32).reshape(*self.size[::-1], 4)
        return np.where(depth[::-1, :, 3] > 0, depth[::-1, :, 3], np.float32(np.inf))

    def read_id(self, x: int, y: int) -> int:
        """The id at a pixel counted from the top left."""
        if not (0 <= x < self.size[0] and 0 <= y < self.size[1]):
            return 0
        pixel = (x, self.size[1] - 1 - y, 1, 1)
        data = self.gbuffer.read(pixel, components=1, attachment=2, dtype="u4")
        return int(np.frombuffer(data, np.uint32)[0])
