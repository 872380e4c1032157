"""The process's one window, and the OpenGL context in it.

A desktop measures windows and the pointer in points. On a Retina screen, or on Windows scaled to
200%, a point is two pixels wide. Outside this file and events.py everything is in pixels.
"""

import time
from collections.abc import Callable
from ctypes import c_int, string_at

import pygame

from . import sdl

_TITLE = "Cavitas"
_USUAL_RATE = 60  # Hz, for a screen that does not tell its own
# SDL's video drivers that enlarge a coarse picture, unless the window asks for every pixel.
# `set_mode` cannot ask, so on those the window is made by SDL's own call.
_ENLARGING = ("cocoa", "wayland")
# SDL's own defaults suit a game. A variable of the same name in the environment wins over these.
_HINTS = {
    b"SDL_WINDOWS_DPI_SCALING": b"1",  # as `_ENLARGING`, on Windows
    b"SDL_VIDEO_ALLOW_SCREENSAVER": b"1",  # or the screen would neither sleep nor lock
    b"SDL_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR": b"0",  # or KDE would stop compositing all windows
}

_handle: int | None = None
_own_context: int | None = None  # one that pygame does not know of


def start() -> None:
    """Start SDL's video."""
    for name, value in _HINTS.items():
        sdl.library().SDL_SetHint(name, value)
    pygame.display.init()


def create(size: tuple[int, int], version: tuple[int, int] | None, shown: bool, fine: bool) -> None:
    """Make the window, of `size` points, with a context that is current on this thread.

    `fine` asks for all the screen's pixels, and not just one to a point.
    """
    global _handle, _own_context
    if version is not None:
        pygame.display.gl_set_attribute(pygame.GL_CONTEXT_MAJOR_VERSION, version[0])
        pygame.display.gl_set_attribute(pygame.GL_CONTEXT_MINOR_VERSION, version[1])
        pygame.display.gl_set_attribute(
            pygame.GL_CONTEXT_PROFILE_MASK, pygame.GL_CONTEXT_PROFILE_CORE
        )
        pygame.display.gl_set_attribute(pygame.GL_CONTEXT_FORWARD_COMPATIBLE_FLAG, True)
    library = sdl.library()
    if shown and fine and pygame.display.get_driver() in _ENLARGING:
        flags = sdl.WINDOW_OPENGL | sdl.WINDOW_RESIZABLE | sdl.WINDOW_ALLOW_HIGHDPI
        anywhere = sdl.WINDOWPOS_UNDEFINED
        handle = library.SDL_CreateWindow(_TITLE.encode(), anywhere, anywhere, *size, flags)
        _own_context = handle and library.SDL_GL_CreateContext(handle)
        if not _own_context:
            raise pygame.error(pygame.get_error())
    else:
        pygame.display.set_caption(_TITLE)
        flags = pygame.RESIZABLE if shown else pygame.HIDDEN
        pygame.display.set_mode(size, pygame.OPENGL | pygame.DOUBLEBUF | flags)
    _handle = library.SDL_GL_GetCurrentWindow()


def close() -> None:
    global _handle, _own_context
    if _own_context and pygame.display.get_init():
        sdl.library().SDL_GL_DeleteContext(_own_context)
    _handle = _own_context = None
    pygame.display.quit()


def opengl_function(name: str) -> int:
    """Its address, or 0."""
    return int(sdl.library().SDL_GL_GetProcAddress(name.encode()) or 0)


def pixel_size() -> tuple[int, int]:
    return _size(sdl.library().SDL_GL_GetDrawableSize)


def pixel_density() -> float:
    """Pixels to a point; 1 if there is no window."""
    points = _size(sdl.library().SDL_GetWindowSize)[0]
    return pixel_size()[0] / points if points else 1.0


def set_title(title: str) -> None:
    encoded = title.encode(errors="replace")
    if encoded != sdl.library().SDL_GetWindowTitle(_handle):
        sdl.library().SDL_SetWindowTitle(_handle, encoded)


def clipboard() -> str:
    """Its text. SDL gives UTF-8 on every system, where `pygame.scrap` gives UTF-16 on Windows."""
    if not (address := sdl.library().SDL_GetClipboardText()):
        return ""
    text = string_at(address).decode(errors="ignore")
    sdl.library().SDL_free(address)
    return text.strip("\r\n")


def wait_for_screen(wanted: bool) -> None:
    """Switch vsync on or off. A driver may refuse it, or ignore it: see `FrameCap`."""
    # With -1 a frame that is late is shown at once, instead of waiting for the next refresh.
    for interval in (-1, 1) if wanted else (0,):
        if sdl.library().SDL_GL_SetSwapInterval(interval) == 0:
            return


def flip() -> None:
    sdl.library().SDL_GL_SwapWindow(_handle)


def refresh_rate() -> int:
    """In Hz, of the screen that the window is on."""
    library = sdl.library()
    mode = sdl.DisplayMode()
    library.SDL_GetCurrentDisplayMode(library.SDL_GetWindowDisplayIndex(_handle), mode)
    return int(mode.refresh_rate) or _USUAL_RATE


class FrameCap:
    """Keeps frames near the screen's rate without vsync: in software, or when minimised."""

    _SHARE = 0.9  # of a refresh; less than all, so that it never adds to the wait for vsync

    def __init__(self) -> None:
        self._last = -1.0

    def wait(self, rate: float) -> None:
        """Call it after each frame."""
        left = self._last + self._SHARE / rate - time.perf_counter()
        if left > 0:
            time.sleep(left)
        self._last = time.perf_counter()


def _size(ask: Callable[[int, c_int, c_int], None]) -> tuple[int, int]:
    width = c_int()
    height = c_int()
    if _handle is not None:
        ask(_handle, width, height)
    return width.value, height.value
