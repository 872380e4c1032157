import numpy as np
import pytest
from oracles.rays import FRONT, flat, pixel_rays
from peptides import ALPHA, BETA, backbone, write_pdb
from support import DEMO_PDB, DEMO_XTC, shared

from cavitas.components import Graphics, SecondaryStructure, Spline
from cavitas.engine.molecule import COIL, STRAND


def straight(view, tmp_path, code, **camera):
    """Ten residues along x, drawn as one kind of structure, at 20 pixels to the Å."""
    path = write_pdb(tmp_path / "flat.pdb", backbone(10, BETA))
    viewer = view(path, "ribbon", size=(800, 200), **flat(10, **camera))
    ((_, structure),) = viewer.world.query(SecondaryStructure)
    structure.codes = np.full(10, code, np.uint8)
    viewer.step()
    return np.isfinite(viewer.depth()).sum(axis=0) / 20


def test_a_strand_is_a_flat_band_that_ends_in_an_arrow(view, tmp_path):
    widths = straight(view, tmp_path, STRAND)
    assert widths[250:550] == pytest.approx(2.0, abs=0.06)
    base, tip = widths.argmax(), np.flatnonzero(widths)[-1]
    assert widths[base] == pytest.approx(3.6, abs=0.25)
    assert 680 < base < tip
    assert np.all(np.diff(widths[base + 8 : tip]) <= 0.051)
    assert widths[tip - 5] < 1.0
    edge_on = straight(view, tmp_path, STRAND, position=(0, 50, 0), up=(0, 0, 1))
    assert edge_on[250:550] == pytest.approx(0.44, abs=0.06)


def test_a_coil_is_a_round_tube(view, tmp_path):
    widths = straight(view, tmp_path, COIL, position=(0, 50, 0), up=(0, 0, 1))
    assert widths[100:700] == pytest.approx(0.6, abs=0.06)


def test_a_helix_is_a_flat_band_on_the_cylinder_of_its_atoms(view, tmp_path):
    atoms, camera = backbone(36, ALPHA), flat(8)
    depth = view(
        write_pdb(tmp_path / "helix.pdb", atoms), "ribbon", size=(400, 200), **camera
    ).depth()
    origins, directions, _ = pixel_rays((400, 200), **camera)
    hit = np.isfinite(depth.ravel())
    points = origins[hit] + depth.ravel()[hit, None] * directions[hit]
    radius = np.linalg.norm(atoms[:, 1, 1:], axis=1).mean()
    assert hit.mean() > 0.3
    assert np.abs(np.linalg.norm(points[:, 1:], axis=1) - radius).max() < 0.22 + 0.2


@pytest.mark.parametrize("select", ["all", "resid 10:13 or resid 20 or resid 31:33"])
@pytest.mark.parametrize("position", [(0, 0, 60), (20, 25, 30), (-35, -5, -10), (0, 0, 400)])
def test_no_crack_or_open_end_shows_the_inside(view, position, select):
    """Levels change along the chain in these views. Through a gap one would see a back face."""
    style, fov = {"style": "ribbon", "select": select}, 7 if position[2] > 100 else 60
    viewer = view(DEMO_PDB, style, size=(1000, 800), **FRONT | {"position": position, "fov": fov})
    geometry = viewer.world.resource(Graphics).targets.geometry.read()
    geometry = np.frombuffer(geometry, np.float32).reshape(800, 1000, 4)[::-1].reshape(-1, 4)
    rays = pixel_rays((1000, 800), **FRONT | {"fov": fov})[1]
    drawn = geometry[:, 3] > 0
    assert drawn.sum() > 2000
    assert np.sum((geometry[drawn, :3] * rays[drawn]).sum(axis=1) > 0.85) == 0


def test_the_ribbon_turns_by_less_than_a_quarter_from_residue_to_residue(view):
    viewer = view(DEMO_PDB, "ribbon", trajectory=[DEMO_XTC])
    for frame in range(0, 100, 9):
        viewer.seek(frame)
        viewer.step()
        ((_, spline),) = viewer.world.query(Spline)
        points, wide = spline.points[:103, :3], spline.points[1:102, 4:7]
        tangents = (points[2:] - points[:-2]) / np.linalg.norm(points[2:] - points[:-2], axis=1)[
            :, None
        ]
        halfway = tangents[1:] + tangents[:-1]
        halfway /= np.linalg.norm(halfway, axis=1)[:, None]
        carried = wide[:-1] - 2 * halfway * (wide[:-1] * halfway).sum(axis=1)[:, None]
        assert (carried * wide[1:]).sum(axis=1).min() > -1e-4
        assert np.abs((wide * tangents).sum(axis=1)).max() < 1e-4


def test_a_break_in_the_backbone_is_left_open(view, tmp_path):
    path = write_pdb(tmp_path / "gap.pdb", np.delete(backbone(10, BETA), [4, 5], axis=0))
    covered = np.isfinite(view(path, "ribbon", size=(400, 100), **flat(10)).depth()).any(axis=0)
    assert covered[60:140].all() and covered[260:340].all()
    assert not covered[160:240].any()


def test_a_cyclic_chain_has_no_ends(view):
    viewer = view(
        shared("awkward/cyclic_peptide_1sfi.cif.gz"), {"style": "ribbon", "select": "chainID I"}
    )
    ((_, spline),) = viewer.world.query(Spline)
    start, end = spline.points[-17:-15], spline.points[-3:-1]
    np.testing.assert_allclose(start[:, :4], end[:, :4], atol=1e-4)
    np.testing.assert_allclose(np.abs((start[:, 4:7] * end[:, 4:7]).sum(axis=1)), 1, atol=1e-4)
