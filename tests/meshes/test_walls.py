"""The shape of a surface's mesh. Its volume is made to fit, and so is no evidence of that."""

import numpy as np
import pytest
from scipy.spatial import KDTree
from shapes import cage, cluster
from solids import is_closed, volume, welded

from cavitas.engine.surface import OUTER, build_surface, meshes

PROBES = list(enumerate((0.3, 0.8, 1.4, 3.0)))  # each after a seed


def probe_centres(atoms, probe):
    """By brute force: points about 0.06 Å apart at which the probe touches and overlaps no atom."""
    found = []
    for row, (*centre, radius) in enumerate(atoms):
        reach = radius + probe
        points = cage(reach, int(3500 * reach**2), centre)[:, :3]
        for other in np.delete(atoms, row, axis=0):
            points = points[np.linalg.norm(points - other[:3], axis=1) >= other[3] + probe]
        found.append(points)
    return np.vstack(found)


@pytest.mark.parametrize(("seed", "probe"), PROBES)
def test_the_wall_lies_a_probes_radius_from_the_probes_centres(seed, probe):
    atoms = cluster(seed, 10, 0.04)
    mesh = meshes.triangulate(build_surface(atoms[:, :3], atoms[:, 3], probe), OUTER)
    middles = mesh.vertices[mesh.triangles].mean(axis=1)
    places = np.vstack([mesh.vertices, middles])[::5]
    errors = np.abs(KDTree(probe_centres(atoms, probe)).query(places)[0] - probe)
    assert np.median(errors) < 0.015
    assert np.quantile(errors, 0.99) < 0.1


@pytest.mark.parametrize(("seed", "probe"), PROBES)
def test_every_region_is_closed_even_when_rounded_and_lies_on_its_atoms(seed, probe):
    atoms = cluster(seed, 40, 0.04)
    surface = build_surface(atoms[:, :3], atoms[:, 3], probe)
    for region in range(surface.cavity_count + 1):
        mesh = meshes.triangulate(surface, region)
        assert is_closed(welded(mesh.vertices.round(4), mesh.triangles))
        gaps = np.linalg.norm(mesh.vertices[:, None] - atoms[:, :3], axis=2) - atoms[:, 3]
        assert -0.1 < gaps.min() < 0.03


@pytest.mark.parametrize("apart", [4.0, 600.0, 5000.0])
def test_atoms_that_lie_apart_are_each_a_true_sphere(apart, caplog):
    centres = apart * np.array([(0, 0, 0), (2, 2, 2), (2, 0, 2), (2, 0, 0), (-2, 1, 1)])
    radii = np.array([1.2, 1.5, 1.7, 1.8, 2.0])
    mesh = meshes.triangulate(build_surface(centres, radii), OUTER)
    distances, nearest = KDTree(centres).query(mesh.vertices)
    assert set(nearest) == set(range(5))
    assert distances == pytest.approx(radii[nearest], abs=0.02)
    assert is_closed(welded(mesh.vertices.astype(np.float32), mesh.triangles))
    assert not caplog.text


def test_a_coarse_grid_is_warned_of_though_the_volume_fits(monkeypatch, caplog):
    atoms = cluster(0, 100, 0.04)
    surface = build_surface(atoms[:, :3], atoms[:, 3])
    fine = meshes.triangulate(surface, OUTER)
    assert not caplog.text
    monkeypatch.setattr(meshes, "_MOST_POINTS", 2000)
    coarse = meshes.triangulate(surface, OUTER)
    assert volume(coarse.vertices, coarse.triangles) == pytest.approx(
        volume(fine.vertices, fine.triangles), rel=0.01
    )
    assert "has lost detail" in caplog.text
