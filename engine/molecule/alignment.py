"""Superposing one frame on another."""

import numpy as np

from ..arrays import Bools, Floats


def superpose(positions: Floats, reference: Floats, atoms: Bools) -> Floats:
    """Move all `positions` rigidly so that `atoms` fit the reference best (Kabsch, 1976)."""
    moving, fixed = positions[atoms].astype(np.float64), reference[atoms].astype(np.float64)
    source, target = moving.mean(axis=0), fixed.mean(axis=0)
    left, _, right = np.linalg.svd((moving - source).T @ (fixed - target))
    left[:, 2] *= np.sign(np.linalg.det(left @ right))  # a rotation, never a mirror
    return np.asarray((positions - source) @ (left @ right) + target, dtype=np.float32)
