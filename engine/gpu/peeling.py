"""Depth peeling: how OpenGL 4.1 gets the fragments that only a shader can find.

Ribbons are tessellated on the GPU, and a plugin's shapes are known to its shader alone. With no
storage buffers, a pass keeps one fragment to a pixel, so they are drawn once for each layer.
Surfaces, atoms and bonds never come this way. It always ends: there are only so many fragments, and
a pass keeps none that is not behind the last (see `emit` in shaders/transparency/emit.glsl).
"""

import moderngl
import numpy as np
from numpy.typing import NDArray

from .batches import Draw
from .calls import clear
from .context import OLDEST, Gpu
from .targets import Targets, pixel_texture


class DepthPeeling:
    def __init__(self, gpu: Gpu) -> None:
        self._ctx = gpu.ctx
        self._buffers: list[moderngl.Framebuffer] = []

    def capture(self, targets: Targets, draw: Draw, rows: range) -> NDArray[np.uint32]:
        """What `draw` draws in those rows, for the CPU's lists: a pixel and a layer in each row."""
        ctx = self._ctx
        if not self._buffers or self._buffers[0].size != targets.size:
            depth = ctx.depth_renderbuffer(targets.size)
            self._buffers = [
                ctx.framebuffer([pixel_texture(ctx, targets.size, 4, "u4")], depth)
                for _ in range(2)
            ]
        before, buffer = self._buffers
        area = 0, rows.start, targets.size[0], len(rows)
        layers = [np.empty((0, 5), np.uint32)]
        ctx.enable_only(moderngl.DEPTH_TEST)
        while True:
            buffer.scissor = area
            clear(buffer)
            inputs = {"u_peeled": before.color_attachments[0], "u_is_first_peel": len(layers) == 1}
            draw(inputs, OLDEST, ["PEEL"])
            x, y, found = _read(buffer, area)
            if not len(found):
                return np.concatenate(layers)
            layers.append(np.column_stack([(x + (y << 16)).astype(np.uint32), found]))
            # The next layer lies within this one.
            area = int(x.min()), int(y.min()), int(np.ptp(x)) + 1, int(np.ptp(y)) + 1
            before, buffer = buffer, before


def _read(
    buffer: moderngl.Framebuffer, area: tuple[int, int, int, int]
) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.uint32]]:
    """The columns, rows and layers of the pixels that have one."""
    left, bottom, width, _ = area
    texels = np.frombuffer(buffer.read(area, components=4, dtype="u4"), np.uint32).reshape(-1, 4)
    found = np.flatnonzero(texels[:, 0] != 0)
    rows, columns = np.divmod(found, width)
    return left + columns, bottom + rows, texels.take(found, axis=0)
