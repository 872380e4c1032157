"""Contours against a Gaussian blob's closed form."""

import numpy as np
import pytest
from map_files import blob, blob_radius, grid_points

from cavitas import Map
from cavitas.engine.maps.contours import Zone, shell
from cavitas.engine.maps.levels import Level, levels_of, usual_level

SKEW = np.array([[0.3, 0, 0], [-0.15, 0.26, 0], [0.05, 0.04, 0.3]])
CENTRE = np.array([10.0, -20.0, 5.0])


def blob_map(shape=(61, 61, 61), sign=1):
    origin = CENTRE - 30 * SKEW.sum(axis=0)
    values = sign * blob(grid_points(shape, origin, SKEW), CENTRE)
    return Map(values.astype(np.float32), origin, SKEW)


def volume(contour):
    return np.linalg.det((contour.vertices - CENTRE)[contour.triangles]).sum() / 6


@pytest.mark.parametrize("sign", [1, -1])
def test_a_blobs_contour_is_its_sphere(sign):
    grid = blob_map(sign=sign)
    (level,) = levels_of(grid, None, sign * 0.3, both_signs=False)
    made = shell(grid, level, grid.extent, capped=True)
    outwards = (made.contour.vertices - CENTRE) / blob_radius(0.3)
    np.testing.assert_allclose(np.linalg.norm(outwards, axis=1), 1, atol=0.004)
    np.testing.assert_allclose(made.contour.normals, outwards, atol=0.02)
    assert volume(made.contour) == pytest.approx(4 / 3 * np.pi * blob_radius(0.3) ** 3, rel=0.01)


def test_a_surface_is_closed_where_the_box_cuts_it():
    grid = blob_map((61, 61, 30))  # its last voxels end half a step before the centre
    made = shell(grid, Level(0.3, False), grid.extent, capped=True)
    edges = np.sort(made.contour.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2))
    assert made.closed and set(np.unique(edges, axis=0, return_counts=True)[1]) == {2}
    height = blob_radius(0.3) - 0.15
    cap = np.pi * height**2 * (3 * blob_radius(0.3) - height) / 3
    assert volume(made.contour) == pytest.approx(cap, rel=0.02)


def test_a_zone_keeps_just_what_is_within_reach():
    grid = blob_map()
    points = CENTRE + np.random.default_rng(4).normal(0, 2.5, (5, 3))
    whole = shell(grid, Level(0.3, False), grid.extent).contour.vertices
    near = whole[np.linalg.norm(whole[:, None] - points, axis=2).min(axis=1) < 1.7]
    made = shell(grid, Level(0.3, False), Zone(points, 1.7)).contour
    assert 0 < len(near) == len(made.vertices) < len(whole) / 2
    np.testing.assert_allclose(np.sort(made.vertices, axis=0), np.sort(near, axis=0), atol=1e-4)
    assert np.linalg.norm(np.subtract(*made.vertices[made.lines.T]), axis=1).max() < 0.7
    for nowhere in (np.empty((0, 3)), CENTRE[None] + 500):
        assert not len(shell(grid, Level(0.3, False), Zone(nowhere, 2.0)).contour.vertices)


def test_a_crystals_contour_is_found_in_any_cell():
    box = blob_map()
    crystal = Map(np.roll(box.values, -30, (0, 1, 2)), np.zeros(3), SKEW, periodic=True)
    corner = 61 * np.array([3, -2, 1]) @ SKEW
    made = shell(crystal, Level(0.3, False), Zone(corner[None], 5.0)).contour
    assert volume(made) == pytest.approx(4 / 3 * np.pi * blob_radius(0.3) ** 3, rel=0.01)
    np.testing.assert_allclose(made.vertices.mean(axis=0), corner, atol=0.01)


def test_too_many_triangles_make_a_coarser_contour_in_the_same_place():
    grid = blob_map()
    made = shell(grid, Level(0.3, False), grid.extent, capped=True, most_triangles=2000)
    assert made.stride == 2 and len(made.contour.triangles) <= 2000
    radii = np.linalg.norm(made.contour.vertices - CENTRE, axis=1)
    np.testing.assert_allclose(radii, blob_radius(0.3), rtol=0.02)


def test_sigma_counts_from_the_mean():
    values = np.random.default_rng(5).normal(1000, 0.5, (20, 20, 20)).astype(np.float32)
    grid = Map(values, np.zeros(3), np.eye(3))
    high, low = levels_of(grid, 2.0, None, both_signs=True)
    assert (high.value, low.value) == pytest.approx((1001, 999), abs=0.03)
    assert low.below and not high.below


def test_a_mask_gets_a_level_between_its_two_values():
    grid = Map((blob_map().values > 0.1).astype(np.float32), np.zeros(3), SKEW)
    usual = usual_level(grid)
    (level,) = levels_of(grid, usual.sigma, usual.value, usual.both_signs)
    assert 0.3 < level.value < 0.7
