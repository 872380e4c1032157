"""Constructed sets of [x, y, z, radius] atoms."""

import numpy as np
from scipy.spatial.transform import Rotation


def cage(radius=6.0, count=90, centre=(0, 0, 0), size=1.7):
    """A hollow ball, tight against a probe of 1.4 Å at the default density."""
    z = 1 - (2 * np.arange(count) + 1) / count
    turn = np.arange(count) * np.pi * (3 - 5**0.5)
    points = np.column_stack(
        [np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z]
    )
    return np.column_stack([radius * points + centre, np.full(count, size)])


def lattice(side, spacing, size=1.7):
    points = np.indices((side,) * 3).reshape(3, -1).T * float(spacing)
    return np.column_stack([points, np.full(len(points), size)])


def cluster(seed, count=60, density=0.03):
    random = np.random.default_rng(seed)
    points = random.uniform(0, (count / density) ** (1 / 3), (count, 3))
    return np.column_stack([points, random.uniform(1.0, 2.0, count)])


def moved(atoms, seed, distance=50.0):
    """Turned and shifted at random."""
    random = np.random.default_rng(seed)
    turn = Rotation.from_rotvec(random.normal(size=3) * 2)
    return np.column_stack(
        [turn.apply(atoms[:, :3]) + random.normal(size=3) * distance, atoms[:, 3]]
    )
