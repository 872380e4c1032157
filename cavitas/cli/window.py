"""`cavitas`: the window, whose events become the inputs of each step."""

import logging
import time
from argparse import Namespace
from collections.abc import Iterator

import pygame

from ..components import Graphics, Playback, Status
from ..engine.core import Button, Click, Drag, Expose, KeyPress, Quit, Resize, Scroll
from ..engine.errors import CavitasError
from ..viewer import Viewer
from .scenes import styled_scene

_BUTTONS: dict[int, Button] = {1: "left", 2: "middle", 3: "right"}
_CLICK_SLOP = 4  # pixels that the pointer may move and still click
_IDLE_MS, _PLAYING_MS = 250, 4  # how long to wait for input when the last step drew nothing


def run(options: Namespace) -> None:
    with Viewer(styled_scene(options), options.size, window=True) as viewer:
        world, translator = viewer.world, Translator()
        status, playback = world.resource(Status), world.resource(Playback)
        pygame.key.set_repeat(300, 60)
        viewer.step(inputs=[Resize(*pygame.display.get_window_size())])
        playback.playing = playback.length > 1
        last, busy = time.perf_counter(), True
        while not status.quit:
            events = (
                [] if busy else [pygame.event.wait(_PLAYING_MS if playback.playing else _IDLE_MS)]
            )
            inputs = list(translator.translate([*events, *pygame.event.get()]))
            now = time.perf_counter()
            _step(viewer, now - last, inputs)
            last, busy = now, bool(inputs) or world.resource(Graphics).redrawing


def _step(viewer: Viewer, dt: float, inputs: list[object]) -> None:
    """A frame that cannot be drawn pauses the playback, and leaves the window open."""
    status = viewer.world.resource(Status)
    try:
        viewer.step(dt, inputs)
    except CavitasError as error:
        logging.getLogger("cavitas").warning("%s", error)
        viewer.world.resource(Playback).playing = False
        status.message = " ".join(str(error).split())
        return
    if status.message and any(
        isinstance(event, Click) and event.button == "left" for event in inputs
    ):
        print(status.message, flush=True)


class Translator:
    """From pygame's events to the engine's. It tells clicks from drags."""

    def __init__(self) -> None:
        self._button: Button | None = None
        self._place = (0, 0)
        self._dragging = False

    def translate(self, events: list[pygame.event.Event]) -> Iterator[object]:
        for event in events:
            if event.type == pygame.QUIT:
                yield Quit()
            elif event.type == pygame.KEYDOWN:
                typed = event.unicode.strip()
                yield KeyPress(
                    typed if typed and typed.isprintable() else pygame.key.name(event.key)
                )
            elif event.type == pygame.MOUSEWHEEL:
                yield Scroll(getattr(event, "precise_y", event.y))
            elif event.type == pygame.WINDOWSIZECHANGED:
                yield Resize(event.x, event.y)
            elif event.type == pygame.WINDOWEXPOSED:
                yield Expose()
            else:
                yield from self._pointer(event)

    def _pointer(self, event: pygame.event.Event) -> Iterator[object]:
        if event.type == pygame.MOUSEBUTTONDOWN and event.button in _BUTTONS:
            self._button, self._place, self._dragging = _BUTTONS[event.button], event.pos, False
        elif event.type == pygame.MOUSEMOTION and self._button is not None:
            dx, dy = event.pos[0] - self._place[0], event.pos[1] - self._place[1]
            if self._dragging or max(abs(dx), abs(dy)) > _CLICK_SLOP:
                self._place, self._dragging = event.pos, True
                yield Drag(dx, dy, self._button, bool(pygame.key.get_mods() & pygame.KMOD_SHIFT))
        elif event.type == pygame.MOUSEBUTTONUP and self._button == _BUTTONS.get(event.button, ""):
            if self._button is not None and not self._dragging:
                yield Click(*self._place, self._button)
            self._button = None
