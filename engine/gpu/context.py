"""The OpenGL context: in a window, or with no display at all."""

import logging
import os
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from importlib import import_module

import moderngl
import pygame

from ..display import window
from ..runtime.errors import GraphicsError, InputError
from . import devices
from .calls import Calls, Driver, calls_of
from .hints import install_hint, upgrade_hint
from .paths import Paths
from .shaders import ShaderLibrary

OLDEST = 410  # tessellation shaders, and the last version that macOS has
STORAGE_BUFFERS = 430
LARGEST_BUFFER = 2**27  # bytes; every OpenGL 4.3 driver that matters allows this much

_NO_WINDOWS = ("offscreen", "dummy")
_VIDEO = "SDL_VIDEODRIVER"
_DEVICE = "SDL_HINT_EGL_DEVICE"


@dataclass(frozen=True)
class Gpu:
    """A process has one context, because it has one window."""

    ctx: moderngl.Context
    shaders: ShaderLibrary
    windowed: bool
    driver: Driver
    passed_over: str = ""  # what is wrong with the system's own driver, if this one stands in
    thread: threading.Thread = field(default_factory=threading.current_thread)

    @property
    def renderer(self) -> str:
        return self.driver.renderer

    @property
    def software(self) -> bool:
        return self.driver.software

    @cached_property
    def paths(self) -> Paths:
        return Paths(self.driver, calls_of(self.ctx), partial(_check, self))

    @property
    def keeps_lists(self) -> bool:
        """Whether it sorts transparent fragments itself, or leaves that to the CPU."""
        return self.paths.takes("lists")

    @property
    def captures(self) -> bool:
        """Whether the fragments that the CPU sorts come by a storage buffer, or must be peeled."""
        return self.paths.takes("capture")

    def require(self, version: int, purpose: str) -> None:
        _require(self.driver, version, purpose)

    def check_usable(self) -> None:
        """Calls to a context that is not this thread's do nothing, or crash, or spoil another."""
        if _current is None or _current.ctx is not self.ctx:
            raise GraphicsError(
                "This viewer's OpenGL context has gone, since a window was opened or closed. "
                "Make a new Viewer, or open the window first."
            )
        if threading.current_thread() is not self.thread:
            raise GraphicsError(
                f"Only the thread that first drew ({self.thread.name}) can draw. "
                "Use every Viewer there, or give each a process of its own."
            )

    def check_size(self, size: tuple[int, int]) -> None:
        largest = min(self.ctx.info["GL_MAX_TEXTURE_SIZE"], 8192)
        if not (min(size) >= 1 and max(size) <= largest):
            raise InputError(
                f"A picture of {size[0]}x{size[1]} cannot be drawn. "
                f"Give sides from 1 to {largest} pixels."
            )


class _Unfit(GraphicsError):
    """A driver that starts, but is too old or draws wrongly."""


_current: Gpu | None = None


def has_display() -> bool:
    if os.environ.get(_VIDEO) in _NO_WINDOWS:
        return False
    names = ("DISPLAY", "WAYLAND_DISPLAY")
    return sys.platform in ("darwin", "win32") or any(map(os.environ.get, names))


def headless() -> Gpu:
    """The process's context, made with no window if there is none yet."""
    global _current
    if _current is None:
        _check_thread()
        _current = _open(_hidden_settings(), None)
    _current.check_usable()
    return _current


def open_window(size: tuple[int, int]) -> Gpu:
    """Open the window. Its context replaces any other."""
    global _current
    if not has_display():
        raise GraphicsError(
            "There is no display to open a window on. "
            "Draw to a file instead: cavitas render INPUT -o picture.png"
        )
    _check_thread()
    close_display()
    _current = _open([{}], size)
    # A software renderer has no time to spare for waiting.
    window.wait_for_screen(not _current.software)
    return _current


def close_display() -> None:
    global _current
    _current = None
    window.close()


def _check_thread() -> None:
    """Cocoa would abort the process, even for a hidden window."""
    if sys.platform == "darwin" and threading.current_thread() is not threading.main_thread():
        raise GraphicsError(
            "On macOS only a program's main thread can start drawing. "
            "Make the Viewer there, or in a process of its own."
        )


def _hidden_settings() -> list[dict[str, str]]:
    """The ways to a context with no window, the best first, as environment variables for SDL."""
    settings = []
    if sys.platform == "linux":
        offscreen = {_VIDEO: "offscreen"}
        if _DEVICE not in os.environ:
            # Mesa ignores this variable once a device is named, as SDL always does.
            in_software = os.environ.get("LIBGL_ALWAYS_SOFTWARE", "").lower() in ("1", "true")
            choose = devices.software_device if in_software else devices.gpu_for_this_process
            if (device := choose(devices.egl_devices())) is not None:
                settings.append(offscreen | {_DEVICE: str(device)})
        settings.append(offscreen)
    return [*settings, {}] if has_display() else settings


