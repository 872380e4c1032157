import os
import subprocess
import sys

import numpy as np
import pytest
from oracles.probe_space import inside
from oracles.rays import flat, pixel_rays
from PIL import Image
from shapes import cage
from support import DEMO_PDB, DEMO_XTC, ROOT

from cavitas import viewer as viewer_module
from cavitas.components import Coordinates, Molecule
from cavitas.engine.display import palettes
from cavitas.engine.features.schemes import SCHEMES
from cavitas.engine.scene import ClipSpec, EffectsSpec

BALL = [[0, 0, 0, 2]]


def only(**switch):
    off = dict.fromkeys(["ambient_occlusion", "silhouettes", "antialias", "depth_cue"], False)
    return {"effects": EffectsSpec(**off | switch)}


def test_a_silhouette_runs_round_an_outline_and_nowhere_else(view):
    plain, lined = (
        view(BALL, "spacefill", scene=only(silhouettes=on), **flat(6)).image()
        for on in (False, True)
    )
    rows, columns = np.nonzero((plain != lined).any(axis=2))
    radii = np.hypot(rows + 0.5 - 60, columns + 0.5 - 80)
    assert len(radii) > 200 and radii.min() > 39.5 and radii.max() < 41.5


def test_the_depth_cue_fades_what_is_far(view):
    atoms, style = [[-3, 0, 20, 2], [3, 0, -20, 2]], {"style": "spacefill", "color": "#404040"}
    picture = view(atoms, style, scene=only(depth_cue=True), **flat(12)).image()
    assert picture[60, 110, 0] > picture[60, 50, 0] + 50


def test_a_still_is_antialiased_and_its_alpha_is_the_coverage(view):
    viewer = view(BALL, "spacefill", scene=only(antialias=True) | {"transparent": True}, **flat(6))
    depth = np.empty((120, 160), np.float32)
    picture = viewer.still(depth)
    alpha = picture[..., 3] / 255
    assert alpha.sum() == pytest.approx(np.pi * 40**2, rel=2e-3)
    assert 100 < np.sum((alpha > 0) & (alpha < 1)) < 350
    assert picture[alpha > 0, :3].min() > 60  # no dark fringe
    np.testing.assert_array_equal(depth, view(BALL, "spacefill", **flat(6)).depth())


def test_tiles_join_without_seams(view, monkeypatch):
    viewer = view(DEMO_PDB, "glass", size=(250, 170), scene={"effects": EffectsSpec()})
    depths = np.empty((2, 170, 250), np.float32)
    whole = viewer.still(depths[0]).astype(int)
    monkeypatch.setattr(viewer_module, "_TILE", 100)
    assert np.mean(np.abs(viewer.still(depths[1]) - whole) > 8) < 1e-3
    assert np.isclose(*depths, atol=0.02).mean() > 0.999


@pytest.mark.parametrize("style", ["spacefill", "surface"])
def test_a_clipping_plane_caps_exactly_what_it_cuts(view, style):
    atoms, camera = cage(), flat(18)
    clip = {"clip": ClipSpec(front=2.0, back=1.0, select="all")}
    depth = view(atoms, {"style": style, "cavities": True}, scene=clip, **camera).depth().ravel()
    points = pixel_rays((160, 120), **camera)[0] - (0, 0, 48)
    within = (np.linalg.norm(points[:, None] - atoms[:, :3], axis=2) < 1.7).any(axis=1)
    within = inside(points, atoms, 1.4) if style == "surface" else within
    assert np.mean((np.abs(depth - 48) < 0.04) != within) < 0.003
    assert depth.min() > 47.99 and depth[np.isfinite(depth)].max() < 51.01
    assert np.isinf(depth[60 * 160 + 80])


