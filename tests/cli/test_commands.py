import gzip
import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from support import DEMO, DEMO_PDB, DEMO_XTC, ROOT, STYLES, shared

from cavitas.engine.scene import read_scene

PDB = gzip.decompress(DEMO_PDB.read_bytes())
SMALL = ("--size", "160x100")


def test_info(cavitas):
    status, out, _ = cavitas("info", shared("entries/1crn.pdb.gz"), "--json", "--select", "name CA")
    report = json.loads(out)
    (trace,) = report.pop("traces")
    assert status == 0
    assert report.pop("longest_bond") == pytest.approx(2.05, abs=0.005)
    assert report == {
        "atoms": 327,
        "residues": 46,
        "chains": 1,
        "frames": 1,
        "bonds": 337,
        "selected": 46,
    }
    assert trace.pop("secondary").startswith("CEECCCHHH")
    assert trace == {"chain": "A", "kind": "protein", "residues": 46, "closed": False}


def test_info_on_a_scene_is_readable(cavitas):
    assert "frames        100\n" in cavitas("info", DEMO, "--frame", 99)[1]


def test_a_scene_and_a_command_line_that_say_the_same_draw_the_same(cavitas, tmp_path):
    a, b = tmp_path / "a.png", tmp_path / "b.png"
    (scene := tmp_path / "scene.toml").write_text(
        f"[[molecule]]\nfile = '{DEMO_PDB}'\ntrajectory = ['{DEMO_XTC}']\n"
        "[[molecule.representation]]\nstyle = 'glass'\n"
    )
    cavitas("render", scene, "--frame", 7, "-o", a, *SMALL)
    cavitas("render", DEMO_PDB, "--style", "glass", DEMO_XTC, "--frame", 7, "-o", b, *SMALL)
    assert np.abs(np.array(Image.open(a), int) - Image.open(b)).max() <= 2
    assert np.array(Image.open(a)).std() > 10


@pytest.mark.parametrize("style", STYLES)
def test_render_writes_a_picture_and_its_depth(cavitas, tmp_path, style):
    png, npy = tmp_path / "a.png", tmp_path / "a.npy"
    options = "--style", style, "--effects", "off", "-o", png, "--depth", npy
    assert cavitas("render", DEMO_PDB, *options, *SMALL)[:2] == (0, f"{png}\n")
    depth, picture = np.load(npy), np.array(Image.open(png))
    assert (depth.dtype, depth.shape, picture.shape) == (np.float32, (100, 160), (100, 160, 3))
    assert np.isfinite(depth).mean() > 0.03
    assert (picture[np.isfinite(depth)] < 255).any(axis=1).mean() > 0.99
    assert (picture[np.isinf(depth)] == 255).all() == (style != "glass")


@pytest.mark.parametrize(
    "scene", sorted((ROOT / "scenes").glob("*.toml")), ids=lambda path: path.name
)
def test_every_example_scene_draws_without_a_warning(cavitas, tmp_path, caplog, cache, scene):
    for molecule in read_scene(scene).molecules:
        if not molecule.file.exists():  # an entry's id
            shutil.copy(shared(f"entries/{molecule.file.name}.pdb.gz"), cache)
    assert cavitas("render", scene, "-o", tmp_path / "a.png", "--allow-plugins", *SMALL)[0] == 0
    assert np.array(Image.open(tmp_path / "a.png")).std() > 10
    # MDAnalysis logs one of its own when it is imported, which no user sees.
    warnings = [
        r.message for r in caplog.records if (r.levelname, r.name) == ("WARNING", "cavitas")
    ]
    if scene.stem == "electrostatics":  # a PDB file has no charges, and the user must be told so
        assert "Amber's are used" in warnings.pop()
    assert not warnings


