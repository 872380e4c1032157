import csv
import json
import runpy
import sys
import warnings
from types import SimpleNamespace

import MDAnalysis
import numpy as np
import pytest
from PIL import Image
from shapes import cage
from support import DEMO, DEMO_PDB, DEMO_XTC, pdb_line, shared

import cavitas as package


def cage_with_guests(path, residue="ALA", chain="A"):
    lines = [pdb_line("X", residue, n + 1, a[:3], chain, "C") for n, a in enumerate(cage())]
    lines += [pdb_line(f"C{n}", "LIG", 200, (1.4 * n, 0, 0), "B", "C") for n in range(2)]
    lines += [pdb_line("O", "HOH", 300 + n, (0, y, 0), "B", "O") for n, y in enumerate((4, 9))]
    path.write_text("".join(lines))
    return path


def test_the_benzene_site_of_lysozyme(cavitas):
    (frame,) = json.loads(cavitas("cavities", shared("entries/181l.pdb.gz"), "--json")[1])["frames"]
    site = frame["cavities"][0]
    assert (frame["area"], frame["volume"]) == pytest.approx((7293.4, 19782.4), rel=3e-4)
    assert (site["id"], site["area"], site["volume"]) == pytest.approx((1, 248.5, 260.1), abs=0.2)
    assert site["contents"] == {"A:BNZ400": 6}
    assert {"A:LEU84", "A:ALA99", "A:PHE153"} <= set(site["residues"])
    assert "BNZ" in cavitas("cavities", shared("entries/181l.pdb.gz"))[1]


def test_lining_and_contents(tmp_path):
    result = package.find_cavities(cage_with_guests(tmp_path / "a.pdb"), select="chainID A")
    assert result.residues == [[f"A:ALA{n}" for n in range(1, 91)]]
    assert result.contents == [{"B:LIG200": 2, "B:HOH300": 1}]


def test_json_csv_and_python_agree(cavitas, tmp_path):
    options = "--frames", "10:20:3", "--probe", 1.2, "--min-volume", 20
    status, out, _ = cavitas("cavities", DEMO, *options, "--json", "-o", tmp_path / "a.csv")
    report, rows = (
        json.loads(out),
        list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines())),
    )
    result = package.find_cavities(
        DEMO_PDB, DEMO_XTC, frames=slice(10, 20, 3), probe=1.2, min_volume=20
    )
    assert (status, report["probe"]) == (0, 1.2)
    assert [frame["frame"] for frame in report["frames"]] == [10, 13, 16, 19]
    for frame in report["frames"]:
        volumes = [cavity["volume"] for cavity in frame["cavities"]]
        assert volumes == sorted(volumes, reverse=True) and volumes[-1] >= 20
    from_json = [
        (f["frame"], c["id"], c["volume"]) for f in report["frames"] for c in f["cavities"]
    ]
    assert from_json == [(int(r["frame"]), int(r["id"]), float(r["volume"])) for r in rows]
    np.testing.assert_allclose(
        from_json, np.column_stack([result.frame, result.id, result.volume]), atol=1e-4
    )
    assert [site["id"] for site in report["sites"]] == [site.id for site in result.sites]
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


@pytest.mark.parametrize("chain", ["=", "+", "-", "@", "1"])
def test_names_stay_text_in_a_spreadsheet(cavitas, tmp_path, chain):
    path = cage_with_guests(tmp_path / "a.pdb", chain=chain)
    cavitas("cavities", path, "--select", "resname ALA", "-o", tmp_path / "a.csv")
    (row,) = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert row["residues"].startswith(f"'{chain}:ALA1|")


def test_an_atom_group_gives_what_its_files_give_and_is_left_as_it_was():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        universe = MDAnalysis.Universe(DEMO_PDB)
    expected = package.find_cavities(DEMO_PDB, select="chainID A")
    universe.atoms.translate((10, 0, 0))
    before = universe.atoms.positions
    found = package.find_cavities(universe.select_atoms("chainID A"))
    assert found.residues == expected.residues
    np.testing.assert_allclose(
        found.centre - expected.centre, [[10, 0, 0]] * len(found.id), atol=1e-3
    )
    np.testing.assert_array_equal(universe.atoms.positions, before)


