"""Maps in pictures, on the command line and in the window."""

import json
import threading
from dataclasses import replace

import numpy as np
import pytest
from driving import click, only, press, settle
from map_files import blob_radius, write_blob
from PIL import Image
from scipy.spatial.transform import Rotation
from support import DEMO_PDB, ROOT, pdb_line
from writers import atoms_of, write

from cavitas import Mesh, Spheres, Viewer, style
from cavitas.components import Contours, Coordinates, MapStyle, Molecule, OpenMap, Status
from cavitas.engine.core import Drop, KeyPress
from cavitas.engine.features.styles import STYLES
from cavitas.engine.maps import contours
from cavitas.engine.molecule import load
from cavitas.engine.runtime.errors import InputError
from cavitas.engine.scene import (
    CameraSpec,
    ClipSpec,
    EffectsSpec,
    MapSpec,
    MoleculeSpec,
    RepresentationSpec,
    SceneSpec,
    SuperposeSpec,
    read_scene,
)
from cavitas.systems.ui.panel.maps import is_idle

DENSITY = ROOT / "scenes" / "data" / "1hpv.ccp4.gz"
FRONT = CameraSpec((0, 0, 50), (0, 0, 0), (0, 1, 0), "orthographic", height=16)
PLAIN = EffectsSpec(False, False, False)
RADIUS = blob_radius(0.3)
FROM_MIDDLE = np.hypot(*(np.indices((160, 160)) - 79.5)) / 10  # Å


def shown(*maps, molecules=(), **keys):
    keys = {"camera": FRONT, "effects": PLAIN} | keys
    return Viewer(SceneSpec(molecules, maps=maps, **keys), size=(160, 160))


@pytest.fixture
def ball(tmp_path):
    return MapSpec(write_blob(tmp_path / "blob.mrc"), value=0.3)


@pytest.fixture
def atom(tmp_path):
    (tmp_path / "atom.pdb").write_text(pdb_line("O1", "LIG", 1, (0, 0, 0), element="O"))
    return MoleculeSpec(tmp_path / "atom.pdb", representations=(RepresentationSpec("spacefill"),))


def test_a_blob_is_drawn_as_its_sphere_and_capped_where_it_is_cut(ball):
    inner = FROM_MIDDLE < RADIUS - 0.3
    with shown(ball) as viewer:
        depth = viewer.depth()
    exact = 50 - np.sqrt(RADIUS**2 - FROM_MIDDLE[inner] ** 2)
    np.testing.assert_allclose(depth[inner], exact, atol=0.1)
    assert np.isfinite(depth).sum() / 100 == pytest.approx(np.pi * RADIUS**2, rel=0.02)
    with shown(ball, clip=ClipSpec(front=1)) as viewer:
        np.testing.assert_allclose(viewer.depth()[FROM_MIDDLE < 2.5], 49, atol=0.05)


def test_wires_lie_on_the_sphere_have_gaps_and_cast_no_outline(ball):
    with shown(replace(ball, style="mesh"), effects=EffectsSpec(False, True, False)) as viewer:
        depth = viewer.depth()
        picture = viewer.image()
    hit = np.isfinite(depth)
    np.testing.assert_allclose(np.hypot(FROM_MIDDLE[hit], depth[hit] - 50), RADIUS, atol=0.12)
    assert 0.2 < hit[FROM_MIDDLE < 2].mean() < 0.8
    assert (picture[~hit] == 255).all()


@pytest.mark.parametrize("look", [{}, {"style": "mesh"}, {"style": "mesh", "opacity": 0.5}])
def test_an_atom_is_seen_and_picked_through_its_map(ball, atom, look):
    with shown(replace(ball, **look), molecules=(atom,)) as viewer:
        picture = viewer.image().astype(int)
        red, _, blue = picture[FROM_MIDDLE < 1].mean(axis=0)
        assert red > blue
        red, _, blue = picture[np.abs(FROM_MIDDLE - 2.4) < 0.3].mean(axis=0)
        assert red < blue - 10
        for x in range(77, 83):
            assert "LIG" in click(viewer, x, 80, shift=True)


def test_a_difference_map_has_both_signs_unless_told_not_to(tmp_path):
    path = write_blob(tmp_path / "a.mrc", negative_at=(6, 0, 0))
    spec = MapSpec(path, value=0.5, color="#00ff00", negative_color="#ff0000")
    with shown(spec) as viewer:
        picture = viewer.image()
    assert (picture[80, 80].argmax(), picture[80, 140].argmax()) == (1, 0)
    assert picture[80, 140, 1] < 100
    with shown(replace(spec, both_signs=False)) as viewer:
        assert (viewer.image()[80, 140] == 255).all()


