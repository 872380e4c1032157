"""The ray-cast surface against a brute-force distance to the space open to the probe."""

import numpy as np
import pytest
from oracles.probe_space import first_hits
from oracles.rays import FRONT, flat, misfit, pinholes, pixel_rays
from shapes import cluster, lattice, moved
from support import DEMO_PDB

from cavitas.engine.molecule import load


def centred(atoms):
    return atoms - [*atoms[:, :3].mean(axis=0), 0]


def protein(count):
    molecule = load(DEMO_PDB)
    return centred(np.column_stack([molecule.frames.read(0), molecule.topology.radii])[:count])


CASES = {
    "protein": (protein(400), 1.4, FRONT | {"fov": 35}),
    "protein, orthographic": (protein(400), 1.4, flat(30)),
    "protein, close and wide": (protein(400), 1.4, FRONT | {"position": (3, 4, 17), "fov": 100}),
    "small probe": (protein(150), 0.5, flat(22)),
    "large probe": (centred(cluster(2, 25, 0.01)), 4.0, flat(20)),
    "singularities": (centred(cluster(5, 60, 0.008)), 1.4, flat(22)),
    "spindle": (np.array([[-2.9, 0, 0.3, 1.7], [2.8, 0.5, 0, 1.6]]), 1.4, flat(7)),
    "ring along its axis": (np.array([[0, 0, 2, 1.0], [0, 0, -1, 2.5]]), 1.4, flat(6)),
    "lattice face on": (centred(lattice(3, 3.9)), 1.4, flat(13)),
    "lattice": (centred(moved(lattice(3, 4.5), 1)), 1.4, FRONT | {"fov": 20}),
}


@pytest.mark.parametrize("name", CASES)
def test_depth_matches_brute_force(view, name):
    atoms, probe, camera = CASES[name]
    style = {"style": "surface", "probe": probe, "cavities": True}
    depth = view(atoms, style, size=(120, 90), **camera).depth()
    origins, directions, rate = pixel_rays((120, 90), **camera)
    errors = misfit(depth, first_hits(origins, directions, atoms, probe) * rate)
    assert np.mean(errors < 0.05) >= 0.998
    assert np.median(errors) < 0.002


@pytest.mark.parametrize("name", CASES)
def test_no_pinholes(view, name):
    """A pixel far behind its neighbours must be a real hole, through which brute force sees too."""
    atoms, probe, camera = CASES[name]
    depth = view(atoms, {"style": "surface", "probe": probe}, size=(1200, 900), **camera).depth()
    rows, columns = pinholes(depth).T
    origins, directions, rate = (
        part[rows * 1200 + columns] for part in pixel_rays((1200, 900), **camera)
    )
    expected = first_hits(origins, directions, atoms, probe) * rate
    np.testing.assert_allclose(depth[rows, columns], expected, atol=0.05)


def test_far_coordinates_and_a_far_camera_open_no_seams(view):
    atoms, shift = protein(400), np.array([9000, -9000, 9000])
    near = view(atoms, "surface", size=(600, 450), **flat(30)).depth()
    camera = flat(30, position=(9000, -9000, 14000), target=tuple(shift))
    far = view(atoms + np.append(shift, 0), "surface", size=(600, 450), **camera).depth()
    assert np.mean(misfit(far - 4950, near.ravel()) < 0.05) > 0.995
    assert len(pinholes(far)) <= len(pinholes(near))
