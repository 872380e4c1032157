"""Each pixel's colour, against the closed form at the place where that pixel reads the field."""

import numpy as np
import pytest
from oracles.rays import FRONT, flat
from shapes import cage, cluster
from support import DEMO_PDB, DEMO_XTC, pdb_line

from cavitas import CavitasError, Field, Molecule, Representation, Tint, Viewer, color_scheme, style
from cavitas.components import Clip, Coordinates, Graphics, SampledField, View
from cavitas.engine.features.primitives import Skin
from cavitas.engine.features.schemes import SCHEMES
from cavitas.engine.features.styles import STYLES
from cavitas.engine.gpu import Gpu, headless
from cavitas.systems.shared.legends import scales_of
from cavitas.systems.shared.painting import field_colors

RED = np.array([240, 30, 25])
BLUE = np.array([25, 55, 240])
YELLOW = np.array([217, 201, 92])
SLANTED = {"position": (20, 25, 40), "target": (0, 0, 0), "up": (0, 1, 0)}


def red_white_blue(values, end):
    shares = np.clip(values / end, -1, 1)[:, None]
    return 255 + abs(shares) * (np.where(shares < 0, RED, BLUE) - 255)


def pixels(viewer):
    """Of the opaque picture: each covered pixel's unlit colour, place and normal in the scene."""
    viewer.image()
    targets = viewer.world.resource(Graphics).targets
    view = viewer.world.resource(View)
    colors = np.frombuffer(targets.albedo.read(), np.uint8).reshape(-1, 4)[:, :3]
    geometry = np.frombuffer(targets.geometry.read(), np.float32).reshape(-1, 4)
    depths = geometry[:, 3:]
    rows, columns = np.indices(targets.size[::-1]).reshape(2, -1) + 0.5
    across = np.column_stack([columns, rows]) * view.plane[:2] + view.plane[2:]
    in_view = np.hstack([across * (1 if view.orthographic else depths), -depths])
    places = (in_view - view.matrix[:3, 3]) @ view.matrix[:3, :3]
    covered = depths[:, 0] > 0
    assert covered.sum() > 200
    normals = geometry[:, :3] @ view.matrix[:3, :3]
    return colors[covered].astype(float), places[covered], normals[covered]


def layer(viewer):
    return viewer.world.query(Representation)[0]


@pytest.fixture
def scheme():
    """Declare a field as a plugin would, and give its name."""
    declared = []

    def declare(*arguments, **settings):
        def trial(atoms):
            return Field("trial", *arguments, **settings)

        declared.append(color_scheme(trial))
        return "trial"

    yield declare
    for each in declared:
        SCHEMES.remove(each)


@pytest.fixture
def charged(tmp_path):
    """A PQR file of a cluster about the origin, and its potential by the sum over all pairs."""
    atoms = cluster(3, 40).round(3)
    atoms[:, :3] -= atoms[:, :3].mean(axis=0).round(3)
    charges = np.random.default_rng(1).choice([-0.5, 0.5], len(atoms))
    path = tmp_path / "cluster.pqr"
    path.write_text(
        "".join(
            f"ATOM {n} C{n} UNK 1 {x:.3f} {y:.3f} {z:.3f} {q} {radius:.3f}\n"
            for n, ((x, y, z, radius), q) in enumerate(zip(atoms, charges, strict=True))
        )
    )

    def potential(points, shift=0):
        squares = ((points[:, None] - atoms[:, :3] - shift) ** 2).sum(axis=2)
        return (332.0637 / 4 * charges / squares).sum(axis=1)

    return path, potential


@pytest.mark.parametrize("backend", ["cpu", "gpu"])
def test_each_pixel_has_the_potential_a_probes_radius_out(view, charged, backend):
    if backend == "gpu" and headless().ctx.version_code < 430:
        pytest.skip("needs compute shaders")
    file, potential = charged
    viewer = view(file, {"style": "surface", "color": "coulombic"}, backend=backend, **SLANTED)
    colors, places, normals = pixels(viewer)
    expected = red_white_blue(potential(places + 1.4 * normals), 10)
    assert expected.std() > 30
    assert abs(colors - expected).max() < 7  # which is 0.3 kcal/(mol·e)
    on_cpu = field_colors(viewer.world, layer(viewer)[0], places, normals)
    assert abs(colors - on_cpu).max() <= 2
    (scale,) = scales_of(viewer.world)
    assert (scale.title, scale.labels) == ("Coulomb, kcal/(mol·e)", ["−10", "0", "10"])


