"""Draw everything opaque into the G-buffer, and light it."""

import moderngl

from ..components import Background, Drawing, Graphics
from ..engine.core import App, Phase
from ..engine.gpu import ScreenPass


def setup(app: App) -> None:
    light = ScreenPass(app.world.resource(Graphics).gpu, "screen/lighting")

    def lighting(app: App) -> None:
        graphics = app.world.resource(Graphics)
        if graphics.redrawing:
            targets, background = graphics.targets, app.world.resource(Background).color
            targets.picture.use()
            graphics.gpu.ctx.enable_only(moderngl.NOTHING)
            buffers = {"u_albedo": targets.albedo, "u_geometry": targets.geometry}
            light.draw(graphics.camera | buffers | {"u_background": background})

    app.add_system(opaque, Phase.RENDER, after=["drawings"])
    app.add_system(lighting, Phase.RENDER, after=["opaque"])


def opaque(app: App) -> None:
    graphics = app.world.resource(Graphics)
    if not graphics.redrawing:
        return
    graphics.targets.gbuffer.use()
    graphics.targets.gbuffer.clear()
    graphics.gpu.ctx.enable_only(moderngl.DEPTH_TEST)
    for _, drawing in app.world.query(Drawing):
        if drawing.visible and not drawing.transparent:
            for batch in drawing.batches.values():
                batch.draw(drawing.inputs)
