"""Occupancy maps against closed forms, brute force and MDAnalysis, and as others read them."""

import itertools
import json
import tracemalloc

import gemmi
import MDAnalysis
import numpy as np
import pytest
from gridData import Grid
from MDAnalysis import transformations
from MDAnalysis.analysis.density import DensityAnalysis
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation
from support import DEMO_PDB, DEMO_XTC, pdb_line, shared

from cavitas import CavitasError, find_occupancy, find_pockets
from cavitas.engine.analysis.checkpoints import Checkpoint
from cavitas.engine.maps import Map, read_map
from cavitas.engine.maps.writing import write_map

BRICK = (34.0, 36.0, 38.0, 90.0, 90.0, 90.0)
DODECAHEDRON = (38.0, 38.0, 38.0, 60.0, 60.0, 90.0)
TURNS = np.radians(100) * np.arange(16)
HELIX = np.column_stack([2.3 * np.cos(TURNS), 2.3 * np.sin(TURNS), 1.5 * np.arange(16)]) + 7
BOUND = np.array([[12.1, 7.2, 9.8], [7.0, 7.1, 33.2]])  # beside the helix, and off its end


def simulate(folder, waters, cell=None):
    """A helix that tumbles with `waters`, [frames, n, 3] as frame 0 would have them.

    With a cell, each water is written at some periodic image.
    """
    random = np.random.default_rng(1)
    lines = [pdb_line("CA", "ALA", n + 1, xyz, element="C") for n, xyz in enumerate(HELIX)]
    lines += [pdb_line("O", "HOH", n + 1, xyz, "W", "O") for n, xyz in enumerate(waters[0])]
    (folder / "top.pdb").write_text("".join(lines))
    universe = MDAnalysis.Universe.empty(len(lines), trajectory=True)
    universe.dimensions = cell
    edges = np.zeros((3, 3)) if cell is None else universe.trajectory.ts.triclinic_dimensions
    boxes = []
    with MDAnalysis.Writer(str(folder / "run.trr"), len(lines)) as writer:
        for frame, own in enumerate(waters):
            turn = Rotation.random(random_state=frame).as_matrix() if frame else np.eye(3)
            places = np.vstack([HELIX, own]) @ turn + random.normal(0, 20, 3) * bool(frame)
            places[len(HELIX) :] += random.integers(-2, 3, own.shape) @ edges
            universe.atoms.positions = places
            writer.write(universe.atoms)
            boxes.append(edges @ turn.T)
    return folder / "top.pdb", folder / "run.trr", boxes


def points_of(found):
    return found.origin + found.spacing * np.moveaxis(np.indices(found.values.shape), 0, -1)


@pytest.mark.parametrize("cell", [None, BRICK, DODECAHEDRON])
def test_a_bound_water_fills_one_cube_however_the_protein_tumbles(tmp_path, cell):
    waters = np.tile(BOUND, (12, 1, 1))
    waters[::4, 0] = (2.0, 7.0, 20.0)  # the first is elsewhere in a quarter of the frames
    *files, _ = simulate(tmp_path, waters, cell)
    found = find_occupancy(*files, spacing=0.5)
    filled = found.values > 0
    np.testing.assert_allclose(points_of(found)[filled], [(2, 7, 20), (7, 7, 33), (12, 7, 10)])
    np.testing.assert_allclose(found.values[filled], np.array([0.25, 1, 0.75]) / 0.5**3)
    assert [site["atoms"] for site in found.sites] == pytest.approx([1, 0.75, 0.25])
    assert found.sites[0]["residues"][0] == "A:ALA16" and found.units == "atoms/Å³"
    assert found.rmsd.max() < 1e-3 and (found.inside == 2).all()
    assert found.to_pandas().inside.tolist() == [2] * 12 and len(found.to_pandas("sites")) == 3

    later = find_occupancy(*files, spacing=0.5, frames=slice(1, 4))  # still as in frame 0
    np.testing.assert_allclose(points_of(later)[later.values > 0], [(7, 7, 33), (12, 7, 10)])