def test_a_map_moves_with_its_molecule(tmp_path):
    demo = load(DEMO_PDB)
    turned = Rotation.from_rotvec([1, 0.4, -2]).apply(demo.frames.first.astype(float)) + 30
    other = write(tmp_path / "turned.pdb", atoms_of(demo.topology, turned.round(3)))
    target = np.add(demo.frames.first[100], (0, 0, 7))
    nothing = (RepresentationSpec("sticks", hidden=True),)
    molecules = (
        MoleculeSpec(DEMO_PDB, representations=nothing),
        MoleculeSpec(other, representations=nothing, superpose=SuperposeSpec(1), offset=(0, 0, 7)),
    )
    spec = MapSpec(
        write_blob(tmp_path / "a.mrc", turned[100]), value=0.3, style="surface", molecule=2
    )
    camera = replace(FRONT, position=tuple(np.add(target, (0, 0, 50))), target=tuple(target))
    with shown(spec, molecules=molecules, camera=camera) as viewer:
        depth = viewer.depth()
    hit = np.isfinite(depth)
    assert hit.sum() > 2900
    np.testing.assert_allclose(np.hypot(FROM_MIDDLE[hit], depth[hit] - 50), RADIUS, atol=0.05)


def test_a_clipping_plane_follows_atoms_that_are_superposed_and_offset(tmp_path):
    demo = load(DEMO_PDB)
    turned = Rotation.from_rotvec([1, 0.4, -2]).apply(demo.frames.first.astype(float)) + 30
    other = write(tmp_path / "turned.pdb", atoms_of(demo.topology, turned.round(3)))
    molecules = (
        MoleculeSpec(DEMO_PDB, representations=(RepresentationSpec("sticks", hidden=True),)),
        MoleculeSpec(
            other,
            representations=(RepresentationSpec("spacefill"),),
            superpose=SuperposeSpec(1),
            offset=(0, 0, 6),
        ),
    )
    x, y, z = demo.frames.first[100].tolist()
    camera = replace(FRONT, position=(x, y, z + 50), target=(x, y, z))
    with shown(molecules=molecules, camera=camera, clip=ClipSpec(1, select="index 100")) as viewer:
        assert viewer.depth().min() == pytest.approx(50 - 6 / 2 - 1, abs=0.05)


def reach_from(viewer, text):
    """The farthest that the contour lies from those atoms."""
    atoms = only(viewer, Molecule).select(text, only(viewer, Coordinates))
    (mesh,) = only(viewer, Contours).meshes
    positions = only(viewer, Coordinates).positions[atoms]
    return np.linalg.norm(mesh.vertices[:, None] - positions, axis=2).min(axis=1).max()


def test_the_command_line(cavitas, tmp_path, ball):
    output = tmp_path / "a.png"
    assert cavitas("render", ball.file, "--value", 0.3, "-o", output, "--size", "80x80")[0] == 0
    drawn = np.array(Image.open(output)).min(axis=2) < 250
    assert drawn[40].sum() > 45 and not drawn[0].any()  # framed, with no molecule to go by
    status, text, _ = cavitas("info", DENSITY, DEMO_PDB, "--json")
    assert status == 0 and json.loads(text)["maps"][0]["at_atoms"] > 2
    assert (
        "holds none of the atoms"
        in cavitas("info", DEMO_PDB, write_blob(tmp_path / "far.mrc", (300, 0, 0)))[2]
    )
    assert (
        "no contour at 7"
        in cavitas("render", ball.file, "--value", 7, "-o", output, "--size", "8x8")[2]
    )
    (tmp_path / "hidden.toml").write_text('[[map]]\nfile = "blob.mrc"\nhidden = true')
    for arguments, words in (
        (("render", tmp_path / "hidden.toml", "-o", output), "every map is hidden"),
        (("render", DEMO_PDB, "--sigma", 1), "is for maps"),
        (("render", DEMO_PDB, DENSITY, "--around", "resname XYZ"), "matches no atom"),
        (("render", DEMO_PDB, tmp_path / "absent.ccp4"), "no such file"),
        (("cavities", DEMO_PDB, DENSITY), "is a map"),
        (("cavities", DENSITY), "is a map"),
    ):
        status, _, errors = cavitas(*arguments)
        assert status == 2 and words in errors


def test_dropping_keys_the_slider_undo_and_saving(desk, widgets, tmp_path):
    viewer = desk(DEMO_PDB, size=(480, 700))
    viewer.step(inputs=[Drop(DENSITY)])
    settle(viewer)
    usual = len(only(viewer, Contours).meshes[0].vertices)
    widgets(viewer, "Level", x=0.35)
    level = only(viewer, MapStyle).spec.sigma
    assert len(only(viewer, Contours).meshes[0].vertices) != usual
    for key, sigma in (("+", level + 0.1), ("-", level)):
        press(viewer, key)
        settle(viewer)
        assert only(viewer, MapStyle).spec.sigma == pytest.approx(sigma)
    grid = only(viewer, OpenMap).grid
    viewer.step(inputs=[KeyPress("z", ctrl=True)])
    settle(viewer)
    assert only(viewer, MapStyle).spec.sigma == pytest.approx(level + 0.1)
    assert only(viewer, OpenMap).grid is grid and reach_from(viewer, "ligand") > 5
    press(viewer, "l", "D")
    settle(viewer)
    assert reach_from(viewer, "ligand") <= 2
    viewer.save(tmp_path / "view.toml")
    (saved,) = read_scene(tmp_path / "view.toml").maps
    assert saved == MapSpec(DENSITY.resolve(), only(viewer, MapStyle).spec.sigma, around="focus")


