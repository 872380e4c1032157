"""Bring the picture to the size at which it is shown, and smooth its edges."""

import moderngl

from ..components import Effects, Graphics
from ..engine.core import App, Phase
from ..engine.gpu import ScreenPass


def setup(app: App) -> None:
    resample = ScreenPass(app.world.resource(Graphics).gpu, "screen/finish")

    def finish(app: App) -> None:
        graphics = app.world.resource(Graphics)
        if not graphics.redrawing:
            return
        targets, resized = graphics.targets, graphics.targets.size != graphics.targets.shown_size
        smooth = app.world.resource(Effects).antialias and not resized
        targets.shown = targets.finished if smooth or resized else targets.color
        if targets.shown is targets.finished:
            targets.finished_buffer.use()
            graphics.gpu.ctx.enable_only(moderngl.NOTHING)
            resample.draw(
                {"u_picture": targets.color, "u_size": targets.shown_size}, *["SMOOTH"] * smooth
            )

    app.add_system(finish, Phase.RENDER, after=["transparency"])
