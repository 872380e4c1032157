"""The real window, under Xvfb, driven by xdotool."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from types import SimpleNamespace

import numpy as np
import pytest
from driving import place_of
from PIL import ImageGrab
from support import DEMO, DEMO_PDB, DEMO_XTC, ROOT, until

from cavitas.engine.molecule import load, select
from cavitas.engine.scene import read_scene

pytestmark = pytest.mark.skipif(
    not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool"
)


# A plugin by which a test learns where the widgets are.
SPY = f"""
import json, sys
from pathlib import Path
sys.path.insert(0, {str(ROOT / "tests")!r})
from driving import spy_on_widgets
from cavitas import Phase
from cavitas.components import Session, Status, Timeline

def setup(app):
    places = spy_on_widgets()

    def tell(app):
        world = app.world
        busy = world.resource(Status).unsettled or world.resource(Session).tasks
        full = [plot.title for plot in world.resource(Timeline).plots if plot.done == plot.length]
        Path("new").write_text(json.dumps([bool(busy), places, full]))
        Path("new").replace("widgets.json")

    app.add_system(tell, Phase.PRESENT, after=["history"])
"""


@pytest.fixture
def open_window(tmp_path):
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "800x600x24", "-nolisten", "tcp"]
    with ExitStack() as stack:
        server = stack.enter_context(
            subprocess.Popen(
                [*command, "-noreset"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
            )
        )
        stack.callback(server.terminate)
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

        def start(*arguments):
            command = [sys.executable, ROOT / "main.py", *arguments]
            process = stack.enter_context(subprocess.Popen(command, env=environment, cwd=tmp_path))
            stack.callback(process.kill)
            handle = until(lambda: xdotool("search", "--onlyvisible", "--class", "main.py"))
            until(lambda: "1hpv" in xdotool("getwindowname", handle))
            xdotool("windowfocus", handle, "mousemove", 240, 180)
            return SimpleNamespace(
                process=process, xdotool=xdotool, picture=picture, handle=handle,
                title=lambda: xdotool("getwindowname", handle),
            )  # fmt: skip

        yield start


def test_a_visit(open_window):
    window = open_window(DEMO, "--size", "480x360")

    def changes(*action):
        before = window.picture()[:280]
        window.xdotool(*action)
        return until(lambda: (window.picture()[:280] != before).mean() > 0.01)

    assert changes("version")  # it plays by itself
    window.xdotool("key", "Tab", "key", "Home", "key", "2")
    until(lambda: "spacefill" in window.title())
    window.xdotool("mousemove", 170, 200, "click", 1)
    until(lambda: "spacefill" not in window.title())
    label = window.title().split()[-2:]
    assert re.fullmatch(r"[AB]:[A-Z]{3}\d+", label[0])
    assert changes("mousedown", 1, "mousemove", 260, 220, "mouseup", 1)
    assert changes("click", 4)
    assert changes("key", "h")
    window.xdotool("windowsize", window.handle, 800, 600)
    until(lambda: (window.picture()[-5:, -5:] == 255).all())
    window.xdotool("key", "q")
    assert window.process.wait(60) == 0


# After a long task, the key x asks for a new shader, which takes until the file "go" comes.
SLOW_SHADER = """
import time
from pathlib import Path
from cavitas.components import Graphics, Session
from cavitas.engine.runtime.background import Task

def setup(app):
    app.world.resource(Session).tasks["Waiting"] = Task()
    time.sleep(0.4)

    def compile_one(app):
        time.sleep(0.4)
        app.world.resource(Graphics).gpu.shaders.program("screen/overlay", 410, "NEW")
        while not Path("go").exists():
            time.sleep(0.05)

    app.bind_keys({"x": compile_one}, "Compile a shader")
