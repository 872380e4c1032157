"""Fields from the command line, the panel and a plugin, and in saved scenes."""

import re

import numpy as np
import pytest
from driving import hit, only, press, settle
from PIL import Image
from support import ROOT

from cavitas import Representation, Viewer
from cavitas.components import SampledField
from cavitas.engine.core import TextInput
from cavitas.engine.maps import Map
from cavitas.engine.maps.writing import write_map
from cavitas.systems.shared.legends import scales_of


@pytest.fixture
def salt(tmp_path):
    """A cation on the left and an anion on the right; and a map that says the opposite."""
    (file := tmp_path / "salt.pqr").write_text(
        "ATOM 1 NA NA 1 -6.000 0.000 0.000 1.0 1.8\nATOM 2 CL CL 2 6.000 0.000 0.000 -1.0 1.8\n"
    )
    values = np.indices((11, 5, 5))[0].astype(np.float32) - 5
    write_map(grid := tmp_path / "rise.dx", Map(values, np.array([-15.0, -6, -6]), 3 * np.eye(3)))
    (scene := tmp_path / "salt.toml").write_text(
        'format = 1\n[[molecule]]\nfile = "salt.pqr"\n[camera]\nposition = [0, 0, 40]\n'
        "target = [0, 0, 0]\nup = [0, 1, 0]\n"
    )
    return file, grid, scene


def hues(image):
    """Which of red and blue the picture's left and right halves have."""
    excess = image[..., 0].astype(int) - image[..., 2]
    return [
        "".join(name for name, sign in (("red", 1), ("blue", -1)) if (sign * half > 80).any())
        for half in np.array_split(excess, 2, axis=1)
    ]


def test_the_command_line_colours_a_surface(cavitas, salt, tmp_path):
    def drawn(*arguments):
        status, _, errors = cavitas(
            "render", *arguments, "--size", "96x64", "-o", tmp_path / "a.png"
        )
        assert status == 0, errors
        return hues(np.array(Image.open(tmp_path / "a.png")))

    file, grid, scene = salt
    assert drawn(scene, "--color", "coulombic") == ["blue", "red"]
    assert drawn(scene, "--color", "coulombic", "--color-range", "5,-5") == ["red", "blue"]
    assert drawn(scene, "--color", "coulombic", "--color-range", "-500,500") == ["", ""]
    assert drawn(scene, "--color", "coulombic", "--color-offset", "9")[0] == ""
    assert drawn(file, grid, "--color", "map") == drawn(file, "--color", "coulombic")[::-1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--color", "map"], "map"),
        (["--color", "coulomb"], 'Did you mean "coulombic"'),
        (["--color", "coulombic", "--color-range", "3,3"], "two different numbers"),
    ],
)
def test_wrong_flags_are_refused(cavitas, salt, tmp_path, flags, words):
    status, _, errors = cavitas("render", salt[0], *flags, "-o", tmp_path / "a.png")
    assert status == 2
    assert words in errors


def test_a_saved_scene_opens_to_the_same_colours(salt, tmp_path):
    with Viewer(*salt[:2], style="surface", size=(96, 64)) as viewer:
        viewer.step()
        shown = only(viewer, Representation)
        shown.color = "map:rise"
        shown.color_range = (3, -1)
        shown.color_offset = 0.7
        viewer.save(tmp_path / "saved.toml")
        before = viewer.image()
    with Viewer(tmp_path / "saved.toml", size=(96, 64)) as viewer:
        assert abs(viewer.image() - before.astype(int)).max() <= 2
        sampled = only(viewer, SampledField)
        assert (sampled.ramp.low, sampled.ramp.high, sampled.field.offset) == (3, -1, 0.7)


def test_the_panel_chooses_the_field_and_its_range(desk, widgets, salt, monkeypatch):
    from slimgui import imgui

    combos = {}
    begin_combo = imgui.begin_combo

    def spied(label, *arguments):
        combos[label] = [round(each + 8) for each in imgui.get_cursor_screen_pos()]
        return begin_combo(label, *arguments)

    monkeypatch.setattr(imgui, "begin_combo", spied)
    viewer = desk(*salt[:2], style="surface", size=(560, 900))
    widgets(viewer, "Surface###")
    for choice, title in (("Map:rise", "rise"), ("Coulombic", "Coulomb, kcal/(mol·e)")):
        hit(viewer, *combos["Colour"])
        widgets(viewer, choice)
        assert only(viewer, SampledField).field.name == title
    widgets(viewer, "Range")
    viewer.step(inputs=[TextInput("-4, 6")])
    press(viewer, "return")
    settle(viewer)
    assert scales_of(viewer.world)[0].labels == ["−4", "1", "6"]
    widgets(viewer, "Offset", x=0.6)
    assert only(viewer, SampledField).field.offset > 2
    widgets(viewer, "Undo")
    assert only(viewer, SampledField).field.offset == 1.4
    assert only(viewer, Representation).color_range == (-4, 6)


def test_the_manuals_plugin_gives_the_distance_to_the_ligand(tmp_path):
    manual = (ROOT / "docs" / "electrostatics.md").read_text(encoding="utf-8")
    code = re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1]
    (plugin := tmp_path / "near.py").write_text(code, encoding="utf-8")
    (file := tmp_path / "a.pqr").write_text(
        "ATOM 1 C1 LIG 1 0.000 0.000 0.000 0.0 1.8\nATOM 2 C2 LIG 1 1.500 0.000 0.000 0.0 1.8\n"
    )
    with Viewer(file, style="surface", plugins=[plugin], size=(32, 32)) as viewer:
        viewer.step()
        only(viewer, Representation).color = "near_ligand"
        viewer.step()
        assert only(viewer, SampledField).grid.sample([[0, 1.8, 0]])[0] == pytest.approx(
            1.8, abs=0.02
        )
