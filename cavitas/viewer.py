"""A scene, the built-in systems and a context, put together."""

from collections.abc import Iterable
from itertools import product
from typing import Self

import numpy as np
from PIL import Image

from .components import Annotations, Background, Effects, Graphics, Playback, Trajectory, Viewport
from .engine.arrays import Bytes, Floats
from .engine.core import App
from .engine.errors import InputError
from .engine.gpu import Targets, close_display, headless, open_window
from .engine.overlay import draw_overlay
from .engine.scene import SceneSpec
from .systems import BUILT_IN
from .systems.opening import close_scene, open_scene

LARGEST_PICTURE = 300_000_000  # pixels: an A0 poster at 400 dpi
_TILE, _MARGIN = 1280, 32  # pixels; lines are drawn from depths up to the margin away


class Viewer:
    """Draws a scene, in a window or with no display. Nothing is drawn before the first `step`."""

    def __init__(self, scene: SceneSpec, size: tuple[int, int] = (1280, 720), window: bool = False):
        if min(size) < 1 or size[0] * size[1] > LARGEST_PICTURE:
            raise InputError(
                f"A picture of {size[0]}x{size[1]} cannot be drawn. "
                f"The limit is {LARGEST_PICTURE // 10**6} million pixels."
            )
        self.app = App()
        self.world = self.app.world
        self._window = window
        try:
            open_scene(self.world, scene)  # first, so that a bad file opens no window
            self.gpu = open_window(size) if window else headless()
            self.world.insert(Viewport(*size))
            self.world.insert(Graphics(self.gpu, Targets(self.gpu.ctx, (1, 1), (1, 1))))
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
        """The last step's picture: [height, width, 3], top row first; 4 if it is transparent."""
        return self._finished(self.world.resource(Graphics).targets.read_color())

    def still(self, depth: Floats | None = None) -> Bytes:
        """Draw a picture of any size in tiles, with four samples a pixel if it is anti-aliased.

        `depth`, if given, is filled too.
        """
        viewport, graphics = self.world.resource(Viewport), self.world.resource(Graphics)
        width, height, scale = viewport.width, viewport.height, viewport.scale
        pixels = np.empty((height, width, 4), np.uint8)
        margin = _MARGIN if max(width, height) > _TILE else 0
        size = min(width, _TILE) + 2 * margin, min(height, _TILE) + 2 * margin
        try:
            for x, y in product(range(0, width, _TILE), range(0, height, _TILE)):
                viewport.tile = (x - margin, height - y - size[1] + margin, *size)
                part = np.s_[y : y + _TILE, x : x + _TILE]
                inner = np.s_[
                    margin : margin + min(height - y, _TILE),
                    margin : margin + min(width - x, _TILE),
                ]
                viewport.scale = 2 if self.world.resource(Effects).antialias else 1
                self.step()
                pixels[part] = graphics.targets.read_color()[inner]
                if depth is not None and viewport.scale != 1:
                    viewport.scale = 1  # depths are wanted at the pixels' centres
                    self.step()
                if depth is not None:
                    depth[part] = self.depth()[inner]
        finally:
            viewport.tile, viewport.scale = None, scale
        return self._finished(pixels)

    def _finished(self, pixels: Bytes) -> Bytes:
        background, overlay = (
            self.world.resource(Background),
            self.world.resource(Annotations).overlay,
        )
        size = pixels.shape[1], pixels.shape[0]
        image = Image.frombytes("RGBa", size, pixels.tobytes()).convert("RGBA")
        if any(overlay):
            image.alpha_composite(draw_overlay(overlay, size, dark=sum(background.color) < 1.5))
        return np.array(image if background.transparent else image.convert("RGB"))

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
