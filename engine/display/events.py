"""From pygame's events to the engine's."""

import time
from collections.abc import Iterator
from pathlib import Path

import pygame

from ..core import (
    Button,
    Drop,
    Expose,
    Hover,
    KeyPress,
    PointerButton,
    PointerMove,
    Quit,
    Resize,
    Scroll,
    TextInput,
)
from .window import clipboard, pixel_density, pixel_size

_NAP = 0.03  # seconds; pygame's own wait wakes every millisecond, which costs 5% of a core
_BUTTONS: dict[int, Button] = {1: "left", 2: "middle", 3: "right"}


def take_events(wait: float) -> list[object]:
    """Those that have come. If there is none, wait this many seconds for one."""
    deadline = time.monotonic() + wait
    while not (events := pygame.event.get()) and (left := deadline - time.monotonic()) > 0:
        time.sleep(min(left, _NAP))
    return [ours for theirs in events for ours in _translate(theirs)]


def _translate(event: pygame.event.Event) -> Iterator[object]:
    match event.type:
        case pygame.QUIT:
            yield Quit()
        case pygame.KEYDOWN:
            typed = event.unicode.strip()
            ctrl = bool(event.mod & (pygame.KMOD_CTRL | pygame.KMOD_META))
            name = typed if typed and typed.isprintable() else pygame.key.name(event.key)
            if ctrl and len(name) == 1 and event.mod & pygame.KMOD_SHIFT:
                name = name.upper()
            yield TextInput(clipboard()) if ctrl and name in ("v", "V") else KeyPress(name, ctrl)
        case pygame.TEXTINPUT:
            yield TextInput(event.text)
        case pygame.MOUSEMOTION:
            yield _pointer_at(*event.pos)
        case pygame.MOUSEBUTTONDOWN | pygame.MOUSEBUTTONUP if event.button in _BUTTONS:
            shift = bool(_shift[0])
            yield _pointer_at(*event.pos)
            yield PointerButton(_BUTTONS[event.button], event.type == pygame.MOUSEBUTTONDOWN, shift)
        case pygame.MOUSEWHEEL:
            yield Scroll(getattr(event, "precise_y", event.y))
        case pygame.WINDOWLEAVE:
            yield Hover(-1, -1)
        case pygame.WINDOWSIZECHANGED:
            yield Resize(*pixel_size())
        case pygame.WINDOWEXPOSED:
            yield Expose()
        case pygame.DROPFILE:
            yield Drop(Path(event.file))
    if event.type in (pygame.KEYDOWN, pygame.KEYUP):
        _shift[0] = event.mod & pygame.KMOD_SHIFT


# As it was at each event. After a slow frame, pygame's own state would be that of the last one.
_shift = [0]


def _pointer_at(x: float, y: float) -> PointerMove:
    """From points to pixels."""
    density = pixel_density()
    return PointerMove(round(x * density), round(y * density))