@pytest.mark.parametrize("cell", [BRICK, DODECAHEDRON])
def test_each_atom_counts_once_at_the_image_nearest_to_the_protein(tmp_path, cell):
    waters = np.random.default_rng(2).uniform(-20, 40, (5, 400, 3))
    *files, boxes = simulate(tmp_path, waters, cell)
    found = find_occupancy(*files, margin=30)
    assert found.values.sum() == pytest.approx(400)

    shifts = np.array(list(itertools.product(range(-3, 4), repeat=3)))
    images = np.concatenate([w[:, None] + shifts @ b for w, b in zip(waters, boxes, strict=True)])
    gaps = KDTree(HELIX).query(images)[0]
    nearest = images[np.arange(len(images)), gaps.argmin(axis=1)]
    edges = [
        o + np.arange(n + 1) - 0.5 for o, n in zip(found.origin, found.values.shape, strict=True)
    ]
    expected = np.histogramdd(nearest, edges)[0] / 5
    close = KDTree(HELIX).query(points_of(found))[0] < 5  # farther out two images may tie
    assert expected[close].sum() > 10
    np.testing.assert_allclose(found.values[close], expected[close], atol=1e-6)
    assert np.abs(found.values - expected).sum() / 2 < 0.05 * 400


def test_spheres_give_the_share_of_frames_and_a_ball_its_volume(tmp_path):
    waters = np.tile(BOUND[:1], (4, 1, 1))
    waters[3] += (0, 1.0, 0)
    *files, _ = simulate(tmp_path, waters, BRICK)
    found = find_occupancy(*files, spheres=True, spacing=0.2, around="water", margin=4, wrap=False)
    assert found.values.max() < 1  # the images are left where they were written
    found = find_occupancy(*files, spheres=True, spacing=0.25)
    gaps = np.linalg.norm(points_of(found)[..., None, :] - waters[:, 0], axis=-1) - 1.52
    clear = np.abs(gaps).min(axis=-1) > 1e-3
    np.testing.assert_array_equal(found.values[clear], (gaps < 0).mean(axis=-1)[clear])
    np.testing.assert_allclose(found.volume, 4 / 3 * np.pi * 1.52**3, rtol=0.02)
    assert found.sites[0]["volume"] == pytest.approx(found.volume[0])
    np.testing.assert_allclose(found.sites[0]["centre"], BOUND[0], atol=0.03)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_water_around_a_real_protein_is_as_mdanalysis_finds_it(caplog):
    files = [str(shared(f"md/adk_gromacs/adk_oplsaa.{kind}")) for kind in ("tpr", "xtc")]
    found = find_occupancy(*files, frames=slice(4))
    assert "box does not fit" not in caplog.text

    universe = MDAnalysis.Universe(*files)
    protein = universe.select_atoms("protein")
    oxygens = universe.select_atoms("name OW")
    anchors = protein.select_atoms("name CA")
    protein.unwrap(reference=None)
    reference = MDAnalysis.Merge(anchors).atoms
    # The two programs may make the protein whole at different images.
    ours = find_occupancy(*files, frames=slice(1), select="protein and name CA")
    offset = np.average(points_of(ours).reshape(-1, 3), 0, ours.values.ravel())
    edges = universe.trajectory.ts.triclinic_dimensions
    reference.translate(np.round((offset - reference.centroid()) @ np.linalg.inv(edges)) @ edges)

    def around_the_protein(step):
        protein.unwrap(reference=None)
        centre = protein.centroid()
        offsets = oxygens.positions - centre
        oxygens.positions = centre + MDAnalysis.lib.distances.minimize_vectors(
            offsets, step.dimensions
        )
        return step

    universe.trajectory.add_transformations(
        around_the_protein, transformations.fit_rot_trans(anchors, reference)
    )
    size = np.array(found.values.shape, float)
    box = dict(zip(("xdim", "ydim", "zdim"), size, strict=True))
    peer = DensityAnalysis(oxygens, 1.0, gridcenter=found.origin + (size - 1) / 2, **box)
    expected = peer.run(stop=4).results.density
    np.testing.assert_allclose(expected.origin, found.origin, atol=1e-4)
    close = np.linalg.norm(points_of(found) - reference.centroid(), axis=-1) < 28
    assert expected.grid[close].sum() > 1500
    assert np.abs(found.values - expected.grid)[close].sum() < 0.002 * expected.grid[close].sum()
    bulk = close & (KDTree(reference.positions).query(points_of(found))[0] > 10)
    assert found.values[bulk].mean() == pytest.approx(0.0334, rel=0.06)


