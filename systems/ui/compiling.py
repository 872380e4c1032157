"""Show how far the compiling of kernels has got, and see that the rest follow the first picture."""

import pygame

from ...components import Coordinates, Graphics, Session
from ...engine.core import App, Phase
from ...engine.display import window as desktop
from ...engine.numeric.compiling.compilers import compilers
from ...engine.runtime import background

_LABEL = "Compiling, only this once"


def setup(app: App) -> None:
    is_shown = app.world.resource(Graphics).gpu.windowed
    has_asked_for_the_rest = False
    task: background.Task[None] | None = None

    def compiling(app: App) -> None:
        nonlocal has_asked_for_the_rest, task
        session = app.world.resource(Session)
        share = compilers().progress()
        if share is not None:
            task = session.tasks[_LABEL] = task or background.Task()
            session.progress[_LABEL] = share
        elif task is not None:
            task.set_result(None)
            task = None
        if is_shown and not has_asked_for_the_rest and app.world.query(Coordinates):
            has_asked_for_the_rest = True
            background.start(compilers().prepare_the_rest)

    if is_shown:
        compilers().meanwhile = _keep_the_window_alive
    app.add_system(compiling, Phase.PRESENT, before=["window"])


def _keep_the_window_alive() -> None:
    """For when the frame loop itself waits for a kernel, as on a change to a style not yet drawn.

    Input stays in the queue for the next step.
    """
    if pygame.display.get_init() and (share := compilers().progress()) is not None:
        pygame.event.pump()
        desktop.set_title(f"Cavitas - {_LABEL}: {share:.0%}")
