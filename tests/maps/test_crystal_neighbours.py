"""A crystal's map beside its model: whose density is drawn, and whether the two agree."""

import numpy as np
import pytest
from driving import only, press, settle
from map_files import cell_edges, grid_points, write_ccp4
from scipy.spatial.distance import cdist
from support import pdb_line, shared

from cavitas import Map, Viewer
from cavitas.components import Contours
from cavitas.engine.maps.grids import Block
from cavitas.engine.maps.neighbours import territory
from cavitas.engine.scene import MapSpec, MoleculeSpec, SceneSpec

CELL = (16, 18, 20, 90, 104, 90)
EDGES = cell_edges(*CELL)
SHAPE = (32, 36, 40)
LATTICE = (np.indices((5, 5, 5)).reshape(3, -1).T - 2) @ EDGES
BUILT = np.array([[3.0, 4, 4], [4.4, 4, 4]])
UNBUILT = np.array([[3.0, 4, 9]])  # 5 Å from the model


def with_copies(points):
    """In P 1 21 1, whose other operator is -x, y + 1/2, -z."""
    cell = np.vstack([points, points * (-1, 1, -1) + EDGES[1] / 2])
    return (cell[:, None] + LATTICE).reshape(-1, 3)


@pytest.fixture(scope="module")
def crystal(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crystal")
    points = grid_points(SHAPE, 0, EDGES / np.array(SHAPE)[:, None]).reshape(-1, 3)
    peaks = with_copies(np.vstack([BUILT, UNBUILT]))
    peaks = peaks[np.linalg.norm(peaks - EDGES.sum(axis=0) / 2, axis=1) < 22]
    values = np.exp(-cdist(points, peaks, "sqeuclidean")).sum(axis=1).reshape(SHAPE)
    for name, atoms in (("built", BUILT), ("astray", np.add(BUILT, (0, 4, 0)))):
        lines = [
            pdb_line(f"C{row}", "LIG", 1, place, element="C") for row, place in enumerate(atoms)
        ]
        (folder / f"{name}.pdb").write_text("\n".join(lines))
    write_ccp4(folder / "density.ccp4", values, CELL, group=4)
    return folder


def drawn(viewer):
    (mesh,) = only(viewer, Contours).meshes
    return mesh


@pytest.mark.parametrize("style", ["mesh", "surface"])
def test_each_peak_is_drawn_once_whether_it_is_built_or_not(crystal, style):
    spec = MapSpec(crystal / "density.ccp4", value=0.4, style=style)
    scene = SceneSpec((MoleculeSpec(crystal / "built.pdb"),), maps=(spec,))
    with Viewer(scene, size=(32, 32)) as viewer:
        viewer.image()
        mesh = drawn(viewer)
    distances = cdist(mesh.vertices, np.vstack([BUILT, UNBUILT]))
    assert distances.min(axis=1).max() < 1.35  # the waist between two atoms has a radius of 1.27
    assert distances.min(axis=0).max() < 1.2
    assert mesh.closed == (style == "surface")


def test_a_focus_brings_the_neighbours_density(desk, crystal):
    maps = (MapSpec(crystal / "density.ccp4"),)
    viewer = desk(SceneSpec((MoleculeSpec(crystal / "built.pdb"),), maps=maps), size=(320, 240))
    alone = len(drawn(viewer).vertices)
    press(viewer, "l")
    settle(viewer)
    assert len(drawn(viewer).vertices) == pytest.approx(2 * alone, rel=0.1)


def in_p31(x, y, z):
    return [(x, y, z), (-y, x - y, z + 1 / 3), (y - x, -x, z + 2 / 3)]


@pytest.mark.parametrize(
    ("group", "cell", "images"),
    [
        ("P 1", (15, 17, 19, 70, 100, 115), lambda *place: [place]),
        ("P 31", (24, 24, 20, 90, 90, 120), in_p31),
    ],
)
def test_a_territory_agrees_with_brute_force(group, cell, images):
    random = np.random.default_rng(0)
    model = random.normal((-31, 8, 50), 2, (6, 3))
    edges = cell_edges(*cell)
    grid = Map(np.zeros((30,) * 3, np.float32), np.zeros(3), edges / 30, True, space_group=group)
    block, is_own = territory(grid, grid.block_around(model, 7), model)
    in_cell = np.vstack([images(*place) for place in model @ np.linalg.inv(edges)]) % 1
    cells = np.indices((13, 13, 13)).reshape(3, -1).T - 6
    everywhere = (in_cell[:, None] + cells).reshape(-1, 3) @ edges
    for index in random.integers(block.shape, size=(400, 3)):
        point = [grid.positions(index + block.start)]
        behind = cdist(point, model).min() - cdist(point, everywhere).min()
        if behind < 1e-6 or behind > 1:
            assert is_own[tuple(index)] == (behind < 1)
    assert 0.02 < is_own.mean() < 0.9


def test_a_model_that_overfills_the_cell_keeps_its_whole_box():
    grid = Map(np.zeros((8, 8, 8), np.float32), np.zeros(3), np.eye(3), periodic=True)
    block = Block((0, 0, 0), (40, 40, 40))
    assert territory(grid, block, np.random.default_rng(0).uniform(0, 40, (500, 3))) is block


def test_a_model_outside_its_density_is_told(cavitas, crystal):
    assert not cavitas("info", crystal / "built.pdb", crystal / "density.ccp4")[2]
    assert "belong together" in cavitas("info", crystal / "astray.pdb", crystal / "density.ccp4")[2]


def test_real_maps_are_told_from_another_crystals(cavitas):
    maps = shared("maps/3nzd.ccp4.gz"), shared("maps/3nzd_diff.ccp4.gz")
    assert not cavitas("info", shared("maps/3nzd.cif.gz"), *maps)[2]
    assert cavitas("info", shared("maps/3pqr.pdb.gz"), *maps)[2].count("belong together") == 1
