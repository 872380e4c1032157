"""An install that lacks the packages for drawing, as on Linux on ARM, or the panel's."""

import json
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from support import DEMO_PDB, ROOT

COMMANDS = """
import contextlib, io, json, sys
sys.modules.update(dict.fromkeys(["moderngl", "glcontext", "pygame", "slimgui"]))
import cavitas
from cavitas.cli import main
from cavitas.engine.scene import DEMO_SCENE

found = {}
for name in cavitas.__all__:
    try:
        getattr(cavitas, name)
    except cavitas.CavitasError as error:
        found[name] = str(error)
for command in sys.argv[1:]:
    words = [str(DEMO_SCENE) if word == "DEMO" else word for word in command.split()]
    said = io.StringIO()
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(said):
        found[command] = [main(words), said.getvalue()]
print(json.dumps(found))
"""
ANALYSES = [
    "info DEMO", "cavities DEMO --frames 0:1 --export a.obj --plot a.png",
    "pockets DEMO --frames 0:1", "contacts DEMO --frames 0:1",
    "tunnels DEMO --frames 0:1 --from ligand", "pores DEMO --frames 0:1",
]  # fmt: skip
DRAWING = ["render", "render -o a.mp4", "bench", "doctor", ""]


def python(program, *arguments, cwd):
    command = [sys.executable, "-c", program, *map(str, arguments)]
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0, result.stderr
    return result


def test_the_analyses_run_and_drawing_says_what_it_lacks(tmp_path):
    found = json.loads(python(COMMANDS, *ANALYSES, *DRAWING, cwd=tmp_path).stdout)
    for command in ANALYSES:
        assert found.pop(command)[0] == 0, command
    for command in DRAWING:
        status, said = found.pop(command)
        assert status == 2 and "Drawing needs the package" in said and "pip install" in said
    assert list(found) == ["Viewer"] and "Drawing needs the package" in found["Viewer"]


def test_the_window_works_without_its_panel(tmp_path):
    program = """
import sys
sys.modules["slimgui"] = None
from cavitas import Camera, Viewer
from cavitas.components import Screen
from cavitas.engine.core import KeyPress, Scroll

with Viewer(sys.argv[1], size=(64, 48), style="spacefill", _interactive=True) as viewer:
    viewer.seek(0)
    viewer.step(1.0)
    before = viewer.world.query(Camera)[0][1].position.to_tuple()
    viewer.step(0.1, [Scroll(3.0), KeyPress("s")])
    viewer.step(1.0)
    assert viewer.world.query(Camera)[0][1].position.to_tuple() != before
    assert len(set(viewer.world.resource(Screen).buffer.read())) > 50
"""
    assert "There is no panel" in python(program, DEMO_PDB, cwd=tmp_path).stderr
    assert (tmp_path / "1hpv-view.toml").exists()


@pytest.mark.parametrize(
    ("system", "machine", "allowed", "refused"),
    [
        ("linux", "x86_64", "moderngl 5.13, slimgui 0.8.3, numba 0.68", "moderngl 5.12"),
        ("win32", "AMD64", "moderngl 5.13, slimgui 0.8.3, numpy 2.0", "numpy 1.26"),
        ("darwin", "arm64", "moderngl 5.13, slimgui 0.8.3, numba 0.68", "moderngl 5.12"),
        (
            "darwin",
            "x86_64",
            "moderngl 5.12, numba 0.62",
            "moderngl 5.13, numba 0.63, slimgui 0.8.3",
        ),
        ("linux", "aarch64", "slimgui 0.8.3, numba 0.68", "moderngl 5.13, moderngl 5.12"),
    ],
)
def test_each_machine_asks_only_for_what_has_a_wheel(system, machine, allowed, refused):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    machine = {"sys_platform": system, "platform_machine": machine}
    listed = map(Requirement, project["dependencies"])
    wanted = [each for each in listed if not each.marker or each.marker.evaluate(machine)]

    def may_install(release):
        name, version = release.split()
        bounds = [each.specifier for each in wanted if each.name == name]
        return bool(bounds) and all(version in bound for bound in bounds)

    assert all(map(may_install, allowed.split(", ")))
    assert not any(map(may_install, refused.split(", ")))