def test_pocket_space_has_the_pockets_volume_and_holds_the_drug():
    found = find_occupancy(DEMO_PDB, DEMO_XTC, pockets=True, spacing=0.5, frames=slice(0, 30, 10))
    pockets = find_pockets(DEMO_PDB, DEMO_XTC, frames=slice(0, 30, 10))
    for frame, volume in zip(found.frames, found.volume, strict=True):
        volumes = pockets.volume[pockets.frame == frame]
        assert 0.98 * volumes.max() < volume < 1.02 * volumes.sum()
    assert found.values.sum() * 0.5**3 == pytest.approx(found.volume.mean())
    drug = find_occupancy(DEMO_PDB, DEMO_XTC, select="ligand and not element H", spacing=0.5)
    assert np.average(found.values, weights=drug.values) > 0.7 and found.values.max() == 1


@pytest.mark.parametrize("suffix", [".ccp4", ".mrc", ".dx"])
def test_others_find_each_value_in_its_place(cavitas, tmp_path, suffix):
    top, run, _ = simulate(tmp_path, np.tile(BOUND, (3, 1, 1)), BRICK)
    path = tmp_path / f"wässer{suffix}"
    status, out, _ = cavitas("occupancy", top, run, "--spacing", 0.75, "-o", path, "--json")
    assert status == 0 and json.loads(out)["grid"]["units"] == "atoms/Å³"
    assert b"units: atoms/A^3" in path.read_bytes()[:1024]
    cubes = np.round(BOUND / 0.75) * 0.75
    full = pytest.approx([0.75**-3] * 2, rel=1e-3)
    assert read_map(path).sample(cubes).tolist() == full and not read_map(path).periodic
    path = path.rename(tmp_path / f"plain{suffix}")
    grid = Grid(str(path))
    assert grid.grid[tuple(np.round((cubes - grid.origin) / grid.delta).astype(int).T)] == full
    np.testing.assert_allclose(grid.origin, json.loads(out)["grid"]["origin"], atol=1e-4)
    if suffix != ".dx":
        peer = gemmi.read_ccp4_map(str(path), setup=True).grid
        assert [peer.interpolate_value(gemmi.Position(*cube)) for cube in cubes] == full


def test_a_skew_map_is_written_as_opendx_only(tmp_path):
    values = np.random.default_rng(3).normal(size=(2, 5, 7)).astype(np.float32)
    skew = Map(values, np.array([0.3, -2.0, 5.0]), np.array([[1, 0, 0], [0.5, 1, 0], [0, 0, 2.0]]))
    write_map(tmp_path / "a.dx", skew)
    np.testing.assert_allclose(read_map(tmp_path / "a.dx").affine, skew.affine)
    np.testing.assert_allclose(read_map(tmp_path / "a.dx").values, values, rtol=1e-6)
    with pytest.raises(CavitasError, match=r"Write it as \.dx"):
        write_map(tmp_path / "a.ccp4", skew)


def test_workers_and_an_interruption_change_no_byte(cavitas, tmp_path, monkeypatch):
    top, run, _ = simulate(tmp_path, np.random.default_rng(5).uniform(0, 30, (12, 50, 3)), BRICK)
    command = "occupancy", top, run, "-o"
    assert cavitas(*command, tmp_path / "serial.mrc")[0] == 0
    assert cavitas(*command, tmp_path / "jobs.mrc", "--jobs", 2)[0] == 0
    extend = Checkpoint.extend

    def interrupted(checkpoint, lines):
        extend(checkpoint, itertools.islice(lines, 5))
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Checkpoint, "extend", interrupted)
        assert cavitas(*command, tmp_path / "resumed.mrc")[0] == 130
    assert "Resuming after the 5 frames" in cavitas(*command, tmp_path / "resumed.mrc")[2]
    written = {(tmp_path / f"{name}.mrc").read_bytes() for name in ("serial", "jobs", "resumed")}
    assert len(written) == 1