"""


def test_the_window_says_that_it_compiles_a_shader(open_window, tmp_path):
    (tmp_path / "slow.py").write_text(SLOW_SHADER)
    window = open_window(DEMO_PDB, "--size", "480x360", "--style", "tube", "--plugin", "slow.py")
    until(lambda: window.picture()[150:200, 300:400].std() > 10)  # the molecule
    window.xdotool("mousemove", 700, 500)
    top = np.s_[:30, 250:480]
    before = window.picture()[top]
    window.xdotool("key", "x")
    until(lambda: "Compiling shader 1" in window.title())
    until(lambda: (window.picture()[top] != before).any())
    assert window.picture()[150:200, 300:400].std() > 10
    (tmp_path / "go").touch()
    until(lambda: "1hpv" in window.title() and (window.picture()[top] == before).all())
    assert "OpenGL" not in window.title()


def test_a_days_work(open_window, tmp_path, cache):
    """Add a trajectory, use its plots, find, hide and undo, and leave without saving."""
    (tmp_path / "spy.py").write_text(SPY)
    report = tmp_path / "widgets.json"
    plugins = ["--plugin", "spy.py", "--plugin", ROOT / "scenes" / "plugins" / "gyration.py"]
    window = open_window(DEMO_PDB, "--size", "700x460", "--style", "tube", *plugins)

    def told():
        report.unlink(missing_ok=True)
        until(report.exists)
        return json.loads(report.read_text())

    def do(*action):
        window.xdotool(*action)
        told()
        until(lambda: not told()[0])

    def click(label, x=0.3):
        until(lambda: any(name.startswith(label) for name in told()[1]))
        do("mousemove", *place_of(told()[1], label, x), "click", 1)

    def saved():
        path = tmp_path / "1hpv-view.toml"
        path.unlink(missing_ok=True)
        do("key", "s")
        until(path.exists)
        return read_scene(path)

    click("Open")
    click("Add a trajectory")
    do("type", DEMO_XTC.name)
    window.xdotool("key", "Return")
    until(lambda: any("###play" in name for name in told()[1]))
    do("key", "Home")
    until(lambda: {"Gyration: rg", "RMSD of Cα"} <= set(told()[2]))
    click("##Gyration", x=0.56)
    assert 45 < saved().playback.frame < 55
    click("CSV")
    click("Figure")
    assert len((tmp_path / "1hpv-rmsd-of-cα.csv").read_text("utf-8").splitlines()) == 101
    assert (tmp_path / "1hpv-rmsd-of-cα.png").is_file()

    do("key", "2")
    do("mousemove", 450, 170, "click", 3)
    click("Hide the residue")
    assert [mark.hidden for mark in saved().molecules[0].marks] == [True]
    do("key", "ctrl+z")
    assert not saved().molecules[0].marks
    do("key", "ctrl+shift+z")
    assert saved().molecules[0].marks
    do("key", "slash")
    do("type", "b:d25")
    do("key", "Return")

    window.xdotool("key", "q")
    assert window.process.wait(60) == 0
    (kept,) = (cache / "unsaved").iterdir()
    molecule = load(DEMO_PDB)
    focused = select(molecule.topology, read_scene(kept).focus.select, molecule.frames.first)
    residues = np.unique(molecule.topology.atom_residue[focused])
    assert list(map(molecule.topology.residue_label, residues)) == ["B:ASP25"]


def test_a_comparison_in_focus(open_window, tmp_path):
    """The site, its labels and the RMSD reach the screen, and the saved scene keeps them."""
    molecule = f'[[molecule]]\nfile = "{DEMO_PDB.as_posix()}"\n'
    layer = '[[molecule.representation]]\nstyle = "tube"\ncolor = "{}"\n'
    (tmp_path / "both.toml").write_text(
        f"{molecule}{layer.format('#0000ff')}"
        f'{molecule}trajectory = ["{DEMO_XTC.as_posix()}"]\n{layer.format("#ff00ff")}'
        "[molecule.superpose]\nonto = 1\n[playback]\nframe = 50\n"
    )
    window = open_window("both.toml", "--size", "640x420")

    def ink(rows):
        return (window.picture()[rows, 250:520].max(axis=2) < 70).sum()

    def ligand():
        red, green, blue = window.picture()[:420, :640].astype(int).transpose(2, 0, 1)
        return ((green > red + 30) & (green > blue + 60)).sum()

    def saved():
        window.xdotool("key", "s")
        # A save under way is in a hidden file.
        return max(tmp_path.glob("[!.]*.toml"), key=lambda path: path.stat().st_mtime_ns)

    window.xdotool("key", "Tab", "key", "g")
    until(lambda: ink(slice(8, 24)) > 20)  # the RMSD
    assert ligand() < 100
    window.xdotool("key", "l", "key", "H")
    until(lambda: ligand() > 1500)
    until(lambda: read_scene(saved()).focus is not None)
    scene = read_scene(saved())
    assert scene.focus.hydrogens == "all" and scene.molecules[1].superpose.onto == 1
    window.xdotool("key", "q")
    assert window.process.wait(60) == 0