@pytest.mark.parametrize("options", [["--frames", ":12"], ["--frames", "0", "--min-volume", 1e6]])
def test_plot(cavitas, tmp_path, options):
    assert cavitas("cavities", DEMO, *options, "--plot", tmp_path / "a.png")[0] == 0
    picture = np.array(Image.open(tmp_path / "a.png").convert("RGB"), int)
    assert (np.ptp(picture, axis=2).mean() > 1) == (len(options) == 2)


def enclosed(corners):
    return np.linalg.det(corners - corners.mean(axis=(0, 1))).sum() / 6


@pytest.mark.parametrize("which", ["1", "outer"])
def test_an_exported_mesh_is_closed_and_encloses_the_exact_volume(
    cavitas, tmp_path, monkeypatch, which
):
    exact = package.find_cavities(
        DEMO_PDB, select="resid 1:45 or resid 55:90" + " and chainID A" * (which == "outer")
    )
    options = (
        "--select",
        "resid 1:45 or resid 55:90" + " and chainID A" * (which == "outer"),
        "--cavity",
        which,
    )
    for suffix in ("obj", "py"):
        assert cavitas("cavities", DEMO_PDB, *options, "--export", tmp_path / f"a.{suffix}")[0] == 0
    rows = [
        line.replace("//", " ").split() for line in (tmp_path / "a.obj").read_text().splitlines()
    ]
    vertices = np.array([row[1:] for row in rows if row[0] == "v"], float)
    faces = np.array([row[1::2] for row in rows if row[0] == "f"], int) - 1
    edges = {
        (a, b) for face in faces.tolist() for a, b in zip(face, face[1:] + face[:1], strict=True)
    }
    assert all((b, a) in edges for a, b in edges)
    volume = exact.outer_volume[0] if which == "outer" else exact.volume[0]
    assert enclosed(vertices[faces]) == pytest.approx(volume, rel=0.002)

    loaded, words = [], dict.fromkeys(["BEGIN", "TRIANGLES", "COLOR", "NORMAL", "VERTEX", "END"], 0)
    cmd = SimpleNamespace(load_cgo=lambda shape, name, zoom: loaded.append(shape))
    monkeypatch.setitem(
        sys.modules, "pymol", SimpleNamespace(cgo=SimpleNamespace(**words), cmd=cmd)
    )
    runpy.run_path(tmp_path / "a.py")
    np.testing.assert_allclose(
        np.reshape(loaded[0][6:-1], (-1, 3, 8))[..., 5:], vertices[faces], atol=1e-3
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--probe", 50], "probe of 50"),
        (["--probe", "nan"], "probe of nan"),
        (["--select", "resname NONE"], "matches no atom"),
        (["--frames", "200:300"], "the last is 99"),
        (["--frames", "0:5:0"], "0:100:5"),
        (["--min-volume", "nan"], "not a volume"),
        (["--jobs", 0], "from 1 up"),
        (["-o", "a.xlsx"], ".csv or .json"),
        (["--plot", "absent/a.png"], "does not exist"),
        (["--frames", 0, "--export", "a.obj", "--cavity", 999], "id 999"),
    ],
)
def test_a_bad_option_is_explained(cavitas, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    status, _, err = cavitas("cavities", DEMO, *options)
    assert status == 2 and cause in err
    assert not list(tmp_path.iterdir())


def test_cavities_among_alpha_carbons_alone_come_with_a_warning(cavitas):
    assert "198 of 198 residues" in cavitas("cavities", DEMO_PDB, "--select", "name CA")[2]
    for select in ("protein", "ligand"):
        status, _, err = cavitas("cavities", DEMO_PDB, "--select", select)
        assert status == 0 and "Cα" not in err
