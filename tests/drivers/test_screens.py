"""The frame cap, screens with several pixels to a point, and which GPU a process takes."""

import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pygame
import pytest

from cavitas.engine.core import PointerMove, Resize, TextInput
from cavitas.engine.display import events, sdl, window
from cavitas.engine.gpu import devices, headless
from cavitas.engine.gpu.calls import Driver


@pytest.mark.parametrize(
    ("work", "period"),
    [(0.001, 0.9 / 60), (1 / 60, 1 / 60), (0.2, 0.2)],
    ids=["quick", "vsync", "slow"],
)
def test_the_cap_holds_back_only_frames_that_are_faster_than_the_screen(monkeypatch, work, period):
    now = [100.0]

    def sleep(seconds):
        now[0] += seconds

    monkeypatch.setattr(window, "time", SimpleNamespace(perf_counter=lambda: now[0], sleep=sleep))
    cap = window.FrameCap()
    cap.wait(60)
    for _ in range(10):
        sleep(work)
        cap.wait(60)
    assert now[0] - 100 == pytest.approx(10 * period)


def test_events_are_in_pixels_on_a_retina_screen(monkeypatch):
    monkeypatch.setattr(events, "pixel_density", lambda: 2.0)
    monkeypatch.setattr(events, "pixel_size", lambda: (1600, 1200))
    theirs = [
        pygame.event.Event(pygame.MOUSEMOTION, pos=(30, 41)),
        pygame.event.Event(pygame.WINDOWSIZECHANGED, x=800, y=600),
    ]
    monkeypatch.setattr(pygame.event, "get", lambda: theirs)
    assert events.take_events(0) == [PointerMove(60, 82), Resize(1600, 1200)]


def test_pasting_gives_the_clipboards_whole_text(monkeypatch):
    headless()
    assert sdl.library().SDL_SetClipboardText("name Cα or resid 5\r\n".encode()) == 0
    paste = pygame.event.Event(pygame.KEYDOWN, key=pygame.K_v, unicode="", mod=pygame.KMOD_CTRL)
    monkeypatch.setattr(pygame.event, "get", lambda: [paste])
    monkeypatch.setattr(pygame, "scrap", None)  # which would give UTF-16 on Windows
    assert events.take_events(0) == [TextInput("name Cα or resid 5")]


FINE_WINDOW = """
import numpy as np, pygame
from PIL import ImageGrab
from cavitas.engine.display import window
from cavitas.engine.gpu import close_display, open_window

window._ENLARGING = ("x11",)
for _ in range(2):
    gpu = open_window((64, 48))
    assert pygame.display.get_surface() is None and window.pixel_size() == (64, 48)
    assert pygame.display.get_allow_screensaver()
    window.set_title("Cα")
    for _ in range(20):
        pygame.event.get()
        gpu.ctx.screen.clear(1, 0, 0)
        window.flip()
        gpu.ctx.finish()
    red = (np.array(ImageGrab.grab().convert("RGB")) == (255, 0, 0)).all(axis=2)
    assert red.sum() == 64 * 48
    close_display()
"""


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs Xvfb")
def test_the_window_that_macos_and_wayland_get_shows_what_is_drawn():
    command = ["xvfb-run", "-a", "-s", "-screen 0 320x240x24", sys.executable, "-c", FINE_WINDOW]
    subprocess.run(command, env=os.environ | {"SDL_VIDEODRIVER": "x11"}, check=True, timeout=120)


@pytest.mark.parametrize(
    ("renderer", "software"),
    [
        ("Apple Software Renderer", True),
        ("D3D12 (Microsoft Basic Render Driver)", True),
        ("GDI Generic", True),
        ("zink Vulkan 1.4(llvmpipe (LLVM 15.0.6, 256 bits) (MESA_LLVMPIPE))", True),
        ("virgl (LLVMPIPE (LLVM 15.0.7, 256 bits))", True),
        ("Apple M2", False),
        ("D3D12 (NVIDIA GeForce RTX 3060)", False),
        ("AMD Radeon RX 6800 (radeonsi, navi21, LLVM 15.0.6, DRM 3.49)", False),
    ],
)
def test_renderers_on_the_cpu_count_as_software(renderer, software):
    assert Driver("", renderer, "4.1").software == software


NVIDIA = "EGL_NV_device_cuda EGL_EXT_device_drm"
MESA = "EGL_EXT_device_drm EGL_EXT_device_drm_render_node"
SOFTWARE = "EGL_MESA_device_software"
WORKER = f"""
from cavitas.engine.gpu.devices import gpu_for_this_process
print(gpu_for_this_process({[NVIDIA] * 3 + [MESA] * 3 + [SOFTWARE]}), flush=True)
input()
"""


def test_processes_take_a_nodes_gpus_in_turn(tmp_path):
    workers = []

    def start():
        options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        environment = os.environ | {"TMPDIR": str(tmp_path), "PYGAME_HIDE_SUPPORT_PROMPT": "1"}
        workers.append(subprocess.Popen([sys.executable, "-c", WORKER], env=environment, **options))
        return int(workers[-1].stdout.readline())

    try:
        assert [start() for _ in range(4)] == [0, 1, 2, 0]
        workers.pop(1).communicate("\n")
        assert start() == 1
    finally:
        for worker in workers:
            worker.communicate("\n")


@pytest.mark.parametrize("found", [[], [SOFTWARE], [NVIDIA, MESA, SOFTWARE]])
def test_with_one_gpu_or_none_the_choice_is_left_to_sdl(found):
    assert devices.gpu_for_this_process(found) is None


STAND_IN = """
from cavitas.engine.gpu import headless, open_window
for gpu in (headless(), open_window((64, 48))):
    assert "llvmpipe" in gpu.renderer and "softpipe" in gpu.passed_over
"""


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs Xvfb")
def test_llvmpipe_stands_in_for_a_driver_that_is_too_old():
    """Mesa's softpipe has only OpenGL 3.3."""
    command = ["xvfb-run", "-a", sys.executable, "-c", STAND_IN]
    old = os.environ | {"SDL_VIDEODRIVER": "x11", "GALLIUM_DRIVER": "softpipe"}
    result = subprocess.run(command, env=old, text=True, capture_output=True, timeout=120)
    assert result.returncode == 0, result.stderr
    assert (result.stdout + result.stderr).count("Drawing in software instead") == 2
