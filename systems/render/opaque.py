"""Draw everything opaque into the G-buffer."""

import moderngl

from ...components import Drawing, Graphics
from ...engine.core import App, Phase
from ...engine.features.primitives import Surface
from ...engine.gpu import Batch, Copy, ScreenPass, clear


def setup(app: App) -> None:
    cap = ScreenPass(app.world.resource(Graphics).gpu, "screen/cap")

    def opaque(app: App) -> None:
        graphics = app.world.resource(Graphics)
        if not graphics.redrawing:
            return
        clear(graphics.targets.gbuffer)
        graphics.gpu.ctx.enable_only(moderngl.DEPTH_TEST)
        for entity, drawing in app.world.query(Drawing):
            cut = "FOCUS" in drawing.defines and app.world.has(entity, Surface)
            clipped = "CLIPPED" in graphics.defines or cut
            calls = drawing.calls() if drawing.opaque else []
            for batch, copies in calls:
                if not (batch.shell and clipped):
                    batch.draw(
                        drawing.inputs, copies, 410, *drawing.defines, *["CLIPPED"] * clipped
                    )
            if shells := [call for call in calls if call[0].shell and clipped]:
                _draw_capped(graphics, drawing, shells, cap)

    app.add_system(opaque, Phase.RENDER, after=["drawings"])


def _draw_capped(
    graphics: Graphics, drawing: Drawing, shells: list[tuple[Batch, list[Copy]]], cap: ScreenPass
) -> None:
    scratch = graphics.targets.scratch
    clear(scratch.gbuffer)
    for batch, copies in shells:
        batch.draw(drawing.inputs, copies, 410, "CLIPPED", "SHELL", *drawing.defines)
    graphics.targets.gbuffer.use()
    drawn: dict[str, object] = {
        "u_albedo": scratch.albedo,
        "u_geometry": scratch.geometry,
        "u_ids": scratch.ids,
    }
    near, far = drawing.inputs["u_slab"]
    cut_away = "FOCUS" in drawing.defines and "SPARING" not in drawing.defines
    cut = drawing.inputs["u_clear_to"] if cut_away else near
    drawn |= {"u_slab": (max(near, cut), far)}
    cap.draw({"u_cap_color": (-1, -1, -1)} | drawing.inputs | drawn)
