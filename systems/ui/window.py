"""Show the picture, its overlay and the panel, whenever one of them has changed."""

import time

import moderngl

from ...components import Annotations, Background, Graphics, Screen, Status, Viewport
from ...engine.core import App, Phase
from ...engine.display import window as desktop
from ...engine.display.overlay import draw_overlay
from ...engine.gpu import ScreenPass

_TIMED_EVERY = 0.5  # seconds; timing a frame means waiting for the GPU


def setup(app: App) -> None:
    gpu = app.world.resource(Graphics).gpu
    copy = ScreenPass(gpu, "screen/overlay")
    watch = app.world.watch()
    started = 0.0
    overlay: moderngl.Texture | None = None
    timed = False
    cap = desktop.FrameCap()

    def stopwatch(app: App) -> None:
        nonlocal started, timed
        graphics = app.world.resource(Graphics)
        due = not graphics.pipelined or time.perf_counter() > started + _TIMED_EVERY
        if timed := due and graphics.redrawing:
            gpu.ctx.finish()
            started = time.perf_counter()

    def window(app: App) -> None:
        nonlocal overlay
        world = app.world
        screen = app.world.resource(Screen)
        graphics = world.resource(Graphics)
        notes = world.resource(Annotations).overlay
        size = world.resource(Graphics).targets.shown_size
        if world.resource(Viewport).tile is not None:
            return
        if timed:
            gpu.ctx.finish()
            graphics.seconds = (time.perf_counter() - started) / world.resource(Viewport).scale ** 2
        behind = world.resource(Background).color
        if watch.changed(0, id(notes.scales), notes._replace(scales=()), size, behind):
            overlay = None
            if any(notes):
                pixels = (
                    draw_overlay(notes, size, behind).convert("RGBa").tobytes("raw", "RGBa", 0, -1)
                )
                overlay = gpu.ctx.texture(size, 4, pixels)
            screen.stale = True
        if not (screen.stale or graphics.refinished):
            return
        if not gpu.windowed and screen.buffer.size != size:
            screen.buffer = gpu.ctx.simple_framebuffer(size)
        screen.buffer.viewport = screen.buffer.scissor = (0, 0, *size)
        screen.buffer.use()
        gpu.ctx.enable_only(moderngl.NOTHING)
        if world.resource(Background).transparent:
            screen.buffer.clear(*world.resource(Background).color, 1.0)
            gpu.ctx.enable_only(moderngl.BLEND)
        copy.draw({"u_image": graphics.targets.shown})
        if overlay is not None:
            gpu.ctx.enable_only(moderngl.BLEND)
            copy.draw({"u_image": overlay})
        screen.drawn = True
        screen.stale = False

    def flip(app: App) -> None:
        screen = app.world.resource(Screen)
        status = app.world.resource(Status)
        if screen.drawn and gpu.windowed:
            title = " - ".join(
                filter(None, ["Cavitas", status.title, status.message.partition("\n")[0][:100]])
            )
            desktop.set_title(title)
            desktop.flip()
            cap.wait(desktop.refresh_rate())
        screen.drawn = False

    app.world.insert(Screen(gpu.ctx.screen))
    app.add_system(stopwatch, Phase.RENDER, after=["drawings"], before=["detail"])
    app.add_system(window, Phase.PRESENT)
    app.add_system(flip, Phase.PRESENT, after=["window"])