def test_the_python_result_holds_no_frames_points(tmp_path):
    *files, _ = simulate(tmp_path, np.random.default_rng(6).uniform(0, 20, (60, 1000, 3)))
    find_occupancy(*files, frames=slice(2))
    kept = []
    for frames in (10, 60):
        tracemalloc.start()
        found = find_occupancy(*files, frames=slice(frames))
        kept.append(tracemalloc.get_traced_memory()[0])
        tracemalloc.stop()
    assert found.inside.min() > 500 and kept[1] - kept[0] < 50 * 800


def test_a_scenes_alignment_and_the_reference_frame(cavitas, tmp_path):
    scene = tmp_path / "scene.toml"
    scene.write_text(
        f'[[molecule]]\nfile = "{DEMO_PDB.as_posix()}"\ntrajectory = "{DEMO_XTC.as_posix()}"\n'
        'align = "name CA and resid 20:30"\n'
    )
    reference = tmp_path / "first.pdb"
    options = "--select", "ligand", "--frames", "5:8", "--reference", reference
    assert "superposed on frame 0 by 22 atoms" in cavitas("occupancy", scene, *options)[1]
    first = MDAnalysis.Universe(str(DEMO_PDB), str(DEMO_XTC)).select_atoms("name CA").positions
    written = MDAnalysis.Universe(str(reference)).select_atoms("name CA").positions
    np.testing.assert_allclose(written, first, atol=2e-3)


def test_a_box_that_no_longer_fits_is_warned_of(tmp_path, caplog):
    water = 3.1 * (np.indices((11, 11, 11)).reshape(3, -1).T - 5.0)
    top, run, _ = simulate(tmp_path, water[None] + 10, None)
    universe = MDAnalysis.Universe(str(top), str(run))
    for angle, is_warned in ((0, False), (27, True)):
        turn = Rotation.from_euler("z", angle, degrees=True).as_matrix()
        universe.load_new(
            np.vstack([HELIX, water @ turn + 10.7])[None], dimensions=[34.1] * 3 + [90] * 3
        )
        for select in (None, "water and resid 1 11", "resid 666"):  # the last two cannot show it
            caplog.clear()
            find_occupancy(universe, select=select, margin=14)
            assert ("--no-wrap" in caplog.text) == is_warned


def test_a_solute_outside_the_map_is_warned_of_beside_solvent_too(tmp_path, caplog):
    *files, _ = simulate(tmp_path, BOUND[None])
    find_occupancy(*files, select="water", around="protein and resid 1", margin=2)
    assert "outside" not in caplog.text
    find_occupancy(*files, select="water or resid 16", around="protein and resid 1", margin=2)
    assert "1 of the 3 atoms lie outside" in caplog.text


def test_a_moving_selection_may_be_empty_in_some_frames(tmp_path):
    waters = np.tile(BOUND[:1], (4, 1, 1))
    waters[[0, 2]] += (9, 0, 0)
    *files, _ = simulate(tmp_path, waters)
    found = find_occupancy(*files, select="water and around 5 protein")
    assert found.selected.tolist() == [0, 1, 0, 1] and found.values.sum() == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--select", "resname XYZ"), "matches no atom"),
        (("--select", "ligand", "--align", "resid 1 and name CA"), "three or more"),
        (("--select", "ligand", "--around", "resname XYZ"), "--around"),
        (("--select", "ligand", "--spacing", 0.1), "Raise --spacing"),
        (("--pockets", "--spheres"), "Give one of them"),
        (("-o", "map.cube"), ".ccp4"),
    ],
)
def test_bad_input_is_refused_with_a_cure(cavitas, options, words):
    status, _, err = cavitas("occupancy", DEMO_PDB, DEMO_XTC, *options)
    assert status == 2 and words in err
