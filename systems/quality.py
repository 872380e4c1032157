"""Draw fewer pixels while a slow renderer is dragged, and more while a fast one is at rest."""

from ..components import Effects, Glide, Graphics, Playback, Session, Status, Viewport
from ..engine.core import App, Drag, Phase, Scroll

_FLUID = 0.06  # seconds for a frame
_REST = 0.25  # seconds without a drag
_SCALES = (1.0, 0.7, 0.5, 0.35)


def setup(app: App) -> None:
    still = _REST

    def quality(app: App) -> None:
        nonlocal still
        world, viewport = app.world, app.world.resource(Viewport)
        if not world.resource(Session).interactive or viewport.tile is not None:
            return
        moving = any([app.events(Drag), app.events(Scroll), world.query(Glide)])
        still = 0.0 if moving else still + min(app.dt, _REST / 2)
        seconds = world.resource(Graphics).seconds
        if still < _REST:
            scale = next((scale for scale in _SCALES if seconds * scale**2 < _FLUID), _SCALES[-1])
            world.resource(Status).unsettled = max(world.resource(Status).unsettled, 1)
        else:
            spare = 0 < 4 * seconds < _FLUID and world.resource(Effects).antialias
            small = viewport.width * viewport.height < 4e6
            scale = 2.0 if spare and small and not world.resource(Playback).playing else 1.0
        if scale != viewport.scale:
            viewport.scale = scale

    app.add_system(quality, Phase.INPUT, after=["orbit"])
