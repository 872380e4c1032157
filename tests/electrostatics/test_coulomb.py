"""The potential on a lattice, against closed forms and the sum over all pairs."""

import numpy as np
import pytest

from cavitas import CavitasError, Field
from cavitas.engine.electrostatics.charges import PointCharges
from cavitas.engine.electrostatics.coulomb import Coulomb
from cavitas.engine.maps import Map


def potential(positions, charges):
    return Coulomb(PointCharges(np.array(positions, np.float32), np.array(charges, np.float32)))


def nodes(grid):
    return grid.positions(np.indices(grid.values.shape).reshape(3, -1).T)


@pytest.mark.parametrize("half_side", [4.0, 12.0, 40.0])
def test_one_charge_gives_83_over_the_square_of_the_distance(half_side):
    place = np.array([0.3, -0.7, 0.45])
    box = half_side * np.array([[-1, -1, -1], [1, 1, 1]])
    grid = Field("", potential([place], [-1])).on_grid(box)
    distances = np.linalg.norm(nodes(grid) - place, axis=1)
    outside = distances > 1
    assert np.isfinite(grid.values).all()
    assert grid.values.ravel()[outside] == pytest.approx(
        -83.016 / distances[outside] ** 2, rel=0.04
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_lattice_has_the_sum_over_all_pairs_wherever_the_charges_lie(seed):
    random = np.random.default_rng(seed)
    far = random.uniform(-500, 500, 3)
    positions = (far + random.normal(0, 10, (300, 3))).astype(np.float32)
    charges = random.uniform(-0.8, 0.8, 300)
    low = far + random.uniform(-20, 5, 3)
    grid = Field("", potential(positions, charges)).on_grid(
        np.array([low, np.add(low, (9, 20, 31))])
    )
    some = random.choice(grid.values.size, 2000)
    points = nodes(grid)[some]
    distances = np.linalg.norm(points[:, None] - positions, axis=2)
    clear = distances.min(axis=1) > 1
    expected = (332.0637 * charges / (4 * distances**2)).sum(axis=1)
    assert abs(grid.values.ravel()[some] - expected)[clear].max() < 0.3
    assert potential(positions, charges)(points)[clear] == pytest.approx(expected[clear], abs=1e-4)


def test_no_charge_gives_no_potential():
    grid = Field("", potential(np.empty((0, 3)), [])).on_grid(np.array([[0, 0, 0], [5, 5, 5.0]]))
    assert not grid.values.any()


def test_a_lattice_stays_within_bounds_and_says_when_it_is_coarse():
    field = Field("", potential([[0, 0, 0], [9000, 0, 0]], [1, -1]))
    grid = field.on_grid(np.array([[-5, -5, -5], [9005, 5, 5.0]]))
    assert max(grid.values.shape) <= 2046
    assert field.is_blurred_on(grid)
    assert not field.is_blurred_on(field.on_grid(np.array([[-5, -5, -5], [5, 5, 5.0]])))


def test_a_crystals_map_is_cut_from_any_cell():
    values = np.random.default_rng(0).normal(size=(6, 7, 8)).astype(np.float32)
    steps = np.array([[1, 0, 0], [0.4, 1, 0], [0.1, 0.2, 1]])
    field = Field("", Map(values, np.zeros(3), steps, periodic=True))
    point = np.array([2 - 18, 3 + 7, 5]) @ steps
    grid = field.on_grid(np.array([point - 9, point + 9]))
    assert grid.sample(point[None])[0] == pytest.approx(values[2, 3, 5], abs=1e-4)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Field("f", np.zeros((2, 2, 2))), "a map, or a function"),
        (lambda: Field("f", len, 1, 1), "differs"),
        (lambda: Field("f", len, offset=np.nan), "finite"),
        (lambda: Field("f", lambda points: points).on_grid(np.indices((2, 3))[0]), "one number"),
    ],
)
def test_a_wrong_field_is_refused_with_the_cure(make, words):
    with pytest.raises(CavitasError, match=words):
        make()
