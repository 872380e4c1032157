"""Draw everything opaque into the G-buffer."""

import moderngl

from ..components import Drawing, Graphics
from ..engine.core import App, Phase
from ..engine.gpu import Batch, ScreenPass


def setup(app: App) -> None:
    cap = ScreenPass(app.world.resource(Graphics).gpu, "screen/cap")

    def opaque(app: App) -> None:
        graphics = app.world.resource(Graphics)
        if not graphics.redrawing:
            return
        graphics.targets.gbuffer.use()
        graphics.targets.gbuffer.clear()
        graphics.gpu.ctx.enable_only(moderngl.DEPTH_TEST)
        clipped = "CLIPPED" in graphics.defines
        for _, drawing in app.world.query(Drawing):
            batches = [b for b in drawing.batches.values() if b.count and drawing.opaque]
            shells = [batch for batch in batches if batch.shell and clipped]
            for batch in batches:
                if batch not in shells:
                    batch.draw(drawing.inputs, drawing.copies, 410, *drawing.defines)
            if shells and drawing.copies:
                _draw_capped(graphics, drawing, shells, cap)

    app.add_system(opaque, Phase.RENDER, after=["drawings"])


def _draw_capped(
    graphics: Graphics, drawing: Drawing, shells: list[Batch], cap: ScreenPass
) -> None:
    scratch = graphics.targets.scratch
    scratch.gbuffer.use()
    scratch.gbuffer.clear()
    for batch in shells:
        batch.draw(drawing.inputs, drawing.copies, 410, "CLIPPED", "SHELL", *drawing.defines)
    graphics.targets.gbuffer.use()
    drawn = {"u_albedo": scratch.albedo, "u_geometry": scratch.geometry, "u_ids": scratch.ids}
    cap.draw({"u_cap_color": (-1, -1, -1)} | drawing.inputs | drawn)
