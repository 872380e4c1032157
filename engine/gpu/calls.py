"""The few calls of OpenGL that moderngl does not pass on, or that must come before it starts."""

import ctypes
import re
import sys
from collections.abc import Callable
from ctypes import c_char_p, c_float, c_int, c_uint, c_void_p
from typing import Any, NamedTuple

import moderngl

from ..runtime.errors import GraphicsError

_VENDOR = 0x1F00
_RENDERER = 0x1F01
_VERSION = 0x1F02
_COLOR = 0x1800
_DEPTH = 0x1801
_RGBA = 0x1908
_UNSIGNED_BYTE = 0x1401
_MOST_ERRORS = 8  # a context that is lost may report one for ever
_ERRORS = {
    0x500: "GL_INVALID_ENUM",
    0x501: "GL_INVALID_VALUE",
    0x502: "GL_INVALID_OPERATION",
    0x505: "GL_OUT_OF_MEMORY",
    0x506: "GL_INVALID_FRAMEBUFFER_OPERATION",
    0x507: "GL_CONTEXT_LOST",
}
# Parts of the names of renderers that run on the CPU. Zink and Direct3D 12 repeat the name of
# what lies under them.
_SOFTWARE = (
    "llvmpipe",
    "softpipe",
    "swiftshader",
    "software rasterizer",
    "apple software renderer",
    "microsoft basic render",
    "gdi generic",
)


class Driver(NamedTuple):
    vendor: str
    renderer: str
    version: str  # such as "4.6 (Core Profile) Mesa 25.0.7"

    @property
    def version_code(self) -> int:
        """Such as 460; 0 for OpenGL ES."""
        found = re.match(r"(\d+)\.(\d)", self.version)
        return 100 * int(found[1]) + 10 * int(found[2]) if found else 0

    @property
    def software(self) -> bool:
        return any(name in self.renderer.lower() for name in _SOFTWARE)


class Calls:
    """Made while a context is current. It is also the loader that moderngl starts with."""

    def __init__(self, address_of: Callable[[str], int]) -> None:
        self.load_opengl_function = address_of
        self._functions: dict[str, Any] = {}

    def driver(self) -> Driver:
        """This needs only OpenGL 1.0."""
        ask = self._function("glGetString", c_char_p, c_uint)
        texts = (ask(name) or b"unknown" for name in (_VENDOR, _RENDERER, _VERSION))
        return Driver(*(text.decode(errors="replace") for text in texts))

    def errors(self) -> list[str]:
        """Those that have come since it was last asked."""
        ask = self._function("glGetError", c_uint)
        codes: list[int] = []
        while len(codes) < _MOST_ERRORS and (code := ask()):
            codes.append(code)
        return [_ERRORS.get(code, f"error {code:#x}") for code in dict.fromkeys(codes)]

    def flush(self) -> None:
        """Hand the commands so far to the GPU as a job of their own, without waiting for it."""
        self._function("glFlush", None)()

    def clear(self, buffer: moderngl.Framebuffer) -> None:
        buffer.use()
        floats = self._function("glClearBufferfv", None, c_uint, c_int, c_void_p)
        integers = self._function("glClearBufferuiv", None, c_uint, c_int, c_void_p)
        zeros = bytes(16)
        for number, attachment in enumerate(buffer.color_attachments):
            (integers if attachment.dtype.startswith("u") else floats)(_COLOR, number, zeros)
        if buffer.depth_attachment is not None:
            floats(_DEPTH, 0, ctypes.byref(c_float(1.0)))

    def read_window(self, screen: moderngl.Framebuffer) -> bytes:
        """RGBA, of its viewport. `screen.read()` names an attachment, which a window lacks."""
        screen.use()
        pixels = ctypes.create_string_buffer(4 * screen.viewport[2] * screen.viewport[3])
        read = self._function("glReadPixels", None, *[c_int] * 4, c_uint, c_uint, c_void_p)
        read(*screen.viewport, _RGBA, _UNSIGNED_BYTE, pixels)
        return pixels.raw

    def release(self) -> None:
        """moderngl asks this of a loader. The context itself is its window's."""

    def _function(self, name: str, result: Any, *arguments: Any) -> Any:
        if name not in self._functions:
            if not (address := self.load_opengl_function(name)):
                raise GraphicsError(f"the driver has no {name}")
            if sys.platform == "win32":
                kind = ctypes.WINFUNCTYPE(result, *arguments)
            else:
                kind = ctypes.CFUNCTYPE(result, *arguments)
            self._functions[name] = kind(address)
        return self._functions[name]


def calls_of(ctx: moderngl.Context) -> Calls:
    calls: Calls = ctx.extra
    return calls


def clear(buffer: moderngl.Framebuffer) -> None:
    """Use the buffer, and within its scissor set its colours to 0 and its depth to the farthest.

    `buffer.clear()` calls glClear, which leaves a target of integers undefined.
    """
    calls_of(buffer.ctx).clear(buffer)
