"""Inputs, outputs and temporary files in a folder such as José's, with no right to symlinks."""

import gzip
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import gemmi
import MDAnalysis
import numpy as np
import pytest
import trajectory_files
from PIL import Image
from support import DEMO_PDB, DEMO_XTC
from writers import atoms_of, write

from cavitas import Viewer
from cavitas.engine.maps import Map, read_map
from cavitas.engine.maps.writing import WRITTEN_SUFFIXES, write_map
from cavitas.engine.molecule import load

pytestmark = pytest.mark.filterwarnings("ignore:::MDAnalysis")
BOX = 90 * np.eye(3)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """One letter is in Western Windows's code page, and two are not."""

    def refuse(*_, **__):
        raise OSError(1314, "A required privilege is not held by the client")

    (folder := tmp_path / "José 蛋白 [1] 100%").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(os, "symlink", refuse)
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture(scope="module")
def demo():
    return load(DEMO_PDB, [DEMO_XTC], whole=False)


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("kind", ["xtc", "trr", "dcd", "netcdf", "mdcrd", "h5md", "mdtraj", "dump"])
def test_trajectories(home, demo, kind, packed):
    frames = np.array([demo.frames.read(0), demo.frames.read(1)])
    path = home / "résumé"
    if kind == "xtc":
        shutil.copy(DEMO_XTC, path)
    else:
        getattr(trajectory_files, kind)(path, frames, BOX)
    if packed:
        path.write_bytes(gzip.compress(path.read_bytes(), 1))
    opened = load(DEMO_PDB, [path], whole=False).frames
    np.testing.assert_allclose(opened.read(1), frames[1], atol=0.002)
    opened.close()
    path.unlink()  # which Windows refuses while a reader holds it


@pytest.mark.parametrize(
    "suffix", ["pdb", "cif", "bcif", "mmtf", "mol2", "pdbqt", "pqr", "gro", "sdf", "xyzr"]
)
def test_structures(home, demo, suffix):
    positions = demo.frames.read(0)[:200].astype(float)
    atoms = atoms_of(demo.topology, demo.frames.read(0).astype(float))[:200]
    path = write(home / f"蛋白é.{suffix}", atoms)
    np.testing.assert_allclose(load(path).frames.read(0), positions, atol=0.006)


@pytest.mark.parametrize("suffix", ["crd", "xyz", "coor"])
def test_the_formats_that_mdanalysis_reads(home, demo, suffix):
    universe = MDAnalysis.Universe(DEMO_PDB)
    universe.atoms.write(path := home / f"蛋白é.{suffix}")
    frames = load(DEMO_PDB, [path], whole=False).frames
    np.testing.assert_allclose(frames.read(0), universe.atoms.positions, atol=0.001)
    frames.close()


@pytest.mark.parametrize("suffix", WRITTEN_SUFFIXES)
def test_maps(home, suffix):
    values = np.arange(60, dtype=np.float32).reshape(3, 4, 5)
    write_map(path := home / f"蛋白é{suffix}", Map(values, np.zeros(3), np.eye(3)))
    np.testing.assert_allclose(read_map(path).values, values)
    path.unlink()


def test_reflections(home):
    mtz = gemmi.Mtz(with_base=True)
    mtz.spacegroup = gemmi.SpaceGroup("P 1")
    mtz.add_dataset("crystal")
    mtz.set_cell_for_all(gemmi.UnitCell(10, 10, 10, 90, 90, 90))
    mtz.add_column("FWT", "F")
    mtz.add_column("PHWT", "P")
    mtz.set_data(np.float32([[1, 1, 1, 500, 0]]))
    (path := home / "蛋白é.mtz").write_bytes(mtz.write_to_bytes())
    assert read_map(path).values[0, 0, 0] == pytest.approx(2 * 500 / 10**3)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_name_in_no_encoding(home, demo):
    path = shutil.copy(DEMO_XTC, home / os.fsdecode(b"Jos\xe9.xtc"))
    np.testing.assert_array_equal(load(DEMO_PDB, [path], False).frames.read(3), demo.frames.read(3))


@pytest.fixture
def inputs(home):
    return shutil.copy(DEMO_PDB, home / "α.pdb.gz"), shutil.copy(DEMO_XTC, home / "α.xtc")


def test_an_analysis_and_its_outputs(cavitas, inputs):
    outputs = "-o", "β.json", "--plot", "β.png", "--export", "β.obj"
    status, _, errors = cavitas("cavities", *inputs, "--frames", "0:2", *outputs)
    assert status == 0, errors
    assert len(json.loads(Path("β.json").read_bytes())["frames"]) == 2
    assert Path("β.obj").read_bytes().count(b"\nf ") > 10
    assert np.array(Image.open("β.png")).std() > 10
    assert not list(Path().glob("*.partial*"))


@pytest.mark.parametrize("suffix", [".ccp4", ".dx"])
def test_an_occupancy_map_is_written_and_drawn(cavitas, inputs, suffix):
    options = "--select", "ligand", "--around", "ligand", "--frames", "0:3", "--reference", "β.pdb"
    status, _, errors = cavitas("occupancy", *inputs, "-o", f"β{suffix}", *options)
    assert status == 0, errors
    ligand = MDAnalysis.Universe(DEMO_PDB).select_atoms("not protein and not resname HOH")
    assert read_map(Path(f"β{suffix}")).values.sum() == pytest.approx(len(ligand), rel=1e-3)
    assert load(Path("β.pdb")).topology.atom_count > 1000
    status, _, errors = cavitas("render", f"β{suffix}", "-o", "β.png", "--size", "64x48")
    assert status == 0, errors
    assert np.array(Image.open("β.png")).std(axis=(0, 1)).max() > 10


def test_a_film(cavitas, inputs):
    options = "--size", "48x32", "--frames", "0:2", "--style", "spacefill", "--effects", "off"
    status, _, errors = cavitas("render", *inputs, "-o", "β.gif", *options)
    assert status == 0, errors
    with Image.open("β.gif") as film:
        assert film.n_frames == 2


def test_an_exported_mesh(cavitas, inputs):
    status, _, errors = cavitas("render", inputs[0], "-o", "β.glb", "--style", "ribbon")
    assert status == 0, errors
    assert Path("β.glb").read_bytes().startswith(b"glTF")


def test_a_saved_universe_opens_again(home):
    universe = MDAnalysis.Universe(DEMO_PDB, in_memory=True)
    universe.atoms.translate([1, 2, 3])
    with Viewer(universe, size=(48, 32), style="spacefill") as viewer:
        viewer.save(home / "β.toml")
        expected = viewer.image()
    (frames,) = home.glob("β-*.trr")
    assert frames.name in (home / "β.toml").read_text(encoding="utf-8")
    with Viewer(home / "β.toml", size=(48, 32)) as viewer:
        assert np.abs(viewer.image().astype(int) - expected).mean() < 1


def test_a_full_temporary_folder_is_not_called_damage(home, cavitas, monkeypatch):
    real = Path.open

    def full(path, mode="r", *arguments, **options):
        if mode == "wb":
            raise OSError(28, "No space left on device")
        return real(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", full)
    status, _, errors = cavitas("info", DEMO_PDB)
    assert status == 2 and "No space left" in errors and "damaged" not in errors
