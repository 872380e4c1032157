"""Light the G-buffer, with ambient occlusion, the depth cue and silhouettes."""

from weakref import WeakKeyDictionary

import moderngl

from ...components import Background, Drawing, Effects, Graphics, Site
from ...engine.core import App, Phase
from ...engine.gpu import ScreenPass, Targets


def setup(app: App) -> None:
    light = ScreenPass(app.world.resource(Graphics).gpu, "screen/lighting")
    under_glass: WeakKeyDictionary[Targets, moderngl.Framebuffer] = WeakKeyDictionary()

    def lighting(app: App) -> None:
        graphics = app.world.resource(Graphics)
        if not graphics.redrawing:
            return
        ctx = graphics.gpu.ctx
        targets = graphics.targets
        backdrop = app.world.resource(Background)
        inputs = graphics.inputs | {"u_albedo": targets.albedo, "u_geometry": targets.geometry}
        defines = *graphics.defines, *["HAZE"] * bool(app.world.query(Site))
        targets.backdrop = (0, 0, 0, 0) if backdrop.transparent else (*backdrop.color, 1)
        targets.picture.clear(color=targets.backdrop)
        effects = app.world.resource(Effects)
        targets.covered = None
        if graphics.gpu.software and (effects.silhouettes or effects.antialias):
            targets.find_covered()
        if effects.silhouettes:
            targets.picture.use()
            if any(drawing.transparent for _, drawing in app.world.query(Drawing)):
                if targets not in under_glass:
                    under_glass[targets] = ctx.framebuffer([targets.color, targets.glass])
                targets.glass_buffer.clear()
                under_glass[targets].use()
                defines = *defines, "UNDER_GLASS"
            ctx.enable_only(moderngl.NOTHING)
            areas = targets.around_covered(graphics.inputs["u_line"])
            light.draw_within(areas, inputs, *defines, "SILHOUETTES")
            return
        # With no lines around things, the depth test can spare the background its shading.
        targets.over_geometry.use()
        ctx.enable_only(moderngl.DEPTH_TEST)
        ctx.depth_func = ">"
        light.draw(inputs, *defines)
        ctx.depth_func = "<"

    app.add_system(lighting, Phase.RENDER, after=["opaque"])
