"""The CPU's lists, fed by a storage buffer or by peeling, against the GPU's own."""

import numpy as np
import pytest
from oracles.rays import flat
from shapes import cage
from support import DEMO_PDB, ROOT, pdb_line

from cavitas import Shapes, Viewer
from cavitas.components import Graphics
from cavitas.engine.gpu import Gpu, headless
from cavitas.engine.gpu import sorted as sorted_lists
from cavitas.engine.gpu.casting import tiles
from cavitas.engine.molecule import load
from cavitas.engine.runtime.errors import GraphicsError

GLASS = {"style": "surface", "opacity": 0.35}
BEAD = ROOT / "tests" / "compatibility" / "programs" / "bead"


@pytest.fixture
def agree(monkeypatch):
    """Draws a viewer in the three ways, and compares colours, outlines and what a click finds."""
    if headless().ctx.version_code < 430:
        pytest.skip("needs storage buffers")

    def drawn(viewer, keeps_lists, peels):
        monkeypatch.setattr(Gpu, "keeps_lists", keeps_lists)
        monkeypatch.setattr(Gpu, "captures", not peels)
        graphics = viewer.world.resource(Graphics)
        graphics.retries += 1
        image = viewer.image().astype(int)
        return image, np.frombuffer(graphics.targets.ids.read(), np.uint32)

    def compare(viewer, share=1e-3):
        expected, expected_ids = drawn(viewer, True, False)
        assert expected.std() > 3
        for peels in (False, True):
            image, ids = drawn(viewer, False, peels)
            assert np.mean(np.abs(image - expected).max(axis=2) > 3) < share, f"{peels=}"
            assert np.mean(ids != expected_ids) < share

    return compare


def scene_with(tmp_path, styles, rest="", file=DEMO_PDB):
    layers = "".join(f"[[molecule.representation]]\n{style}\n" for style in styles)
    path = tmp_path / "scene.toml"
    path.write_text(f"format = 1\n[[molecule]]\nfile = '{file}'\n{layers}{rest}\n")
    return path


@pytest.mark.parametrize(
    ("styles", "rest"),
    [
        (['style = "glass"'], ""),
        (['style = "glass"'], "[clip]\nfront = 4\nback = 6"),
        (['style = "glass"'], '[focus]\nselect = "ligand"'),
        (['style = "surface"'], '[focus]\nselect = "ligand"'),
        (
            [
                'style = "surface"\nopacity = 0.3\nselect = "chainID A"\ncolor = "element"',
                'style = "surface"\nopacity = 0.6\nexponent = 2\nselect = "chainID B"',
                'style = "ribbon"\nopacity = 0.5',
                'style = "ball_and_stick"\nopacity = 0.7\nselect = "ligand"',
                'style = "spacefill"\nselect = "resid 20:30"',
            ],
            '[camera]\nprojection = "orthographic"',
        ),
        (
            ['style = "spacefill"\nopacity = 0.2', 'style = "sticks"\nopacity = 0.6'],
            "[clip]\nfront = 4\nback = 6",
        ),
    ],
    ids=["glass", "clipped", "focus", "opaque in focus", "mixed", "clipped solids"],
)
def test_scenes_with_all_effects(agree, tmp_path, styles, rest):
    with Viewer(scene_with(tmp_path, styles, rest), size=(200, 150)) as viewer:
        agree(viewer, 2e-3)


@pytest.mark.parametrize("seed", range(4))
def test_from_anywhere_inside_a_molecule(agree, view, seed):
    """Patches then straddle the near plane, and each covers many bundles of rays."""
    random = np.random.default_rng(seed)
    place = random.choice(load(DEMO_PDB).frames.first) + random.normal(0, 1, 3)
    camera = {"position": tuple(place), "target": tuple(place + random.normal(0, 5, 3))}
    agree(view(DEMO_PDB, GLASS | {"color": "element"}, fov=90, **camera))


@pytest.mark.parametrize("seed", range(3))
def test_bonds_and_atoms_from_close_up(agree, view, seed):
    random = np.random.default_rng(seed)
    target = random.choice(load(DEMO_PDB).frames.first)
    camera = {"position": tuple(target + random.normal(0, 3, 3)), "target": tuple(target)}
    agree(view(DEMO_PDB, {"style": "ball_and_stick", "opacity": 0.5}, fov=60, **camera), 2e-3)