def _software_settings() -> dict[str, str]:
    """What makes Mesa's llvmpipe answer, whatever else is installed."""
    device = devices.software_device(devices.egl_devices())
    return {
        "LIBGL_ALWAYS_SOFTWARE": "1",
        "GALLIUM_DRIVER": "llvmpipe",
        "__GLX_VENDOR_LIBRARY_NAME": "mesa",
    } | ({} if device is None else {_DEVICE: str(device)})


def _open(settings: list[dict[str, str]], size: tuple[int, int] | None) -> Gpu:
    """By the first of the settings that works, or on Linux else in software."""
    failures: list[GraphicsError] = []
    for setting in settings:
        try:
            return _create(setting, size)
        except GraphicsError as error:
            failures.append(error)
    if not failures:
        raise GraphicsError(f"OpenGL could not be started with no display. {install_hint()}")
    # A driver that has started says more than one that has not.
    failure = next((error for error in failures if isinstance(error, _Unfit)), failures[-1])
    for setting in settings if sys.platform == "linux" else ():
        cause = str(failure).removesuffix(upgrade_hint()).removesuffix(install_hint()).strip()
        try:
            gpu = _create(setting | _software_settings(), size, passed_over=cause)
        except GraphicsError:
            continue
        logging.getLogger("cavitas").warning("%s Drawing in software instead.", cause)
        return gpu
    raise failure


def _create(setting: Mapping[str, str], size: tuple[int, int] | None, passed_over: str = "") -> Gpu:
    """With a size, in a window that is shown."""
    try:
        with _environment(setting):
            calls = _start(size, fine=True)
            if size and calls.driver().software and window.pixel_density() > 1:
                window.close()  # four times the pixels would take it four times as long
                calls = _start(size, fine=False)
        _require(calls.driver(), OLDEST, "Cavitas")  # moderngl would crash on OpenGL 1.1
        moderngl.init_context(calls)
        return _checked(moderngl.get_context(), calls, size is not None, passed_over)
    except GraphicsError:
        window.close()
        raise


def _start(size: tuple[int, int] | None, fine: bool) -> Calls:
    # The last, with no version asked for, only serves to say how old the driver is.
    for version in ((4, 3), (4, 1), None):
        try:
            window.start()
            if size and pygame.display.get_driver() in _NO_WINDOWS:
                raise pygame.error("the display does not answer; check DISPLAY")
            window.create(size or (16, 16), version, size is not None, fine)
            return Calls(window.opengl_function)
        except pygame.error as error:
            cause = str(error).rstrip(".")
            window.close()
    raise GraphicsError(f"OpenGL 4.1 could not be started ({cause}). {install_hint()}")


def _checked(ctx: moderngl.Context, calls: Calls, windowed: bool, passed_over: str) -> Gpu:
    ctx.extra = calls
    ctx.gc_mode = "context_gc"
    ctx.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA  # all alpha is premultiplied
    driver = calls.driver()
    gpu = Gpu(ctx, ShaderLibrary(ctx), windowed, driver, passed_over)
    ctx.info  # noqa: B018  moderngl asks for limits that a core profile lacks
    calls.errors()
    if fault := gpu.paths.fault("drawing"):
        raise _Unfit(f"The driver of {driver.renderer} does not draw: {fault} {upgrade_hint()}")
    return gpu


def _check(gpu: Gpu, path: str) -> None:
    """A path's check is read only when it runs, since most of them import numba."""
    import_module(f".checks.{path}", __package__).check(gpu)


def _require(driver: Driver, version: int, purpose: str) -> None:
    if driver.version_code < version:
        raise _Unfit(
            f"OpenGL {driver.version.split()[0]} ({driver.renderer}) is too old: "
            f"{purpose} needs {version // 100}.{version // 10 % 10}. {upgrade_hint()}"
        )


@contextmanager
def _environment(setting: Mapping[str, str]) -> Iterator[None]:
    """SDL and Mesa take their settings from there, which child processes must not inherit."""
    # Left alone, SDL would turn Ctrl-C and SIGTERM into events that no headless run reads.
    os.environ.setdefault("SDL_NO_SIGNAL_HANDLERS", "1")
    before = {name: os.environ[name] for name in setting if name in os.environ}
    os.environ.update(setting)
    try:
        yield
    finally:
        for name in setting:
            del os.environ[name]
        os.environ.update(before)
