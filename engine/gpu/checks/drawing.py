"""Whether the driver draws at all: colours, floats and integers at once, as the G-buffer needs."""

import moderngl
import numpy as np

from ...runtime.errors import GraphicsError
from ..calls import clear
from ..context import Gpu

_SIDE = 8


def check(gpu: Gpu) -> None:
    ctx = gpu.ctx
    textures = [ctx.texture((_SIDE, _SIDE), 4, dtype=kind) for kind in ("f1", "f4", "u4")]
    clear(ctx.framebuffer(textures))
    ctx.enable_only(moderngl.NOTHING)
    ctx.vertex_array(gpu.shaders.program("checks/numbered"), []).render(moderngl.TRIANGLES, 3)
    ctx.finish()
    rows, columns = np.indices((_SIDE, _SIDE))
    expected = np.dstack([columns + 1, rows + 1, columns + rows, np.full_like(rows, 255)]).ravel()
    for texture, kind in zip(textures, (np.uint8, np.float32, np.uint32), strict=True):
        drawn = np.frombuffer(texture.read(), kind)
        if not np.allclose(drawn, expected, atol=1):
            raise GraphicsError(f"a test picture came out {'wrong' if drawn.any() else 'black'}.")
