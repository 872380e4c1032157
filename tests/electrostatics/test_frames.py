"""Fields as frames play: off the frame loop in a window, and on molecules that are moved."""

import threading

import numpy as np
import pytest
from driving import only, settle
from scipy.spatial.transform import Rotation
from support import DEMO_PDB, DEMO_XTC, pdb_line

from cavitas import Coordinates, Playback, Representation, Viewer
from cavitas.components import Camera, SampledField
from cavitas.engine.core import Drag
from cavitas.engine.electrostatics.coulomb import Coulomb
from cavitas.engine.maps import Map
from cavitas.engine.maps.writing import write_map


def scene_of(folder, layer):
    (path := folder / "scene.toml").write_text(
        f"format = 1\n[[molecule]]\nfile = '{DEMO_PDB}'\ntrajectory = ['{DEMO_XTC}']\n"
        f'[[molecule.representation]]\ncolor = "coulombic"\n{layer}\n',
        encoding="utf-8",
    )
    return path


@pytest.fixture
def sums(monkeypatch):
    """Potentials wait for `sums.allowed`, and `sums.threads` has where each was summed."""
    on_lattice = Coulomb.on_lattice

    def spied(*arguments):
        spied.threads.append(threading.current_thread())
        assert spied.allowed.wait(60)
        return on_lattice(*arguments)

    spied.threads = []
    spied.allowed = threading.Event()
    spied.allowed.set()
    monkeypatch.setattr(Coulomb, "on_lattice", spied)
    return spied


@pytest.mark.parametrize("style", ["surface", "sticks"])
def test_the_window_answers_during_a_sum_and_never_mixes_frames(desk, sums, tmp_path, style):
    scene = scene_of(tmp_path, f'style = "{style}"\nselect = "resid 20:35"')
    viewer = desk(scene, size=(64, 64))
    frame = only(viewer, Coordinates).frame
    camera = only(viewer, Camera).position
    sums.allowed.clear()
    viewer.seek(70)
    for _ in range(3):
        viewer.step(0.1, [Drag(5, 0)])
    assert only(viewer, Camera).position != camera
    assert only(viewer, Coordinates).frame == frame
    sums.allowed.set()
    viewer.world.resource(Playback).playing = True
    shown = {}
    while only(viewer, Coordinates).frame < 73:
        viewer.step(0.1)
        sampled = only(viewer, SampledField)
        shown[only(viewer, Coordinates).frame] = sampled.grid.values, sampled.atoms
    assert threading.main_thread() not in sums.threads
    with Viewer(scene, size=(64, 64)) as headless:
        for frame, (values, atoms) in shown.items():
            headless.seek(frame)
            headless.step()
            assert np.array_equal(only(headless, SampledField).grid.values, values)
            assert np.array_equal(only(headless, SampledField).atoms, atoms)


def test_a_new_setting_keeps_the_old_colours_until_its_own_are_ready(desk, sums, tmp_path):
    viewer = desk(scene_of(tmp_path, 'style = "sticks"\nselect = "resid 20:35"'), size=(64, 64))
    viewer.world.resource(Playback).playing = False
    settle(viewer)
    sums.allowed.clear()
    for offset in (2.0, 3.0):
        only(viewer, Representation).color_offset = offset
        viewer.step()
        assert only(viewer, SampledField).field.offset == 1.4
    sums.allowed.set()
    settle(viewer)
    assert only(viewer, SampledField).field.offset == 3.0
    assert threading.main_thread() not in sums.threads


def test_a_pocket_in_the_window_has_its_own_frames_potential(desk, sums, tmp_path):
    scene = scene_of(tmp_path, 'style = "pockets"\nat = "ligand"')
    viewer = desk(scene, size=(64, 64))
    viewer.world.resource(Playback).playing = False
    viewer.seek(3)
    settle(viewer)
    assert threading.main_thread() not in sums.threads
    with Viewer(scene, size=(64, 64)) as headless:
        headless.seek(3)
        headless.step()
        exact = only(headless, SampledField)
        points = np.random.default_rng(0).uniform(*exact.box, (500, 3))
        errors = only(viewer, SampledField).grid.sample(points) - exact.field.values(points)
    assert np.median(abs(errors)) < 0.2