def test_the_window_goes_on_while_a_contour_is_made(desk, ball, monkeypatch):
    viewer = desk(SceneSpec(maps=(ball,)), size=(320, 240))
    before = only(viewer, Contours)
    release = threading.Event()
    asked = []

    def held(grid, level, *rest, shell=contours.shell):
        asked.append(level.value)
        assert release.wait(60)
        return shell(grid, level, *rest)

    monkeypatch.setattr(contours, "shell", held)
    assert press(viewer, *"+++++") == "blob: 0.35"
    assert only(viewer, Contours) is before
    release.set()
    settle(viewer)
    assert asked == [0.31, 0.35]
    radii = np.linalg.norm(only(viewer, Contours).meshes[0].vertices, axis=1)
    np.testing.assert_allclose(radii, blob_radius(0.35), rtol=0.01)


def test_no_key_needs_a_molecule_and_a_model_joins_its_map(desk, atom):
    viewer = desk(DENSITY, size=(320, 240))
    for key in [key for binding in viewer.app.bindings for key in binding.keys]:
        if key not in ("q", "i", "r", "ctrl+o", "/", "ctrl+f"):  # those leave, or take the keys
            viewer.step(inputs=[KeyPress(key.removeprefix("ctrl+"), ctrl=key.startswith("ctrl+"))])
    settle(viewer)
    viewer.step(inputs=[Drop(DENSITY)])
    assert "open already" in viewer.world.resource(Status).message
    viewer.step(inputs=[Drop(atom.file)])
    settle(viewer)
    assert only(viewer, OpenMap).molecule == viewer.world.query(Molecule)[0][0]


def test_the_panel_offers_nothing_for_atoms_until_there_are_some(desk, ball, atom):
    viewer = desk(ball.file, size=(320, 240))

    def titles():
        return {each.title for each in viewer.app.sections if not is_idle(viewer.world, each)}

    assert titles() == {"Maps", "Picture", "Timings"}
    viewer.step(inputs=[Drop(atom.file)])
    settle(viewer)
    assert titles() >= {"Maps", "Layers", "Sequence"}


def test_a_dropped_map_that_misses_the_molecule_says_so(desk, atom, tmp_path):
    viewer = desk(atom.file, size=(320, 240))
    viewer.step(inputs=[Drop(write_blob(tmp_path / "far.mrc", (300, 0, 0)))])
    settle(viewer)
    assert "holds none of the atoms" in viewer.world.resource(Status).message


def test_a_style_may_return_a_mesh(atom):
    @style
    def plate(atoms):
        corners = atoms.positions[0] + [[-3, -2, 1], [3, -2, 1], [3, 2, 1], [-3, 2, 1]]
        return [Mesh(corners, [row]) for row in ((0, 1, 2), (0, 3, 2))]  # one faces away

    try:
        with shown(
            molecules=(replace(atom, representations=(RepresentationSpec("plate"),)),)
        ) as viewer:
            depth = viewer.depth()
            assert np.isfinite(depth).sum() == 60 * 40
            np.testing.assert_allclose(depth[np.isfinite(depth)], 49, atol=0.05)
            assert "LIG" in click(viewer, 90, 85)
    finally:
        STYLES.remove(plate)
    with pytest.raises(InputError, match="triangles holds 3"):
        Mesh(np.eye(3), [(0, 1, 3)])


def test_a_mesh_casts_as_much_shade_as_the_spheres_that_it_copies(atom):
    from trimesh.creation import icosphere

    ball = icosphere(2, 2.0)
    centres = [(4.5 * np.cos(angle), 4.5 * np.sin(angle), 3) for angle in np.arange(6) * np.pi / 3]
    meshes = [Mesh(ball.vertices + centre, ball.faces, closed=True) for centre in centres]
    shapes = []

    @style
    def ring(atoms):
        return shapes

    def brightness(wanted):
        shapes[:] = wanted
        layers = (*atom.representations, RepresentationSpec("ring"))
        molecule = replace(atom, representations=layers)
        with shown(molecules=(molecule,), effects=EffectsSpec(True, False, False, False)) as viewer:
            return viewer.image()[FROM_MIDDLE < 1.2, 0].mean()

    try:
        bare, among_spheres, among_meshes = map(brightness, ([], [Spheres(centres, 2)], meshes))
    finally:
        STYLES.remove(ring)
    assert bare - among_spheres > 5
    assert bare - among_meshes == pytest.approx(bare - among_spheres, rel=0.3)
