"""What was written for the release e9a2eab, or stored by it, works as it did."""

import csv
import json
import runpy
import shutil
import tomllib
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image, features

from cavitas import Viewer

cases = SimpleNamespace(**runpy.run_path(Path(__file__).with_name("cases.py")))


@pytest.fixture(autouse=True)
def furnished(tmp_path, monkeypatch):
    cases.furnish(tmp_path)
    monkeypatch.chdir(tmp_path)


def stored(name):
    return (cases.STORED / name).read_text(encoding="utf-8")


def assert_holds(new, old, place="the top"):
    """All that `old` says, `new` says too. It may have more keys."""
    if isinstance(old, dict):
        for key in old.keys() - {"build_ms"}:
            assert key in new, f"{key} is missing at {place}"
            assert_holds(new[key], old[key], f"{place}/{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for number, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{place}/{number}")
    else:
        assert new == (pytest.approx(old, abs=2e-4) if isinstance(old, float) else old), place


def test_names_arguments_flags_and_systems_stay():
    old = json.loads(stored("interface.json"))
    new = cases.interface()
    for name, arguments in old["arguments"].items():
        public = [argument for argument in arguments if argument[0] != "_"]
        assert new["arguments"][name][: len(public)] == public, name
    for name, flags in old["flags"].items():
        assert set(flags) <= set(new["flags"][name])
    assert set(old["systems"]) <= set(new["systems"])


def test_a_plugin_can_still_stand_between_any_two_systems():
    systems = json.loads(stored("interface.json"))["systems"]
    with Viewer(cases.FILES[0], size=cases.SIZE, _interactive=True) as viewer:
        for earlier, later in pairwise(systems):
            phase = viewer.app._schedule.get(earlier).phase
            viewer.app.add_system(lambda app: None, phase, f"after {earlier}", [later], [earlier])
        viewer.step()
        assert [name for name in viewer.app.timings if name in systems] == systems


@pytest.mark.parametrize("name", ["viewing", "measuring"])
def test_programs_print_the_same(name):
    assert_holds(json.loads(cases.program(f"{name}.py")), json.loads(stored(f"{name}.json")))


@pytest.mark.parametrize("name", cases.COMMANDS)
def test_commands_print_the_same(name):
    printed = cases.command(*cases.COMMANDS[name])
    if name.endswith(".json"):
        assert_holds(json.loads(printed), json.loads(stored(name)))
    else:
        assert printed == stored(name)


def test_csv_keeps_its_columns_in_their_places():
    cases.command(*cases.COMMANDS["sites.txt"])
    old = list(csv.reader(stored("cavities.csv").splitlines()))
    new = list(csv.reader(Path("cavities.csv").read_text().splitlines()))
    assert [row[: len(old[0])] for row in new] == old


def test_a_scene_with_every_key_opens_whole():
    with Viewer("every_key.toml", size=cases.SIZE, allow_plugins=True) as viewer:
        viewer.save("again.toml")
    again = tomllib.loads(Path("again.toml").read_text(encoding="utf-8"))
    assert_holds(again, tomllib.loads(stored("every_key.toml")))


def test_a_half_finished_checkpoint_resumes(capsys):
    shutil.copy(cases.STORED / "run.json.partial", ".")
    cases.command(*cases.RESUMED)
    assert "Resuming after the 3 frames" in capsys.readouterr().err
    resumed = json.loads(Path("run.json").read_text())
    assert_holds(resumed, json.loads(stored("cavities.json")))
    assert_holds(resumed, json.loads(cases.command(*cases.COMMANDS["cavities.json"])))


@pytest.mark.parametrize("name", cases.PICTURES)
def test_pictures_stay(name):
    """Another version of Mesa may round a few edges otherwise."""
    old = np.array(Image.open(cases.HERE / "pictures" / f"{name}.png"), int)
    difference = np.abs(cases.picture(name) - old).max(axis=2)
    # Without FriBiDi, as on Windows, Pillow spaces the legend's letters otherwise.
    respaced = name == "every_key_but_focus" and not features.check("raqm")
    assert np.mean(difference > 12) < (0.025 if respaced else 0.005)
