"""Show the picture in the window, under a status line and the help."""

from ..components import Cavity, Graphics, Playback, Status, Surface
from ..engine.core import App, Expose, Phase, World
from ..engine.gpu import Presenter


def setup(app: App) -> None:
    gpu = app.world.resource(Graphics).gpu
    if not gpu.windowed:
        return
    presenter, watch = Presenter(gpu), app.world.watch()

    def window(app: App) -> None:
        graphics, status = app.world.resource(Graphics), app.world.resource(Status)
        line = _status_line(app.world)
        reworded = watch.changed(0, line, status.message, status.help)
        if reworded or graphics.redrawing or app.events(Expose):
            title = " – ".join(filter(None, ["Cavitas", status.title, status.message]))
            footer = [(text,) for text in (status.message, line) if text]
            presenter.show(graphics.targets, title, status.help, footer)

    app.add_system(window, Phase.PRESENT)


def _status_line(world: World) -> str:
    playback, parts = world.resource(Playback), []
    if playback.length > 1:
        state = "playing" if playback.playing else "paused"
        parts.append(f"frame {playback.frame} of 0–{playback.length - 1}, {state}")
    if world.query(Surface):
        count = len(world.query(Cavity))
        parts.append(f"{count} {'cavity' if count == 1 else 'cavities'}")
    return "    ".join([*parts, "h: help"])
