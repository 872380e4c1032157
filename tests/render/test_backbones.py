"""Tubes, helix impostors, nucleic acids, gaps and side chains."""

import numpy as np
import pytest
from oracles.rays import FRONT, flat, pinholes, pixel_rays
from peptides import ALPHA, BETA, backbone, write_pdb
from scipy.ndimage import label
from scipy.spatial import KDTree
from support import DEMO_PDB, DEMO_XTC, shared

from cavitas.components import (
    Camera,
    Coordinates,
    Drawing,
    Graphics,
    Molecule,
    SecondaryStructure,
    Spline,
)
from cavitas.engine.core import KeyPress
from cavitas.engine.molecule import HELIX, control_points, curve_at, secondary_structure


def seen_points(viewer, size, camera):
    origins, directions, rate = pixel_rays(size, **camera)
    depth = viewer.depth().ravel() / rate
    hit = np.isfinite(depth)
    return origins[hit] + depth[hit, None] * directions[hit]


def curve(viewer, points=None):
    ((_, spline),), ((_, molecule),) = viewer.world.query(Spline), viewer.world.query(Molecule)
    rows = np.flatnonzero(~spline.layout.padding)
    points = spline.points if points is None else points
    return KDTree(
        np.vstack([curve_at(points, rows, s)[0] for s in np.linspace(-0.5, 0.5, 101)])
        + molecule.origin
    )


def pieces(viewer):
    return label(np.isfinite(viewer.depth()), np.ones((3, 3)))[1]


def test_a_tube_keeps_its_radius_and_has_no_seams(view):
    camera, size = FRONT | {"fov": 30}, (800, 600)
    viewer = view(DEMO_PDB, "tube", size=size, **camera)
    distances = curve(viewer).query(seen_points(viewer, size, camera))[0]
    assert np.quantile(np.abs(distances - 0.5), 0.99) < 0.06
    assert len(pinholes(viewer.depth())) <= 3  # real ones, between tubes that cross
    geometry = np.frombuffer(
        viewer.world.resource(Graphics).targets.geometry.read(), np.float32
    ).reshape(600, 800, 4)
    a, b = geometry[:, 1:], geometry[:, :-1]
    facing = (np.abs(a[..., 3] - b[..., 3]) < 0.02) & (a[..., 2] > 0.8)
    assert np.quantile((a * b)[facing, :3].sum(axis=1), 0.002) > 0.985  # a crease would be 0.95


@pytest.mark.parametrize("handed", [1, -1])
def test_an_ideal_helix_is_one_impostor_with_width_and_thickness(view, tmp_path, handed):
    atoms, camera, size = backbone(30, ALPHA) * (1, 1, handed), flat(8), (600, 240)
    viewer = view(write_pdb(tmp_path / "helix.pdb", atoms), "cartoon", size=size, **camera)
    assert viewer.world.query(Drawing)[0][1].batches["helices"].count == 1
    points, alphas = seen_points(viewer, size, camera), atoms[:, 1]
    radii = np.linalg.norm(points[:, 1:], axis=1) - np.linalg.norm(alphas[:, 1:], axis=1).mean()
    assert (radii.min(), radii.max()) == pytest.approx((-0.22, 0.22), abs=0.1)
    slope, start = np.polyfit(alphas[:, 0], np.unwrap(np.arctan2(alphas[:, 2], alphas[:, 1])), 1)
    turn = np.angle(
        (points[:, 1] + 1j * points[:, 2]) * np.exp(-1j * (slope * points[:, 0] + start))
    )
    assert (np.min(turn / slope), np.max(turn / slope)) == pytest.approx((-1.15, 1.15), abs=0.06)


def test_bent_helices_are_split_until_they_follow_the_spline(view):
    viewer = view(shared("entries/4hhb.pdb.gz"), "cartoon")
    ((_, molecule, coordinates, structure),) = viewer.world.query(
        Molecule, Coordinates, SecondaryStructure
    )
    ((_, spline),) = viewer.world.query(Spline)
    plain = curve(
        viewer,
        control_points(
            spline.layout, coordinates.positions - np.float32(molecule.origin), structure.codes
        )[0],
    )
    for start, axis, radial, (_, steps, *_) in spline.helices.reshape(-1, 4, 4):
        s = np.linspace(0, steps, 200)[:, None]
        around = np.cos(s * radial[3]) * radial[:3] + np.sin(s * radial[3]) * np.cross(
            axis[:3], radial[:3]
        )
        assert (
            plain.query(molecule.origin + start[:3] + s * axis[3] * axis[:3] + start[3] * around)[
                0
            ].max()
            < 1
        )
    helices = label(structure.codes == HELIX)[1]
    assert helices < len(spline.helices) < 3 * helices