def test_render_with_no_name_overwrites_nothing(cavitas, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [cavitas("render", *SMALL)[1] for _ in range(2)] == ["demo.png\n", "demo-2.png\n"]


def test_bench(cavitas):
    report = json.loads(cavitas("bench", DEMO, "--count", 2, "--json", *SMALL)[1])
    assert set(report) == {"frame_ms", "first_frame_s", "peak_mb", "renderer", "systems"}
    assert {"spline", "surface", "transparency", "picking"} <= set(report["systems"])


def test_doctor(cavitas):
    status, out, _ = cavitas("doctor")
    assert status == 0 and "OpenGL        4." in out


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("absent.pdb", None, "does not exist"),
        ("absent.toml", None, "does not exist"),
        *((f"a.{suffix}", b"", "empty") for suffix in ("pdb", "cif", "gro", "xyzr", "toml", "xtc")),
        ("a.pdb.gz", gzip.compress(b""), "empty"),
        ("a.pdb.gz", DEMO_PDB.read_bytes()[:5000], "truncated"),
        ("a.pdb", PDB[: PDB.index(b"\nATOM", 9000) + 40], "truncated"),
        ("a.pdb", PDB[: PDB.index(b"\nATOM", 9000) + 60], "truncated"),
        ("a.pdb", PDB[:40], "no ATOM"),
        ("a.pdb", b"<!DOCTYPE html><html>Not found</html>", "web page"),
        ("a.pdb", b"ATOM      1  CA  ALA A   1         nan   0.000   0.000\n", "not a finite"),
        ("a.cif", b"data_a\nloop_\n_atom_site.id\n_atom_site.Cartn_x\n1 2.0\n2", "truncated"),
        ("a.gro", b"title\n 5\n    1ALA      N    1   0.100   0.100   0.100\n", "truncated"),
        ("a.xyzr", b"0 0 0 1.5\n1 2", "line 2"),
        ("a.docx", b"words", "no format"),
        ("a.xtc", DEMO_XTC.read_bytes()[:3000], "truncated"),
        ("a.xtc", b"words" * 99, "XTC"),
        ("a.dcd", b"words" * 99, "DCD"),
        ("a.toml", b'[[molecule]]\nfiel = "a.pdb"', 'Did you mean "file"'),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("command", ["info", "render"])
def test_a_bad_file_is_named_with_its_cause(
    cavitas, tmp_path, monkeypatch, command, name, data, cause
):
    monkeypatch.chdir(tmp_path)
    if data is not None:
        (tmp_path / name).write_bytes(data)
    status, out, err = cavitas(command, *[DEMO_PDB] * name.endswith(("xtc", "dcd")), name)
    assert (status, out) == (2, "")
    assert name in err and cause in err
    assert not list(tmp_path.glob("*.png"))


def test_a_trajectory_of_other_atoms_is_refused(cavitas, tmp_path):
    (path := tmp_path / "short.pdb").write_bytes(b"\n".join(PDB.split(b"\n")[:11]) + b"\n")
    status, _, err = cavitas("info", path, DEMO_XTC)
    assert status == 2 and "has 1551 atoms" in err and "has 10" in err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--frame", 100], "no frame 100"),
        (["--frame", -1], "no frame -1"),
        (["--style", "glas"], 'Did you mean "glass"'),
        (["--size", "big"], "1280x720"),
        (["--size", "99999x99999"], "99999x99999"),
        (["--assembly", "7"], 'no assembly "7"'),
        (["-o", "absent/a.png"], "folder absent"),
        (["-o", "a.bmp"], ".png"),
    ],
)
def test_a_bad_option_is_explained(cavitas, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    status, _, err = cavitas("render", DEMO, *options)
    assert status == 2 and cause in err


def in_process(*arguments, **variables):
    environment = {k: v for k, v in os.environ.items() if "DISPLAY" not in k} | variables
    command = [sys.executable, ROOT / "main.py", *arguments]
    return subprocess.run(command, env=environment, text=True, capture_output=True, timeout=200)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Mesa")
@pytest.mark.parametrize("version", ["2.1", "3.3", "4.0"])
def test_an_old_opengl_is_named(tmp_path, version):
    result = in_process("render", "-o", tmp_path / "a.png", MESA_GL_VERSION_OVERRIDE=version)
    assert result.returncode == 2 and "Traceback" not in result.stderr
    assert f"OpenGL {version}" in result.stderr and "too old" in result.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can be without a display")
def test_the_window_without_a_display_points_to_render():
    result = in_process()
    assert result.returncode == 2 and "cavitas render" in result.stderr
