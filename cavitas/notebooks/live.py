"""The live view: the kernel draws, and the browser shows the pictures and sends back input.

OpenGL belongs to the thread that runs the cells, but a kernel may hand over a browser's messages on
another, even while a cell runs. So input is only queued there, and all else waits for the cells'
event loop. A cell thus never sees the world change under it.
"""

import asyncio
import time
import traceback
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, Protocol

import ipywidgets
import numpy as np

from ..components import Glide, Playback, Status, Viewport
from ..engine.core import Drag, KeyPress, Scroll, World
from ..engine.numeric.arrays import Bytes
from ..engine.runtime.errors import CavitasError
from . import as_png
from .screen import Screen

_LOOK = 0.1  # seconds between looks at what cells may have changed
_REST = 0.25  # seconds without motion, after which a sharp and lossless picture is sent
_FLUID = 0.08  # seconds for a picture while the camera moves; a slower one gets fewer pixels
_SCALES = (1.0, 0.7, 0.5, 0.35)
_LOSSY = 85  # JPEG's quality
_LOSSLESS = 100


class Viewing(Protocol):
    """What a live view needs of a `Viewer`."""

    app: Any
    world: World

    def step(self, dt: float = 0.0, inputs: Iterable[object] = ()) -> None: ...
    def image(self) -> Bytes: ...
    def _is_busy(self) -> bool: ...


class LiveView:
    """The picture, over a button to play, a slider of the frames and the status line."""

    def __init__(self, viewer: Viewing) -> None:
        self._viewer = viewer
        self._loop = asyncio.get_running_loop()
        self._inputs: deque[object] = deque()
        self._sought: deque[int] = deque(maxlen=1)
        self._picture: Bytes | None = None
        self._state: object = None  # of the world, when that picture was made
        self._frame = 0  # at which the slider was last put
        self._stepped = self._moved = self._sent = 0.0  # times
        self._seconds = 0.0  # that the last picture at full size took
        self._is_rough = self._is_closed = self._has_failed = False
        self._rest_scale: float | None = None  # the viewport's own, while a smaller is in use

        self._screen = Screen(viewer.world.resource(Viewport), self._take, self._schedule)
        self._play = ipywidgets.Button(description="Play", layout={"width": "5em", "flex": "none"})
        self._play.on_click(lambda _: self._take([KeyPress("space")]))
        self._slider = ipywidgets.IntSlider(description="Frame", layout={"flex": "1 1 auto"})
        self._slider.observe(self._slide, "value")
        self._timeline = ipywidgets.HBox([self._play, self._slider])
        self._status = ipywidgets.Label()
        self.widget = ipywidgets.VBox([self._screen, self._timeline, self._status])
        self._show_state()
        self._look()

    def show_now(self) -> None:
        """For a cell's own loop, during which the event loop stands still."""
        if time.perf_counter() > self._sent + _LOOK:
            self._send(self._viewer.image(), _LOSSY)
            self._show_state()

    def close(self) -> None:
        """The last picture stays in the cell."""
        self._is_closed = True
        picture = self._picture
        self._restore_scale()
        with suppress(CavitasError):  # the cell that closes it may have met that very fault
            picture = self._viewer.image()
        self.widget.children = [] if picture is None else [ipywidgets.Image(value=as_png(picture))]
        self._screen.close()

    def _take(self, inputs: list[object]) -> None:
        self._inputs.extend(inputs)
        self._screen.request_draw()

    def _slide(self, change: Any) -> None:
        if change.new != self._frame:
            self._sought.append(change.new)
            self._screen.request_draw()

    def _schedule(self) -> None:
        self._loop.call_soon_threadsafe(self._turn)

    def _look(self) -> None:
        if self._is_closed:
            return
        is_due = self._viewer._is_busy() or self._is_rough or self._rest_scale is not None
        if self._state != self._world_state() or (is_due and not self._has_failed):
            self._screen.request_draw()  # which waits until the view is in sight
        self._loop.call_later(_LOOK, self._look)

    def _world_state(self) -> object:
        world = self._viewer.world
        return world.revision, world.resource(Playback).time, self._viewer._is_busy()

    def _turn(self) -> None:
        """One step with the input that has come, as a window takes it."""
        if self._is_closed:
            return
        world = self._viewer.world
        clock = world.resource(Playback)
        if self._sought:
            self._frame = self._sought.pop()
            clock.time = min(self._frame, clock.length - 1)
            clock.playing = False
        self._has_failed = True
        try:
            self._draw([self._inputs.popleft() for _ in range(len(self._inputs))])
            self._has_failed = False
        except CavitasError as error:
            world.resource(Status).hover = ""
            world.resource(Status).message = str(error)
        except Exception:  # no cell is running that could show it
            self._screen.print(traceback.format_exc())
        finally:
            clock.playing &= not self._has_failed
            self._state = self._world_state()
            self._show_state()
        if not self._has_failed and (clock.playing or world.query(Glide)):
            self._screen.request_draw()

    def _draw(self, inputs: list[object]) -> None:
        viewer = self._viewer
        viewport = viewer.world.resource(Viewport)
        start = time.perf_counter()
        if start > self._moved + _REST:
            self._restore_scale()
        elif self._rest_scale is None:
            self._rest_scale = viewport.scale
            quick = (scale for scale in _SCALES if self._seconds * scale**2 < _FLUID)
            viewport.scale = next(quick, _SCALES[-1])
        # After a rest, the time since the last step would make a glide or a film leap.
        is_running = viewer._is_busy() and start < self._stepped + 1
        viewer.step(start - self._stepped if is_running else 0.0, inputs)
        is_moving = bool(viewer.app.events((Drag, Scroll)) or viewer.world.query(Glide))
        picture = viewer.image()
        self._stepped = start
        now = time.perf_counter()
        if is_moving:
            self._moved = now
            if self._rest_scale is None:
                self._seconds = now - start
        if self._picture is None or not np.array_equal(picture, self._picture):
            self._send(picture, _LOSSY)
        elif self._is_rough and now > self._sent + _REST:
            self._send(picture, _LOSSLESS)

    def _restore_scale(self) -> None:
        if self._rest_scale is not None:
            self._viewer.world.resource(Viewport).scale = self._rest_scale
            self._rest_scale = None

    def _send(self, picture: Bytes, quality: int) -> None:
        self._screen.show(picture, quality)
        self._picture = picture
        self._is_rough = quality < _LOSSLESS
        self._sent = time.perf_counter()

    def _show_state(self) -> None:
        clock = self._viewer.world.resource(Playback)
        status = self._viewer.world.resource(Status)
        self.widget.layout.width = f"min(100%, {self._viewer.world.resource(Viewport).width}px)"
        self._timeline.layout.display = "flex" if clock.length > 1 else "none"
        self._play.description = "Pause" if clock.playing else "Play"
        self._slider.max = clock.length - 1
        if not self._sought and self._frame != int(clock.time):
            self._frame = int(clock.time)
            self._slider.value = self._frame
        self._status.value = status.hover or status.message