@pytest.mark.parametrize("style", ["ribbon", "cartoon", "tube"])
@pytest.mark.parametrize("position", [(0, 0, 80), (80, 10, 0), (20, 70, -30)])
def test_a_chain_is_drawn_in_one_piece(view, style, position):
    shown = {"style": style, "select": "chainID A and resid 70:99"}
    assert pieces(view(DEMO_PDB, shown, size=(700, 700), **flat(55, position=position))) == 1


@pytest.mark.parametrize("style", ["ribbon", "cartoon", "tube"])
@pytest.mark.parametrize("number", [1, 11, 40, 88, 99])
def test_one_residue_draws_its_piece(view, style, number):
    viewer = view(DEMO_PDB, {"style": style, "select": f"chainID A and resid {number}"})
    assert pieces(viewer) == 1 and np.isfinite(viewer.depth()).sum() > 20


def test_nothing_pops_as_the_camera_passes_down_a_helix(view, tmp_path):
    path, shares = write_pdb(tmp_path / "helix.pdb", backbone(20, ALPHA)), []
    for x in np.arange(20, 8, -0.5):
        viewer = view(
            path, "cartoon", size=(60, 60), position=(x, 0, 0), target=(-20, 0, 0), fov=60
        )
        shares.append(np.isfinite(viewer.depth()).mean())
    assert min(shares) > 0.2 and np.abs(np.diff(shares)).max() < 0.15


def test_a_missing_loop_is_dashed(view, tmp_path):
    path = write_pdb(tmp_path / "gap.pdb", backbone(12, BETA))
    kept = [line for line in path.read_text().splitlines(True) if int(line[22:26]) not in (6, 7)]
    path.write_text("".join(kept))
    assert pieces(view(path, "ribbon", size=(800, 100), **flat(6))) == pytest.approx(2 + 7, abs=2)


@pytest.mark.parametrize("atoms", ["not backbone", "not name N C O"])
def test_side_chains_meet_the_ribbon(view, atoms):
    ribbon = {"style": "ribbon", "select": "chainID A and resid 10:15"}
    chains = {"style": "sticks", "select": f"chainID A and resid 10:15 and ({atoms})"}
    for position in [(0, 0, 80), (80, 0, 0), (5, 80, 5)]:
        assert (
            pieces(view(DEMO_PDB, ribbon, chains, size=(500, 500), position=position, fov=20)) == 1
        )


@pytest.mark.parametrize(
    ("name", "bases"), [("1bna.pdb.gz", 24), ("1ehz.cif.gz", 76), ("1kx5.pdb.gz", 294)]
)
def test_every_base_has_a_slab_on_its_rings(view, name, bases):
    viewer = view(
        shared(f"entries/{name}"),
        {"style": "ribbon", "select": "nucleic"},
        size=(400, 400),
        projection="orthographic",
    )
    assert viewer.world.query(Drawing)[0][1].batches["slabs"].count == bases
    rings = {"style": "sticks", "select": "nucleic and name N1 C2 N3 C4 C5 C6"}
    ((_, camera),) = viewer.world.query(Camera)
    same = flat(camera.height, position=tuple(camera.position), target=tuple(camera.target))
    on_rings = np.isfinite(view(shared(f"entries/{name}"), rings, size=(400, 400), **same).depth())
    assert np.isfinite(viewer.depth())[on_rings].mean() > 0.85


def test_ribbons_do_not_flicker_in_playback_and_a_still_frame_is_exact(view):
    viewer, shown, exact = view(DEMO_PDB, "ribbon", trajectory=[DEMO_XTC], size=(8, 8)), [], []
    ((_, molecule, coordinates, structure),) = viewer.world.query(
        Molecule, Coordinates, SecondaryStructure
    )
    for inputs in [[KeyPress("space")]] + [[]] * 60:
        viewer.step(1.0, inputs)
        shown.append(structure.codes)
        exact.append(secondary_structure(molecule.topology, coordinates.positions))

    def blips(codes):
        codes = np.array(codes)
        return np.sum((codes[1:-1] != codes[2:]) & (codes[2:] == codes[:-2]))

    assert blips(shown) == 0 < blips(exact)
    viewer.step(0, [KeyPress("space")])
    np.testing.assert_array_equal(structure.codes, exact[-1])
