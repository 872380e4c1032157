"""The case that transparency is checked on: a pile of sheets, in another order at each pixel."""

from collections.abc import Sequence
from functools import partial

import moderngl
import numpy as np
from numpy.typing import NDArray

from ...runtime.errors import GraphicsError
from ..batches import Draw, Inputs
from ..calls import clear
from ..casting.lists import DEPTH, PIXEL
from ..context import Gpu
from ..peeling import DepthPeeling
from ..shaders import set_inputs
from ..targets import Targets

SIDE = 12  # pixels
SHEETS = 7
OPACITY = 0.3


def empty_targets(gpu: Gpu) -> Targets:
    targets = Targets(gpu.ctx, (SIDE, SIDE), (SIDE, SIDE))
    clear(targets.gbuffer)
    clear(targets.layered)
    return targets


def drawer(gpu: Gpu, targets: Targets) -> Draw:
    return partial(_draw, gpu, targets)


def peeled(gpu: Gpu, targets: Targets) -> NDArray[np.uint32]:
    """The fragments as OpenGL 4.1 finds them, with no storage buffer; see `in_order`."""
    return in_order(DepthPeeling(gpu).capture(targets, drawer(gpu, targets), range(SIDE)))


def in_order(fragments: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """[pixels, sheets, columns]: from the bottom row, and from the nearest sheet."""
    if len(fragments) != SIDE * SIDE * SHEETS:
        raise GraphicsError(f"Of {SIDE * SIDE * SHEETS} fragments, {len(fragments)} came back.")
    order = np.lexsort((fragments[:, DEPTH], fragments[:, PIXEL]))
    return fragments[order].reshape(SIDE * SIDE, SHEETS, -1)


def _draw(gpu: Gpu, targets: Targets, inputs: Inputs, version: int, stage: Sequence[str]) -> None:
    program = gpu.shaders.program("checks/sheet", version, "TRANSPARENT", *stage)
    scene = {
        "u_projection": np.eye(4),
        "u_slab": (1.0, 100.0),
        "u_fog": (0.0, 1.0, 0.0),
        "u_opacity": (OPACITY, 1.0),
        "u_first_id": 1,
        "u_opaque_geometry": targets.geometry,
        "u_sheets": SHEETS,
    }
    set_inputs(program, {**scene, **inputs})
    array = gpu.ctx.vertex_array(program, [])
    for sheet in range(SHEETS):
        set_inputs(program, {"u_sheet": sheet})
        array.render(moderngl.TRIANGLES, 3)
