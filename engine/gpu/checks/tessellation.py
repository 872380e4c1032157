"""A straight piece of a helix's ribbon, seen face on, against the band that it must cover."""

import moderngl
import numpy as np

from ...runtime.errors import GraphicsError
from ..batches import Batch, Copy
from ..calls import clear
from ..context import Gpu
from ..tables import upload_table
from ..targets import GBuffer

_SIDE = 32  # pixels
_PIXEL = 0.125  # Å
_DEPTH = 10.0  # Å
# From shaders/ribbon/curve.glsl.
_HELIX = 1
_HALF_WIDTH = 1.15
_HALF_THICKNESS = 0.22


def check(gpu: Gpu) -> None:
    targets = GBuffer(gpu.ctx, (_SIDE, _SIDE))
    clear(targets.gbuffer)
    _draw(gpu)
    gpu.ctx.finish()
    alphas = np.frombuffer(targets.albedo.read(), np.uint8)[3::4]
    depths = np.frombuffer(targets.geometry.read(), np.float32)[3::4]
    # An alpha of 0 marks the inside, which shows if the triangles are wound the wrong way.
    covered = (alphas > 0) & (np.abs(depths - _DEPTH) < 2 * _HALF_THICKNESS)
    heights = _PIXEL * (np.arange(_SIDE) + 0.5 - _SIDE / 2)
    expected = np.repeat(np.abs(heights) < _HALF_WIDTH, _SIDE)
    if np.count_nonzero(covered != expected) > 2 * _SIDE:  # a row along each edge
        raise GraphicsError(f"A test ribbon came out {'wrong' if depths.any() else 'empty'}.")


def _draw(gpu: Gpu) -> None:
    """Three residues along x, which reach past both sides of the picture."""
    points = [[(2 * x, 0, -_DEPTH, _HELIX), (0, 1, 0, 0)] for x in range(-3, 4)]
    half = _PIXEL * _SIDE / 2
    inputs = {
        "u_spline": upload_table(gpu.ctx, np.array(points, np.float32).reshape(-1, 4)),
        "u_colors": upload_table(gpu.ctx, np.ones((1, 4), np.float32)),
        "u_model_view": np.eye(4),
        "u_projection": np.diag([1 / half, 1 / half, -0.5 / _DEPTH, 1]),
        "u_viewport": (_SIDE, _SIDE),
        "u_plane": (_PIXEL, _PIXEL, -half, -half),
        "u_cartoon": False,
        "u_detail": 1.0,
    }
    pieces = np.array([(point, 0, 0, 0) for point in (2, 3, 4)])
    gpu.ctx.enable_only(moderngl.DEPTH_TEST)
    batch = Batch(gpu, "ribbon/ribbon", ["a_piece"], patches=True).write(pieces)
    batch.draw(inputs, [Copy(np.eye(4), _DEPTH, {})])
