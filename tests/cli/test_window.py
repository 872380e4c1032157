"""The real window, under Xvfb, driven by xdotool."""

import os
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import ImageGrab
from support import DEMO, ROOT, until

pytestmark = pytest.mark.skipif(
    not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool"
)


@pytest.fixture
def window():
    command = [
        "Xvfb",
        "-displayfd",
        "1",
        "-screen",
        "0",
        "800x600x24",
        "-nolisten",
        "tcp",
        "-noreset",
    ]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        display = ":" + server.stdout.readline().strip()
        environment = os.environ | {
            "DISPLAY": display,
            "SDL_VIDEODRIVER": "x11",
            "SDL_VIDEO_WINDOW_POS": "0,0",
        }

        def xdotool(*words):
            command = ["xdotool", *map(str, words)]
            return subprocess.run(
                command, env=environment, text=True, capture_output=True
            ).stdout.strip()

        def picture():
            return np.array(ImageGrab.grab(xdisplay=display).convert("RGB"))

        command = [sys.executable, ROOT / "main.py", DEMO, "--size", "480x360"]
        with subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, text=True
        ) as process:
            try:
                handle = until(lambda: xdotool("search", "--onlyvisible", "--class", "main.py"))
                until(lambda: "1hpv" in xdotool("getwindowname", handle))
                xdotool("windowfocus", handle, "mousemove", 240, 180)
                yield SimpleNamespace(
                    process=process, xdotool=xdotool, picture=picture, handle=handle,
                    title=lambda: xdotool("getwindowname", handle),
                )  # fmt: skip
            finally:
                process.kill()
                server.terminate()


def test_a_visit(window):
    def changes(*action):
        before = window.picture()[:280]
        window.xdotool(*action)
        return until(lambda: (window.picture()[:280] != before).mean() > 0.01)

    assert changes("version")  # it plays by itself
    window.xdotool("key", "Tab", "key", "Home", "key", "2")
    until(lambda: "spacefill" in window.title())
    window.xdotool("mousemove", 170, 200, "click", 1)
    label = until(lambda: ":" in window.title().split()[-2] and window.title().split()[-2:])
    assert re.fullmatch(r"[AB]:[A-Z]{3}\d+", label[0])
    assert changes("mousedown", 1, "mousemove", 260, 220, "mouseup", 1)
    assert changes("click", 4)
    assert changes("key", "h")
    window.xdotool("windowsize", window.handle, 800, 600)
    until(lambda: (window.picture()[-5:, -5:] == 255).all())
    window.xdotool("key", "q")
    assert window.process.wait(60) == 0
