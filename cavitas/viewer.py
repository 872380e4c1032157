"""A scene, the built-in systems and a context, put together."""

import logging
import os
import time
from collections.abc import Iterable, Sequence
from concurrent import futures
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pygame
from numpy.typing import ArrayLike
from PIL import Image

from . import notebooks, systems
from .components import (
    Annotations,
    Background,
    Clip,
    Coordinates,
    Effects,
    Focus,
    Glide,
    Graphics,
    NextCoordinates,
    Opening,
    Playback,
    Session,
    Status,
    Trajectory,
    Viewport,
)
from .engine.core import App, Resize
from .engine.display.events import take_events
from .engine.display.overlay import draw_overlay
from .engine.display.window import pixel_size
from .engine.gpu import Targets, close_display, headless, open_window
from .engine.molecule.frames import check_finite
from .engine.numeric.arrays import Bytes, Floats
from .engine.runtime.errors import CavitasError, InputError
from .engine.runtime.files import check_writable
from .engine.scene.keeping import save_scene
from .engine.scene.opening import read_molecules
from .engine.scene.poses import with_poses_in_style
from .engine.scene.sources import connections, is_scene, opened
from .systems.shared.describing import describe, molecules_of
from .systems.shared.plugins import checked
from .systems.shared.scenes import clear, install

if TYPE_CHECKING:
    from .notebooks.live import LiveView

FilePath = str | os.PathLike[str]

LARGEST_PICTURE = 300_000_000  # pixels: an A0 poster at 400 dpi
_TILE = 1280  # pixels
_MARGIN = 32  # pixels; lines are drawn from depths this far away
# Seconds to wait for input.
_IDLE = 0.25
_LIVE = 0.03
_BUSY = 0.008


