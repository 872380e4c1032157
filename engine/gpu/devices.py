"""Which of a Linux machine's GPUs draws when there is no window.

SDL takes the first of EGL's devices that starts, unless SDL_HINT_EGL_DEVICE numbers another.
"""

import ctypes
import itertools
from collections.abc import Sequence
from ctypes import CFUNCTYPE, c_char_p, c_int, c_uint, c_void_p
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from ..runtime.files import spare_cache

if TYPE_CHECKING:
    from filelock import BaseFileLock

_MOST_DEVICES = 8  # SDL asks for no more
_EGL_EXTENSIONS = 0x3055
_SOFTWARE = "EGL_MESA_device_software"

_held: list["BaseFileLock"] = []


def egl_devices() -> list[str]:
    """The extensions of each, which tell its driver. Empty where EGL cannot list them."""
    try:
        address_of = ctypes.CDLL("libEGL.so.1").eglGetProcAddress
    except (OSError, AttributeError):
        return []
    address_of.restype = c_void_p
    lister = address_of(b"eglQueryDevicesEXT")
    describer = address_of(b"eglQueryDeviceStringEXT")
    if not (lister and describer):
        return []
    devices = (c_void_p * _MOST_DEVICES)()
    count = c_int()
    CFUNCTYPE(c_uint, c_int, c_void_p, c_void_p)(lister)(len(devices), devices, ctypes.byref(count))
    describe = CFUNCTYPE(c_char_p, c_void_p, c_int)(describer)
    return [(describe(each, _EGL_EXTENSIONS) or b"").decode() for each in devices[: count.value]]


def software_device(devices: Sequence[str]) -> int | None:
    return next((number for number, kind in enumerate(devices) if _SOFTWARE in kind), None)


def gpu_for_this_process(devices: Sequence[str]) -> int | None:
    """Processes that run at the same time take the GPUs in turn. None if there is no choice.

    Only GPUs of the first one's driver count: Mesa lists NVIDIA's too, though it cannot use them.
    """
    kinds = [kind for kind in devices if _SOFTWARE not in kind]
    alike = [number for number, kind in enumerate(devices) if kinds and kind == kinds[0]]
    if len(alike) < 2 or (folder := spare_cache()) is None:
        return None
    return alike[_turn(folder) % len(alike)]


@cache
def _turn(folder: Path) -> int:
    """The lowest number that no living process holds. The system frees it when this one ends."""
    from filelock import FileLock, Timeout

    for turn in itertools.count():
        lock = FileLock(folder / f"gpu-turn-{turn}.lock", thread_local=False)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            continue
        except (OSError, NotImplementedError):  # this file system has no locks
            break
        _held.append(lock)
        return turn
    return 0
