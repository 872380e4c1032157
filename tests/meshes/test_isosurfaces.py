"""Contours against a Gaussian's closed form, and their topology on noise."""

import numpy as np
import pytest
from solids import is_closed, open_edges, volume

from cavitas.engine.isosurfaces import contour
from cavitas.engine.runtime.errors import InputError

SKEW = np.array([[0.2, 0, 0], [0.07, 0.22, 0], [-0.04, 0.05, 0.18]])


def noise(seed, size=14):
    return np.random.default_rng(seed).normal(size=(size, size + 1, size + 2))


@pytest.mark.parametrize("axes", [np.eye(3) * 0.2, SKEW, SKEW[::-1]])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_gaussian_gives_its_sphere(axes, sign):
    centre = np.array([5.0, -7.0, 11.0])
    offsets = (np.moveaxis(np.indices((50, 50, 50)), 0, -1) - 24.3) @ axes
    values = sign * np.exp(-(offsets**2).sum(axis=-1) / 8)
    radius = np.sqrt(-8 * np.log(0.3))
    found = contour(values, sign * 0.3, centre + offsets[0, 0, 0], axes, below=sign < 0)
    outwards = (found.vertices - centre) / radius
    assert np.linalg.norm(outwards, axis=1) == pytest.approx(1, abs=2e-3)
    assert np.abs(found.normals - outwards).max() < 0.02
    assert is_closed(found.triangles)
    enclosed = volume(found.vertices, found.triangles)
    assert enclosed == pytest.approx(4 / 3 * np.pi * radius**3, rel=5e-3)


@pytest.mark.parametrize("seed", range(4))
def test_noise_has_no_cracks_even_with_values_on_the_level(seed):
    values = np.pad(np.round(noise(seed, 24) * 3), 1, constant_values=-9)
    found = contour(values, 0)
    assert is_closed(found.triangles)
    crossed = sum(np.count_nonzero(np.diff(values > 0, axis=axis)) for axis in range(3))
    assert len(np.unique(found.vertices, axis=0)) == len(found.vertices) == crossed
    assert np.linalg.norm(found.normals, axis=1) == pytest.approx(1, abs=1e-5)


def test_it_is_open_only_at_the_edge_and_beside_unknown_values():
    values = noise(5)
    values[6, 7, 8] = np.nan
    found = contour(values, 0.1)
    rim = found.vertices[open_edges(found.triangles).ravel()]
    at_edge = ((rim == 0) | (rim == np.array(values.shape) - 1)).any(axis=1)
    assert at_edge.any()
    assert np.abs(rim[~at_edge] - (6, 7, 8)).max(axis=1) == pytest.approx(1)
    assert np.isfinite(found.normals).all()


def test_lines_are_the_cuts_with_the_planes_each_once():
    values = noise(6)
    values[3, 4, 5] = np.nan
    found = contour(values, 0.2)
    edges = np.unique(np.sort(found.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
    start, end = found.vertices[edges.T]
    in_plane = ((start == end) & (start == np.round(start))).any(axis=1)
    assert sorted(np.sort(found.lines).tolist()) == edges[in_plane].tolist()


@pytest.mark.parametrize("values", [np.zeros((4, 4, 4)), np.ones((1, 5, 5)), np.ones((5, 5, 0))])
def test_nothing_to_contour(values):
    assert [len(part) for part in contour(values, 0.5)] == [0, 0, 0, 0]


def test_too_many_triangles_are_refused():
    with pytest.raises(InputError, match="limit is 100"):
        contour(noise(7), 0, most_triangles=100)