def test_molecules_that_lie_far_apart(agree, view):
    """Depths are then coarse, which must neither open holes nor keep peeling from ending."""
    atoms = np.vstack([cage(5, 70, (600, 500, 620)), cage(5, 70, (-600, -500, -620))])
    camera = {"position": (612.5, 515.0, 635.5), "target": (600.0, 500.0, 620.0)}
    viewer = view(atoms, GLASS, {"style": "spacefill", "opacity": 0.2}, **camera)
    viewer.world.spawn(Shapes(BEAD, [(603, 503, 623, 0.5)], {"u_size": 3.0}, opacity=0.4))
    agree(viewer, 3e-3)


def test_an_assemblys_copies(agree, view, tmp_path):
    lines = ["REMARK 350 BIOMOLECULE: 1\n", "REMARK 350 APPLY THE FOLLOWING TO CHAINS: A\n"]
    for copy, angle in enumerate(np.radians([0, 70, 160]), start=1):
        cosine = np.cos(angle)
        sine = np.sin(angle)
        for row, (x, y, z) in enumerate([(cosine, 0, sine), (0, 1, 0), (-sine, 0, cosine)], 1):
            numbers = f"{x:10.6f}{y:10.6f}{z:10.6f}{2.0 * copy:15.5f}"
            lines.append(f"REMARK 350   BIOMT{row} {copy:3d}{numbers}\n")
    atoms = cage(4, 45, (14, 0, 0))[:, :3]
    lines += [pdb_line("X", "UNL", n, xyz, "A", "C") for n, xyz in enumerate(atoms)]
    (path := tmp_path / "copies.pdb").write_text("".join(lines))
    agree(view(path, GLASS, assembly="1"))


SKINS = """
from cavitas import style
from cavitas.engine.features.primitives import Skin

@style()
def blobs(atoms):
    yield Skin(atoms.positions[:30], 2.5, colors=(1, 0, 0))
    yield Skin(atoms.positions[20:70], 2.0, colors=(0, 0.5, 1))
"""


def test_skins_within_glass(agree, tmp_path):
    (plugin := tmp_path / "blobs.py").write_text(SKINS)
    scene = scene_with(tmp_path, ['style = "glass"', 'style = "blobs"\nopacity = 0.6'])
    with Viewer(scene, size=(200, 150), plugins=[plugin]) as viewer:
        agree(viewer)


def test_a_plugins_shapes_that_ignore_the_wanted_depths(agree, view):
    viewer = view(cage(5, 70), GLASS, **flat(20))
    beads = [(x / 4, 0, x, (x + 8) / 16) for x in range(-8, 9, 2)]
    plain = viewer.image()
    viewer.world.spawn(Shapes(BEAD, beads, {"u_size": 3.0}, opacity=0.4))
    assert np.mean(viewer.image() != plain) > 0.02
    agree(viewer)


def test_a_picture_of_more_tiles_and_hits_than_are_held_at_a_time(agree, view, monkeypatch):
    monkeypatch.setattr(sorted_lists, "_TILES", 2)
    monkeypatch.setattr(sorted_lists, "_LINES", 16)
    monkeypatch.setattr(sorted_lists, "_CAPTURED_PIXELS", 40_000)
    agree(view(DEMO_PDB, GLASS, {"style": "ribbon", "opacity": 0.5}, size=(301, 203)))


def test_a_tile_with_too_many_hits_is_split_until_a_row_has(view, monkeypatch):
    styles = GLASS, {"style": "ribbon", "opacity": 0.5}
    monkeypatch.setattr(Gpu, "keeps_lists", False)
    expected = view(DEMO_PDB, *styles).image()
    monkeypatch.setattr(tiles, "MOST_TEXELS", 2000)
    np.testing.assert_array_equal(view(DEMO_PDB, *styles).image(), expected)
    monkeypatch.setattr(tiles, "MOST_TEXELS", 100)
    with pytest.raises(GraphicsError, match="too many layers"):
        view(DEMO_PDB, *styles).image()


def test_a_surface_built_on_the_gpu_is_drawn_there(agree, view):
    viewer = view(cage(5, 70), GLASS, backend="gpu", **flat(20))
    expected = view(cage(5, 70), GLASS, **flat(20)).image().astype(int)
    assert np.mean(np.abs(viewer.image() - expected) > 3) < 1e-3
