"""Send each representation's field to the GPU, for shaders/surface/field.glsl."""

from typing import Any

import moderngl
import numpy as np

from ...components import Colors, Drawing, Graphics, Molecule, Representation, Result, SampledField
from ...engine.core import App, Phase
from ...engine.features.fields import NO_VALUE, Ramp
from ...engine.gpu import upload_table
from ...engine.maps import Map
from ...engine.numeric.arrays import Doubles
from ..shared.painting import field_marks, paint_inputs

_NO_VALUE = 1e30  # filtering spreads it to every cell that touches it, which NaN is not sure to do
_LARGEST = 1e15


def setup(app: App) -> None:
    grids = app.world.watch()
    marks = app.world.watch()

    def field_uploads(app: App) -> None:
        world = app.world
        ctx = world.resource(Graphics).gpu.ctx
        for entity, shown, drawing, _ in world.query(Representation, Drawing, Colors):
            inputs = drawing.inputs
            if (sampled := world.find(entity, SampledField)) is None:
                inputs.pop("u_field", None)
                grids.forget(entity)
                continue
            if grids.changed(entity, sampled.grid):
                inputs |= _grid_inputs(
                    ctx, sampled.grid, world.get(shown.molecule, Molecule).origin
                )
                inputs |= _ramp_inputs(ctx, sampled.ramp)
                inputs["u_field_offset"] = sampled.field.offset
            if marks.changed(entity, world.find(entity, Result), *paint_inputs(world, entity)):
                old = inputs.get("u_field_marks")
                inputs["u_field_marks"] = upload_table(ctx, field_marks(world, entity), old)

    app.add_system(field_uploads, Phase.PREPARE, after=["uploads"], before=["ribbons"])


def _grid_inputs(ctx: moderngl.Context, grid: Map, origin: Doubles) -> dict[str, Any]:
    """`origin` is that of model space."""
    # Odd sides, since llvmpipe compiles a shader anew when a side becomes a power of two.
    shape = (np.array(grid.values.shape) + 2) | 1
    padded = np.full(shape, _NO_VALUE, np.float32)
    inner = padded[tuple(slice(1, 1 + side) for side in grid.values.shape)]
    np.clip(grid.values, -_LARGEST, _LARGEST, out=inner)
    inner[np.isnan(inner)] = _NO_VALUE
    depth, height, width = shape.tolist()
    texture = ctx.texture3d((width, height, depth), 1, padded.data, dtype="f4")
    texture.repeat_x = texture.repeat_y = texture.repeat_z = False
    from_model = np.eye(4)
    from_model[:3, 3] = origin
    to_texture = np.linalg.inv(grid.affine) @ from_model
    to_texture[:3, 3] += 1.5  # the border, and half a texel
    to_texture[:3] = (to_texture[:3] / shape[:, None])[::-1]  # the last index is the texture's x
    return {"u_field": texture, "u_model_to_field": to_texture}


def _ramp_inputs(ctx: moderngl.Context, ramp: Ramp) -> dict[str, Any]:
    count = len(ramp.palette)
    texture = ctx.texture((count, 1), 3, ramp.palette.tobytes())
    texture.repeat_x = texture.repeat_y = False
    # The ends of the range fall on the middles of the first and the last texel.
    factor = (count - 1) / count / (ramp.high - ramp.low)
    return {
        "u_ramp": texture,
        "u_field_to_ramp": (factor, 0.5 / count - factor * ramp.low),
        "u_no_value": tuple(NO_VALUE / 255),
    }