class Viewer:
    """Draws a scene file, a structure with its trajectories or poses, or an MDAnalysis Universe.

    It needs no display unless `window` is true, and shows itself in a notebook's cell. Close it, or
    use it in a `with` block.
    """

    def __init__(
        self,
        source: Any,
        *trajectories: FilePath,
        size: tuple[int, int] = (1280, 720),
        style: str | None = None,
        window: bool = False,
        plugins: Sequence[FilePath] = (),
        allow_plugins: bool = False,
        backend: str = "auto",
        allow_imd: bool = False,
        _interactive: bool = False,
    ) -> None:
        if min(size) < 1 or size[0] * size[1] > LARGEST_PICTURE:
            raise InputError(
                f"A picture of {size[0]}x{size[1]} cannot be drawn. "
                f"The limit is {LARGEST_PICTURE // 10**6} million pixels."
            )
        if backend not in ("auto", "cpu", "gpu"):
            raise InputError(f'"{backend}" is not a backend. Use "auto", "cpu" or "gpu".')
        self.app = App()
        self.world = world = self.app.world
        self._window = window
        self._last = time.perf_counter()
        self._notices = _Notices(Status())
        self._pushed: tuple[int, NextCoordinates] | None = None
        self._stepped = self._closed = False
        self._live: LiveView | None = None
        opening = _opening(source, trajectories, style, allow_imd)
        session = Session(
            window or _interactive,
            backend,
            allow_plugins,
            tuple(Path(path).absolute() for path in plugins),
            connections=connections(opening.scene),
            trusted=opening.file,
        )
        for resource in (
            session,
            self._notices.status,
            Viewport(*size),
            Playback(),
            Focus(),
            Effects(),
            Clip(),
            Annotations(),
        ):
            world.insert(resource)
        world.insert(Background(opening.scene.background))
        try:
            style = opening.style
            opening = checked(self.app, opening)
            if style is not None:
                opening.scene = with_poses_in_style(opening.scene, style)
            if session.interactive:
                session.wanted = opening
                logging.getLogger("cavitas").addHandler(self._notices)
            else:
                install(world, opening, read_molecules(opening.scene, opening.data))
            self.gpu = open_window(size) if window else headless()
            world.insert(Graphics(self.gpu, Targets(self.gpu.ctx, (1, 1), (1, 1))))
            world.resource(Graphics).pipelined = self._window and not self.gpu.software
            systems.setup(self.app, session.interactive)
            if window:
                pygame.key.set_repeat(300, 60)
                self.app.send(Resize(*pixel_size()))
        except BaseException:
            self.close()
            raise

    @property
    def frames(self) -> int:
        """How many there are."""
        self._check_open()
        return self.world.resource(Playback).length

    def seek(self, frame: float) -> None:
        """Choose the frame that the next step shows."""
        self._await_scene()
        frames = [trajectory.data.frames for _, trajectory in self.world.query(Trajectory)]
        if frames:
            max(frames, key=len).check(int(frame // 1))
        elif frame:
            raise InputError(f"There is no frame {frame:g}: the scene has no molecule. Give 0.")
        self.world.resource(Playback).time = frame

    def push(self, positions: ArrayLike) -> None:
        """Show these coordinates, [atoms, 3] in Å, of the first molecule, as from a simulation."""
        self._await_scene()
        if not self.world.query(Coordinates):
            raise InputError("The scene has no molecule that could take these positions.")
        entity, coordinates = self.world.query(Coordinates)[0]
        new = np.array(positions, np.float32, order="C")
        if new.shape != coordinates.positions.shape:
            raise InputError(
                f"The positions have the shape {new.shape}, not {coordinates.positions.shape}."
            )
        check_finite(new)
        self._pushed = (
            entity,
            NextCoordinates(Coordinates(new, coordinates.frame + 1, coordinates.box), (), True),
        )

    def step(self, dt: float = 0.0, inputs: Iterable[object] = ()) -> None:
        """Run every system once, `dt` seconds after the last step."""
        self._check_open()
        self.gpu.check_usable()
        if (
            self._pushed is not None
            and self._stepped
            and not self.world.has(self._pushed[0], NextCoordinates)
        ):
            self.world.add(*self._pushed)
            self._pushed = None
        self.app.step(dt, inputs)
        self._stepped = bool(self.world.query(Coordinates))
        if self._pushed is not None and not self.world.resource(Session).interactive:
            self.step()

    def update(self, wait: float = 0.0) -> bool:
        """Take the window's input and step once. False once the user has closed the window."""
        self._check_open()
        status = self.world.resource(Status)
        inputs = take_events(wait) if self._window else []
        before = self._last
        self._last = time.perf_counter()
        try:
            self.step(self._last - before, inputs)
        except CavitasError as error:
            if self.world.resource(Session).scene is None or not self._window:
                raise
            logging.getLogger("cavitas").warning("%s", error)  # one bad frame closes no window
            self.world.resource(Playback).playing = False
        if self._live is not None:
            self._live.show_now()
        return not status.quit

    def run(self) -> None:
        """Hand over to the user until the window is closed."""
        wait = 0.0
        while self.update(wait) and self._window:
            wait = self._patience()

    def image(self) -> Bytes:
        """The picture as on screen: [height, width, 3], top row first; 4 if it is transparent.

        In a window the molecule lies beside the panel. `still` has it in the middle.
        """
        self._draw_whole()
        return self._finished(self.world.resource(Graphics).targets.read_color())

    def depth(self) -> Floats:
        """Å along the viewing direction to the nearest opaque thing at each pixel, or inf."""
        self.step()
        return self.world.resource(Graphics).targets.read_depth()

    def still(self, depth: Floats | None = None) -> Bytes:
        """Like `image`, but in tiles of any total size, with four samples a pixel if anti-aliased.

        `depth`, if given, is filled too.
        """
        self._check_open()
        viewport = self.world.resource(Viewport)
        graphics = self.world.resource(Graphics)
        width = viewport.width
        height = viewport.height
        scale = viewport.scale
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
                self._draw_whole()
                pixels[part] = graphics.targets.read_color()[inner]
                if depth is not None:
                    if viewport.scale != 1:
                        viewport.scale = 1  # depths are wanted at the pixels' centres
                    depth[part] = self.depth()[inner]
        finally:
            viewport.tile = None
            viewport.scale = scale
        return self._finished(pixels)

    def check_plugins(self) -> None:
        """Raise if one has failed, and so has left its part out of the picture."""
        for path in sorted(self.app.failed_plugins):
            raise InputError(f"{path}: the plugin failed, so the picture is not what it should be.")

    def save(self, path: FilePath) -> None:
        """Write a scene that opens to the present picture.

        A Universe that no files give, such as one in memory, is written beside it.
        """
        self._await_scene()
        self.step()
        save_scene(describe(self.world), molecules_of(self.world), Path(path))

    def export(self, path: FilePath) -> None:
        """Write what is shown as meshes, in Å, to a .glb file. It warns of what is left out."""
        from .systems.shared.meshing import export_meshes

        check_writable(Path(path), ".glb")
        self._await_scene()
        self._settle()
        self.check_plugins()
        export_meshes(self.world, Path(path))

    def close(self) -> None:
        """An export that is under way is finished first."""
        if self._closed:
            return
        try:
            if self._live is not None:
                self._live.close()  # which draws once more
        finally:
            self._closed = True
        if self._window:
            close_display()
        for name, task in self.world.resource(Session).tasks.items():
            if name.startswith("Exporting") and not task.done():
                logging.getLogger("cavitas").info("%s; Ctrl-C gives it up.", name)
                task.exception()
        logging.getLogger("cavitas").removeHandler(self._notices)
        for plugin in self.world.resource(Session).read_plugins.values():
            plugin.close()
        clear(self.world, [])
        self.world.close()
        self.app.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return "<Viewer, closed>" if self._closed else "<Viewer>"

    def _repr_png_(self) -> bytes | None:
        """What a notebook stores, and shows where the view cannot be live."""
        if self._closed:
            return None
        self._await_scene()
        return notebooks.as_png(self.image())

    def _repr_mimebundle_(self, **options: Any) -> Any:
        if self._closed or self._window or not notebooks.can_be_live():
            return None
        if self._live is None:
            from .notebooks.live import LiveView

            self.step()  # a fault then shows in the cell
            self._live = LiveView(self)
        return self._live.widget._repr_mimebundle_(**options) | {"text/plain": repr(self)}

    def _check_open(self) -> None:
        if self._closed:
            raise InputError(
                "This Viewer is closed, by close() or the end of its `with` block. Make a new one."
            )

    def _is_busy(self) -> bool:
        """Whether a step may change the picture though there is no input."""
        return self._pushed is not None or self._wait_when_drawn() < _IDLE

    def _patience(self) -> float:
        """How long the next step may wait for input."""
        return 0.0 if self.world.resource(Graphics).redrawing else self._wait_when_drawn()

    def _wait_when_drawn(self) -> float:
        world = self.world
        if (
            world.resource(Session).tasks
            or world.resource(Playback).playing
            or world.resource(Status).unsettled
            or world.query(Glide)
            or any(upcoming.due for _, upcoming in world.query(NextCoordinates))
        ):
            return _BUSY
        live = any(trajectory.data.frames.live for _, trajectory in world.query(Trajectory))
        return _LIVE if live else _IDLE

    def _draw_whole(self) -> None:
        """Step, and leave nothing of the picture to be put right in the next step."""
        self._check_open()
        graphics = self.world.resource(Graphics)
        pipelined = graphics.pipelined
        graphics.pipelined = False
        try:
            self.step()
        finally:
            graphics.pipelined = pipelined

    def _settle(self) -> None:
        """Step until the frame has its surfaces and analyses, which a window makes meanwhile."""
        session = self.world.resource(Session)
        clock = self.world.resource(Playback)
        was_playing = clock.playing
        clock.playing = False
        try:
            self.step()
            while session.interactive and (session.tasks or self._pushed is not None):
                futures.wait(session.tasks.values(), _IDLE)
                self.step()
        finally:
            clock.playing = was_playing

    def _await_scene(self) -> None:
        self._check_open()
        while self.world.resource(Session).scene is None:
            self.update(_BUSY)

    def _finished(self, pixels: Bytes) -> Bytes:
        background = self.world.resource(Background)
        overlay = self.world.resource(Annotations).overlay
        size = pixels.shape[1], pixels.shape[0]
        image = Image.frombytes("RGBa", size, pixels.tobytes()).convert("RGBA")
        if any(overlay):
            image.alpha_composite(draw_overlay(overlay, size, background.color))
        return np.array(image if background.transparent else image.convert("RGB"))


class _Notices(logging.Handler):
    """Puts what is logged on the window's status line."""

    def __init__(self, status: Status) -> None:
        super().__init__()
        self.status = status

    def emit(self, record: logging.LogRecord) -> None:
        self.status.message = record.getMessage()
        # In a script that has not set up logging, this handler would silence Python's own.
        handlers = [*logging.getLogger("cavitas").handlers, *logging.getLogger().handlers]
        is_alone = all(isinstance(handler, _Notices) for handler in handlers)
        if is_alone and logging.lastResort and record.levelno >= logging.lastResort.level:
            logging.lastResort.handle(record)


def _opening(
    source: Any, trajectories: Sequence[FilePath], style: str | None, allow_imd: bool
) -> Opening:
    if isinstance(source, Opening):
        return source
    scene, data = opened(source, trajectories, allow_imd)
    named = isinstance(source, str | os.PathLike) and is_scene(Path(source))
    return Opening(scene, Path(source) if named else None, data, style=style)