CORNERS = np.array([[0.0, 0, 0], [3.8, 0, 0], [3.8, 3.8, 0], [3.8, 3.8, 3.8], [7.6, 3.8, 3.8]])
TURN = Rotation.from_rotvec([0.9, -1.4, 0.5]).as_matrix()
SHIFT = np.array([30.0, -12, 7])


def trace(points):
    names = "LYS", "GLY", "ALA", "SER", "ASP"
    return "".join(
        pdb_line("CA", name, number, point, "A", "C")
        for number, (name, point) in enumerate(zip(names, points, strict=True), start=1)
    )


def write_slope(path, turn, shift):
    """It rises along the trace's own x."""
    values = np.indices((41, 41, 41))[0].astype(np.float32) - 24
    write_map(path, Map(values, np.full(3, -20.0) @ turn.T + shift, turn.T))


@pytest.mark.parametrize("style", ["surface", "spacefill"])
@pytest.mark.parametrize("color", ["coulombic", "map"])
def test_a_superposed_molecule_takes_its_field_along(tmp_path, style, color):
    def picture(turn, shift):
        (tmp_path / "moved.pdb").write_text(trace(CORNERS @ turn.T + shift))
        write_slope(tmp_path / "slope.dx", turn, shift)
        with Viewer(tmp_path / "scene.toml", size=(96, 96)) as viewer:
            return viewer.image().astype(int)

    (tmp_path / "still.pdb").write_text(trace(CORNERS))
    (tmp_path / "scene.toml").write_text(
        'format = 1\n[[molecule]]\nfile = "still.pdb"\n'
        '[[molecule.representation]]\nstyle = "spacefill"\nselect = "water"\n'
        '[[molecule]]\nfile = "moved.pdb"\n[molecule.superpose]\nonto = 1\n'
        f'[[molecule.representation]]\nstyle = "{style}"\ncolor = "{color}"\n'
        "color_range = [-4, 4]\n"
        '[[map]]\nfile = "slope.dx"\nmolecule = 2\nhidden = true\n'
        "[camera]\nposition = [4, 2, 40]\ntarget = [4, 2, 2]\nup = [0, 1, 0]\n"
        "[effects]\nambient_occlusion = false\n"
    )
    unmoved = picture(np.eye(3), 0)
    redness = unmoved[..., 0] - unmoved[..., 2]
    assert min((redness > 50).sum(), (redness < -50).sum()) > 30
    # The 14 points around an atom do not turn with it, which changes its median a little.
    assert np.percentile(abs(picture(TURN, SHIFT) - unmoved), 99.5) <= 12


@pytest.mark.parametrize("align", ['"all"', "false"])
def test_atoms_that_leave_a_maps_frame_get_a_warning(tmp_path, caplog, align):
    models = (f"MODEL\n{trace(points)}ENDMDL\n" for points in (CORNERS, CORNERS @ TURN.T))
    (tmp_path / "two.pdb").write_text("".join(models))
    write_slope(tmp_path / "slope.dx", np.eye(3), 0)
    (scene := tmp_path / "scene.toml").write_text(
        f'format = 1\n[[molecule]]\nfile = "two.pdb"\nalign = {align}\n'
        '[[molecule.representation]]\nstyle = "spacefill"\ncolor = "map"\n'
        '[[map]]\nfile = "slope.dx"\nhidden = true\n'
    )
    with Viewer(scene, size=(32, 32)) as viewer:
        viewer.step()
        first = only(viewer, SampledField).atoms.astype(int)
        assert "stays where it is" not in caplog.text
        viewer.seek(1)
        viewer.step()
        is_same = abs(only(viewer, SampledField).atoms - first).max() <= 1
    assert is_same == (align != "false")
    assert ("stays where it is" in caplog.text) == (align == "false")
