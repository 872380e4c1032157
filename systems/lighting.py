"""Light the G-buffer, with ambient occlusion, the depth cue and silhouettes."""

import moderngl

from ..components import Effects, Graphics
from ..engine.core import App, Phase
from ..engine.gpu import ScreenPass


def setup(app: App) -> None:
    light = ScreenPass(app.world.resource(Graphics).gpu, "screen/lighting")

    def lighting(app: App) -> None:
        graphics = app.world.resource(Graphics)
        if not graphics.redrawing:
            return
        graphics.targets.picture.use()
        graphics.gpu.ctx.enable_only(moderngl.NOTHING)
        buffers = {"u_albedo": graphics.targets.albedo, "u_geometry": graphics.targets.geometry}
        lines = ["SILHOUETTES"] * app.world.resource(Effects).silhouettes
        light.draw(graphics.inputs | buffers, *graphics.defines, *lines)

    app.add_system(lighting, Phase.RENDER, after=["opaque"])