@pytest.mark.parametrize("style", ["ribbon", "cartoon", "tube", "sticks"])
def test_the_planes_follow_the_molecule(view, style):
    viewer = view(DEMO_PDB, style, scene={"clip": ClipSpec(front=0)}, size=(400, 300), **flat(50))
    before = viewer.depth()
    assert np.sum(before < before.min() + 0.03) > 20  # caps
    ((_, coordinates),) = viewer.world.query(Coordinates)
    coordinates.positions = coordinates.positions - np.float32([0, 0, 30])
    viewer.step()
    assert np.isclose(viewer.depth(), before + 30, atol=0.02).mean() > 0.999


@pytest.mark.parametrize("scheme", sorted(set(SCHEMES.all()) - {"values", "map"}))
@pytest.mark.parametrize("style", ["ribbon", "surface"])
def test_every_scheme_colours_and_has_a_legend(view, scheme, style):
    plain, explained = (
        view(
            DEMO_PDB,
            {"style": style, "color": scheme},
            size=(400, 200),
            trajectory=[DEMO_XTC] * (scheme == "rmsf"),
            scene={"legend": on},
        ).image()
        for on in (False, True)
    )
    changed = (plain != explained).any(axis=2)
    assert changed[:100, 280:].sum() > 200 and not changed[:, :270].any()


def test_a_surface_takes_the_colours_of_its_atoms(view):
    viewer = view(DEMO_PDB, {"style": "surface", "color": "hydrophobicity"}, **flat(50))
    topology = viewer.world.query(Molecule)[0][1].topology
    targets = viewer.world.resource(viewer_module.Graphics).targets
    ids = np.frombuffer(targets.ids.read(), np.uint32)
    albedo = np.frombuffer(targets.albedo.read(), np.uint8).reshape(-1, 4)[ids > 0, :3]
    names = topology.residue_names[topology.atom_residue[ids[ids > 0] - 1]]
    assert np.median(albedo[names == "ILE"], axis=0) == pytest.approx(
        palettes.WET_TO_OILY[2], abs=3
    )
    assert np.median(albedo[names == "ARG"], axis=0) == pytest.approx(
        palettes.WET_TO_OILY[0], abs=3
    )


@pytest.mark.parametrize("deficiency", ["protan", "deutan"])
def test_the_default_colours_stay_apart_for_the_colour_blind(deficiency):
    # Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
    matrix = {
        "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    }[deficiency]
    seen = np.clip((palettes.SECONDARY / 255) ** 2.2 @ np.transpose(matrix), 0, 1) ** (1 / 2.2)
    assert np.linalg.norm(seen - np.roll(seen, 1, axis=0), axis=1).min() > 0.25


SCENE = """
[[molecule]]
file = '{file}'
[[molecule.representation]]
style = "glass"
select = "chainID A"
[[molecule.representation]]
style = "cartoon"
select = "chainID B and resid 50:99"
[[molecule.representation]]
style = "tube"
select = "chainID B and resid 25:49"
opacity = 0.5
[[molecule.representation]]
style = "spacefill"
select = "chainID B and resid 1:12"
opacity = 0.7
[[molecule.representation]]
style = "surface"
select = "chainID B and resid 13:24"
[clip]
front = 9
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Mesa")
def test_opengl_4_1_draws_the_same_picture(cavitas, tmp_path):
    (scene := tmp_path / "scene.toml").write_text(SCENE.format(file=DEMO_PDB))
    options = "render", scene, "--size", "200x150", "-o"
    cavitas(*options, tmp_path / "new.png")
    old = os.environ | {"MESA_GL_VERSION_OVERRIDE": "4.1", "MESA_GLSL_VERSION_OVERRIDE": "410"}
    command = [sys.executable, ROOT / "main.py"]
    assert b"depth peeling" in subprocess.check_output([*command, "doctor"], env=old)
    subprocess.run([*command, *options, tmp_path / "old.png"], env=old, check=True)
    lists, peeled = (np.array(Image.open(tmp_path / name), int) for name in ("new.png", "old.png"))
    assert lists.std() > 20 and np.mean(np.abs(lists - peeled) > 3) < 2e-3