def test_the_range_and_the_offset_can_be_set_and_the_colours_follow_the_atoms(view, charged):
    file, potential = charged
    viewer = view(file, {"style": "surface", "color": "coulombic"}, **SLANTED)
    _, shown = layer(viewer)
    shown.color_range = (4, -4)
    shown.color_offset = 3.0
    ((_, coordinates),) = viewer.world.query(Coordinates)
    viewer.push(np.add(coordinates.positions, (2, 1, -3)))
    viewer.step()
    colors, places, normals = pixels(viewer)
    expected = red_white_blue(-potential(places + 3 * normals, (2, 1, -3)), 4)
    assert abs(colors - expected).max() < 17
    assert abs(colors - expected).mean() < 2


def test_a_trajectorys_frame_looks_the_same_however_it_was_reached(view):
    surface = {"style": "surface", "color": "coulombic", "select": "resid 20:35"}
    played = view(DEMO_PDB, surface, trajectory=[DEMO_XTC])
    grids = []
    for frame in (7, 3, 7):
        played.seek(frame)
        played.step()
        grids.append(played.world.query(SampledField)[0][1].grid.values)
    assert np.array_equal(grids[0], grids[2])
    assert not np.array_equal(grids[0], grids[1])


def test_a_skin_reads_inwards_and_no_further_than_its_middle(view, scheme):
    @style(color=scheme(lambda points: points[:, 2], -4, 4, offset=1.4))
    def hollows(atoms):
        return [Skin([[-4, 0, 0]], 3.0, colors="#00ff00"), Skin([[4, 0, 0]], 1.0)]

    try:
        viewer = view([[0, 0, 0, 1.0]], "hollows", **flat(14))
        colors, places, normals = pixels(viewer)
    finally:
        STYLES.remove(hollows)
    heights = np.where(places[:, 0] < 0, 1.6 * normals[:, 2], 0)
    assert abs(colors - red_white_blue(heights, 4)).max() <= 2


def test_a_cavitys_wall_reads_into_the_cavity(view, scheme):
    color = scheme(lambda points: np.linalg.norm(points, axis=1) - 3, -2, 2, offset=1.4)
    viewer = view(cage(), {"style": "surface", "color": color, "cavities": True}, **flat(20))
    viewer.world.insert(Clip(front=0.0))
    viewer.step()
    colors, places, normals = pixels(viewer)
    wall = (np.linalg.norm(places, axis=1) < 5) & (places[:, 2] < -1)
    expected = red_white_blue(np.linalg.norm(places + 1.4 * normals, axis=1) - 3, 2)
    assert wall.sum() > 200
    assert abs(colors - expected)[wall].max() < 5
    assert [scale.title for scale in scales_of(viewer.world)] == ["trial"]


@pytest.fixture(params=["the CPU's lists", "the GPU's lists"])
def each_path(request, monkeypatch):
    on_gpu = "GPU" in request.param
    if on_gpu and headless().ctx.version_code < 430:
        pytest.skip("needs storage buffers")
    monkeypatch.setattr(Gpu, "keeps_lists", on_gpu)


def test_a_clear_skin_reads_inwards_on_every_path(view, scheme, each_path):
    centres = np.array([[-2, 0, 0], [2, 0, 0], [0, 3, 0]])

    def depth(points):
        return np.linalg.norm(points[:, None] - centres, axis=2).min(axis=1) - 2.6

    @style(color=scheme(depth, -0.1, 0.1, offset=1.4), opacity=0.6)
    def hollow(atoms):
        return Skin(centres, 3.0)

    try:
        viewer = view([[0, 0, 0, 1.0]], "hollow", **flat(14))
        by_field = viewer.image().astype(int)
        layer(viewer)[1].color = "#f01e19"
        viewer.step()
        assert by_field.std() > 20
        assert abs(viewer.image() - by_field).max() <= 2
    finally:
        STYLES.remove(hollow)


def test_clear_surfaces_have_the_fields_colours_on_every_path(view, scheme, each_path):
    atoms = cluster(3, 40)
    atoms[:, :3] += (30, 0, 0) - atoms[:, :3].mean(axis=0)
    camera = flat(20, position=(30, 0, 50), target=(30, 0, 0))
    color = scheme(lambda points: points[:, 0] - 30, -0.1, 0.1)
    viewer = view(
        atoms, {"style": "surface", "color": color, "opacity": 0.6, "cavities": False}, **camera
    )
    both = viewer.image().astype(int)
    for plain, side in (("#f01e19", np.s_[:, :78]), ("#1937f0", np.s_[:, 82:])):
        layer(viewer)[1].color = plain
        viewer.step()
        assert both[side].std() > 20
        assert abs(viewer.image() - both)[side].max() <= 2


