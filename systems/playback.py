"""Advance the clock, and give each molecule the coordinates of its frame."""

from ..components import Alignment, Coordinates, Playback, Trajectory
from ..engine.core import App, Phase
from ..engine.molecule import superpose


def setup(app: App) -> None:
    app.add_system(playback, Phase.UPDATE)


def playback(app: App) -> None:
    clock = app.world.resource(Playback)
    if clock.playing:
        clock.waited += app.dt
        if clock.waited >= 1 / clock.rate:
            clock.waited %= 1 / clock.rate
            clock.frame = (clock.frame + 1) % clock.length
    for entity, trajectory, coordinates in app.world.query(Trajectory, Coordinates):
        frame = min(clock.frame, len(trajectory.frames) - 1)  # a shorter one waits at its end
        if frame == coordinates.frame:
            continue
        coordinates.frame = frame  # first, so that a damaged frame is reported only once
        positions = trajectory.frames.read(frame)
        if (alignment := app.world.find(entity, Alignment)) is not None:
            positions = superpose(positions, alignment.reference, alignment.atoms)
        coordinates.positions = positions
