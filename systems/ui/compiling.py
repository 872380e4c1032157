"""Show that kernels or shaders are being compiled, and start on the kernels needed later."""

import time
from importlib.util import find_spec

import moderngl
import pygame
from PIL import Image

from ...components import Background, Coordinates, Graphics, Screen, Session, Viewport
from ...engine.core import App, Phase, World
from ...engine.display import window as desktop
from ...engine.display.overlay import Overlay, draw_overlay, label_height
from ...engine.gpu import ScreenPass
from ...engine.gpu.calls import calls_of
from ...engine.numeric.compiling.compilers import compilers
from ...engine.runtime import background

_LABEL = "Compiling, only this once"
_NOTICEABLE = 0.3  # seconds


def setup(app: App) -> None:
    gpu = app.world.resource(Graphics).gpu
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
        if gpu.windowed and not has_asked_for_the_rest and app.world.query(Coordinates):
            has_asked_for_the_rest = True
            background.start(compilers().prepare_the_rest)

    app.add_system(compiling, Phase.PRESENT, before=["window"])
    if gpu.windowed:
        compilers().meanwhile = _keep_the_window_alive
        notice = _ShaderNotice(app.world)
        last_to_draw = "panel" if find_spec("slimgui") else "window"
        app.add_system(notice.keep_frame, Phase.PRESENT, before=["flip"], after=[last_to_draw])


def _keep_the_window_alive() -> None:
    """For when the frame loop itself waits for a kernel, as on a change to a style not yet drawn.

    Input stays in the queue for the next step.
    """
    if pygame.display.get_init() and (share := compilers().progress()) is not None:
        pygame.event.pump()
        desktop.set_title(f"Cavitas - {_LABEL}: {share:.0%}")


class _ShaderNotice:
    """Counts the shaders of a step in the title, and answers the desktop between them.

    A software renderer takes seconds over a scene's first picture. So if the user has been waiting
    for that, the count is also written over the frame that is on screen.
    """

    def __init__(self, world: World) -> None:
        self._world = world
        self._gpu = world.resource(Graphics).gpu
        self._copy = ScreenPass(self._gpu, "screen/overlay")
        self._frame: Image.Image | None = None  # bottom row first
        self._count = 0
        self._told = 0.0

    def keep_frame(self, app: App) -> None:
        """In the middle of a step, the last picture cannot be drawn again."""
        self._gpu.shaders.before_compiling = self._show  # now that the window is set up
        self._count = 0
        screen = app.world.resource(Screen)
        if not screen.drawn:
            return
        self._frame = None
        tasks = app.world.resource(Session).tasks.values()
        if self._gpu.software and any(task.age > _NOTICEABLE for task in tasks):
            pixels = calls_of(self._gpu.ctx).read_window(screen.buffer)
            self._frame = Image.frombuffer("RGBA", screen.buffer.viewport[2:], pixels)

    def _show(self) -> None:
        self._count += 1
        if time.monotonic() < self._told + _NOTICEABLE:
            return
        self._told = time.monotonic()
        text = f"Compiling shader {self._count}"
        pygame.event.pump()
        desktop.set_title(f"Cavitas - {text}")
        self._world.resource(Screen).stale = True  # so that this step takes both away again
        if self._frame is not None and self._frame.size == desktop.pixel_size():
            self._write_over(self._frame, text)

    def _write_over(self, frame: Image.Image, text: str) -> None:
        left, _, width, _ = self._world.resource(Viewport).free
        place = left + width / 2, 2.0 * label_height(frame.size)
        behind = self._world.resource(Background).color
        words = draw_overlay(Overlay(labels=((place, text),)), frame.size, behind)
        picture = frame.copy()
        picture.putalpha(255)
        picture.alpha_composite(words.transpose(Image.Transpose.FLIP_TOP_BOTTOM))
        ctx = self._gpu.ctx
        # The scope puts back the target and the switches of the pass that is under way.
        with ctx.scope(self._world.resource(Screen).buffer, moderngl.NOTHING):
            self._copy.draw({"u_image": ctx.texture(frame.size, 4, picture.tobytes())})
            desktop.flip()