def test_atoms_have_the_value_at_their_centres_and_tints_win(view, scheme):
    color = scheme(lambda points: points[:, 0], -4, 4)
    atoms = [[-3, 0, 0, 1.5], [2, 0, 0, 1.5]]
    viewer = view(atoms, {"style": "spacefill", "color": color}, **flat(10))
    colors, places, _ = pixels(viewer)
    assert abs(colors - red_white_blue(np.where(places[:, 0] < 0, -3, 2), 4)).max() <= 1

    layer(viewer)[1].style = "surface"
    viewer.world.add(viewer.world.query(Molecule)[0][1].residues[0], Tint((0, 1, 0)))
    viewer.step()
    colors, places, _ = pixels(viewer)
    assert (colors[places[:, 0] < -1] == (0, 255, 0)).all()
    assert abs(colors - red_white_blue(places[:, 0], 4))[places[:, 0] > 0].max() <= 2


def test_an_assemblys_potential_is_that_of_all_its_copies(view, tmp_path):
    remark = "REMARK 350 BIOMOLECULE: 1\nREMARK 350 APPLY THE FOLLOWING TO CHAINS: A\n"
    for number, (sign, shift) in enumerate([(-1, 2.5), (1, -2.5)], start=1):
        for row, (x, y, z) in enumerate(np.diag([sign, sign, 1.0])):
            remark += (
                f"REMARK 350   BIOMT{row + 1} {number:3d}{x:10.6f}{y:10.6f}{z:10.6f}"
                f"     {shift * (row == 0):10.5f}\n"
            )
    (file := tmp_path / "two.pdb").write_text(
        remark + pdb_line("CL", "CL", 1, (0, 1, 0), "A", "CL")
    )
    surface = {"style": "surface", "color": "coulombic", "select": "all"}
    viewer = view(file, surface, assembly="1", **flat(12))
    layer(viewer)[1].color_range = (-20, 20)
    viewer.step()
    colors, places, normals = pixels(viewer)
    squares = ((places + 1.4 * normals)[:, None] - [(2.5, -1, 0), (-2.5, 1, 0)]) ** 2
    expected = red_white_blue((-83.016 / squares.sum(axis=2)).sum(axis=1), 20)
    assert abs(colors - expected).max() < 4


def write_dx(path, function, origin, steps, counts, comment=""):
    points = origin + np.indices(counts).reshape(3, -1).T @ steps
    sizes = " ".join(map(str, counts))
    path.write_text(
        f"# {comment}\nobject 1 class gridpositions counts {sizes}\n"
        + "origin {} {} {}\n".format(*origin)
        + "".join("delta {} {} {}\n".format(*step) for step in steps)
        + f"object 2 class gridconnections counts {sizes}\n"
        + f"object 3 class array type double rank 0 items {len(points)} data follows\n"
        + "\n".join(map(str, function(points)))
        + "\n"
    )
    return path


def slope(points):
    return points @ (0.5, -0.3, 0.2)


@pytest.mark.parametrize("offset", [None, (5.0, -2.0, 1.0)])
def test_a_skew_map_colours_its_molecule_and_is_yellow_where_it_ends(
    tmp_path, charged, caplog, offset
):
    steps = np.array([[1.5, 0, 0], [0, 1.2, 0], [0, 0.4, 1.1]])
    origin = np.array([-21.0, -30, -20])
    write_dx(tmp_path / "pot.dx", slope, origin, steps, (17, 40, 36), "POTENTIAL (kT/e)")
    (scene := tmp_path / "scene.toml").write_text(
        f"format = 1\n[[molecule]]\nfile = '{charged[0]}'\n"
        + (f"offset = {list(offset)}\n" if offset else "")
        + '[[molecule.representation]]\nstyle = "surface"\ncolor = "map:pot"\n'
        + '[[map]]\nfile = "pot.dx"\nhidden = true\n[effects]\nantialias = false\n'
    )
    with Viewer(scene, size=(160, 120)) as viewer:
        viewer.step()
        colors, places, normals = pixels(viewer)
        titles = [scale.title for scale in scales_of(viewer.world)]
    read = places + 1.4 * normals - (offset or 0)
    assert abs(colors - red_white_blue(slope(read), 5))[read[:, 0] < 2.98].max() <= 2
    assert (read[:, 0] > 3.02).sum() > 100
    assert (colors[read[:, 0] > 3.02] == YELLOW).all()
    assert titles == ["pot, kT/e", "outside the map"]
    assert caplog.text.count("has no value, and is yellow") == 1


def test_a_field_with_no_range_gets_one_that_suits_the_surface(view, scheme):
    color = scheme(lambda points: 100 + points[:, 0])
    viewer = view([[0, 0, 0, 3.0]], {"style": "surface", "color": color}, **FRONT)
    labels = [float(label) for label in scales_of(viewer.world)[0].labels]
    assert labels == pytest.approx([97, 100, 103], abs=0.35)


def test_colouring_by_a_map_needs_one(view):
    viewer = view([[0, 0, 0, 3.0]], "surface")
    layer(viewer)[1].color = "map"
    with pytest.raises(CavitasError, match="No map is open"):
        viewer.step()
