"""The functions of SDL that pygame does not pass on, called in the copy that pygame has loaded."""

import ctypes
import sys
from ctypes import POINTER, c_char_p, c_int, c_uint32, c_void_p
from functools import cache

import pygame

# From SDL_video.h.
WINDOW_OPENGL = 0x2
WINDOW_RESIZABLE = 0x20
WINDOW_ALLOW_HIGHDPI = 0x2000
WINDOWPOS_UNDEFINED = 0x1FFF0000


class DisplayMode(ctypes.Structure):
    _fields_ = (
        ("format", c_uint32),
        ("width", c_int),
        ("height", c_int),
        ("refresh_rate", c_int),
        ("driver_data", c_void_p),
    )


# Each function's result, and then its arguments.
_SIGNATURES = {
    "SDL_CreateWindow": (c_void_p, c_char_p, c_int, c_int, c_int, c_int, c_uint32),
    "SDL_free": (None, c_void_p),
    "SDL_GetClipboardText": (c_void_p,),
    "SDL_GetCurrentDisplayMode": (c_int, c_int, POINTER(DisplayMode)),
    "SDL_GetWindowDisplayIndex": (c_int, c_void_p),
    "SDL_GetWindowSize": (None, c_void_p, POINTER(c_int), POINTER(c_int)),
    "SDL_GetWindowTitle": (c_char_p, c_void_p),
    "SDL_GL_CreateContext": (c_void_p, c_void_p),
    "SDL_GL_DeleteContext": (None, c_void_p),
    "SDL_GL_GetCurrentWindow": (c_void_p,),
    "SDL_GL_GetDrawableSize": (None, c_void_p, POINTER(c_int), POINTER(c_int)),
    "SDL_GL_GetProcAddress": (c_void_p, c_char_p),
    "SDL_GL_SetSwapInterval": (c_int, c_int),
    "SDL_GL_SwapWindow": (None, c_void_p),
    "SDL_SetHint": (c_int, c_char_p, c_char_p),
    "SDL_SetWindowTitle": (None, c_void_p, c_char_p),
}


@cache
def library() -> ctypes.CDLL:
    # Windows finds a loaded library by its name. The other systems seek a function among the
    # libraries that a module is linked with, whatever a wheel has renamed them to.
    sdl = ctypes.CDLL("SDL2.dll" if sys.platform == "win32" else pygame.display.__file__)
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(sdl, name)
        function.restype = result
        function.argtypes = arguments
    return sdl
