"""A scene, the built-in systems and a context, put together."""

from collections.abc import Iterable
from typing import Self

from .components import Graphics, Playback, Trajectory, Viewport
from .engine.arrays import Bytes, Floats
from .engine.core import App
from .engine.gpu import Targets, close_display, headless, open_window
from .engine.scene import SceneSpec
from .systems import BUILT_IN
from .systems.opening import close_scene, open_scene


class Viewer:
    """Draws a scene, in a window or with no display. Nothing is drawn before the first `step`."""

    def __init__(self, scene: SceneSpec, size: tuple[int, int] = (1280, 720), window: bool = False):
        self.app = App()
        self.world = self.app.world
        self._window = window
        try:
            open_scene(self.world, scene)  # first, so that a bad file opens no window
            self.gpu = open_window(size) if window else headless()
            self.gpu.check_size(size)
            self.world.insert(Viewport(*size))
            self.world.insert(Graphics(self.gpu, Targets(self.gpu.ctx, size)))
            for module in BUILT_IN:
                module.setup(self.app)
        except BaseException:
            self.close()
            raise

    def seek(self, frame: int) -> None:
        """Choose the frame that the next step shows."""
        frames = [trajectory.frames for _, trajectory in self.world.query(Trajectory)]
        max(frames, key=len).check(frame)
        self.world.resource(Playback).frame = frame

    def step(self, dt: float = 0.0, inputs: Iterable[object] = ()) -> None:
        self.app.step(dt, inputs)

    def image(self) -> Bytes:
        """The last picture: [height, width, 3], top row first."""
        return self.world.resource(Graphics).targets.read_color()

    def depth(self) -> Floats:
        """Å along the viewing direction to the nearest opaque thing at each pixel, or inf."""
        return self.world.resource(Graphics).targets.read_depth()

    def close(self) -> None:
        close_scene(self.world)
        self.world.close()
        if self._window:
            close_display()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
