"""`cavitas doctor`: what a bug report needs, and a check of each way of drawing."""

import os
import platform
import textwrap
from argparse import Namespace
from contextlib import suppress
from importlib import metadata

import pygame

from ... import __version__
from ...engine.gpu import Gpu, has_display, headless
from ...engine.gpu.hints import upgrade_hint
from ...engine.gpu.paths import WAYS
from ...engine.runtime.errors import GraphicsError

_PACKAGES = ("numpy", "numba", "moderngl", "pygame", "pygame-ce", "slimgui", "MDAnalysis")
_SETTINGS = ("CAVITAS_COMPUTE", "CAVITAS_SCALE", "SDL_", "MESA_", "LIBGL_", "GALLIUM_", "__GL")
_LABEL = 14  # columns


def run(_: Namespace) -> None:
    """The status is 1 where a fallback makes up for a fault, and 2 where nothing can be drawn."""
    _tell_of_system()
    gpu = headless()
    _tell_of_driver(gpu)
    from .pictures import check_plain_picture, fault_in_picture

    if fault := gpu.paths.check_afresh("drawing"):
        raise GraphicsError(f"The driver does not draw: {fault} {upgrade_hint()}")
    check_plain_picture()
    _row("drawing", "ok")
    faults = [gpu.passed_over]
    for name, way in WAYS.items():
        if name not in gpu.paths.possible:
            _row(name, f"needs OpenGL 4.3, so {way.instead}")
            continue
        if name in gpu.paths.switched_off:  # perhaps because it crashes the driver
            _row(name, f"switched off, so {way.instead}")
            continue
        fault = gpu.paths.check_afresh(name) or fault_in_picture(gpu, name)
        if name not in gpu.paths.wanted:
            verdict = "FAILED" if fault else "ok"
            _row(name, f"{verdict}, but not in use: {way.instead}\n{fault}".strip())
        elif fault:
            faults.append(fault)
            _row(name, f"FAILED, so {way.instead}\n{fault}")
        else:
            _row(name, f"ok: {way.title}")
    _row("answers in", str(gpu.paths.file))
    if any(faults):
        print("Cavitas works here, but not at its best. Please report this, with the lines above.")
        raise SystemExit(1)


def _tell_of_system() -> None:
    _row("Cavitas", f"{__version__}, Python {platform.python_version()}, {platform.system()}")
    _row("system", f"{platform.platform()}, {os.cpu_count()} cores")
    versions = []
    for name in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{name} {metadata.version(name)}")
    sdl = ".".join(map(str, pygame.get_sdl_version()))
    _row("packages", ", ".join([*versions, f"SDL {sdl}"]))
    settings = [f"{name}={text}" for name, text in os.environ.items() if name.startswith(_SETTINGS)]
    _row("settings", " ".join(sorted(settings)) or "none")
    _row("display", "yes" if has_display() else "none: no window, but every command works")


def _tell_of_driver(gpu: Gpu) -> None:
    if gpu.passed_over:
        _row("passed over", f"FAILED: {gpu.passed_over}")
    _row("renderer", f"{gpu.renderer}{', in software' if gpu.software else ''}")
    _row("vendor", gpu.driver.vendor)
    _row("OpenGL", gpu.driver.version)
    _row("textures", f"up to {gpu.ctx.info['GL_MAX_TEXTURE_SIZE']} pixels wide")


def _row(label: str, text: str) -> None:
    """At once, so that the last line tells where a driver has crashed."""
    print(label.ljust(_LABEL) + textwrap.indent(text, " " * _LABEL).lstrip(), flush=True)
