"""Points go with the wall around them."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from cavitas.engine.surface.carrying import carry


def carried(old, new, points):
    first = np.array([0, len(old)], np.int32)
    return carry(old, new, first, points, np.zeros(len(points), np.int32))


@pytest.mark.parametrize("extents", [(3, 3, 3), (9, 2, 0.5), (3, 3, 0), (0, 4, 1)])
def test_a_turn_shift_and_swelling_are_found_exactly(extents):
    random = np.random.default_rng(0)
    half_turns = [np.diag([1.0, -1, -1]), np.diag([-1.0, -1, 1])]
    for turn in [np.eye(3), *half_turns, *Rotation.random(100, random_state=1).as_matrix()]:
        old = random.normal(0, extents, (random.integers(4, 30), 3))
        points = random.normal(0, 2, (3, 3))
        motion = random.uniform(0.9, 1.1) * turn
        shift = random.normal(0, 50, 3)
        found = carried(old, old @ motion + shift, points)
        np.testing.assert_allclose(found, points @ motion + shift, atol=1e-9)


def test_a_stray_atom_is_ignored_and_each_wall_moves_its_own_points():
    old = np.random.default_rng(2).normal(0, 3, (40, 3))
    new = old + np.repeat([[5.0, 0, 0], [0, -7, 0]], 20, axis=0)
    new[3] += 20
    walls = np.array([1, 0, 0, 1], np.int32)
    found = carry(old, new, np.array([0, 20, 40], np.int32), np.zeros((4, 3)), walls)
    np.testing.assert_allclose(found, [(0, -7, 0), (5, 0, 0), (5, 0, 0), (0, -7, 0)], atol=0.02)


def test_a_mirrored_wall_does_not_mirror_its_points():
    old = np.random.default_rng(3).normal(0, (4, 3, 0.1), (20, 3))
    found = carried(old, old * (1, 1, -1), np.vstack([np.zeros(3), np.eye(3)]))
    np.testing.assert_allclose(found[1:] - found[0], np.eye(3), atol=0.03)
