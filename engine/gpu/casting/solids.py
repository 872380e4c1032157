"""Atoms' spheres and bonds as patches, so that they are cast as a surface is.

Their rows are laid out like a convex patch's. These are the twins of sphere.vert and cylinder.vert
in shaders/impostor/, which name the columns that they are given.
"""

import numpy as np

from ...numeric.arrays import Floats
from .patches import BALL, BOX, CENTRE, EDGES, LABELS_OF, ROD, Patches

_LABELS = LABELS_OF[BALL]
_SOLID = -2  # as a region: anything but the outer surface's 0
_AXES = np.eye(3, dtype=np.float32)
_NO_TRIMS = np.zeros((1, 4), np.float32)


def balls(spheres: Floats, positions: Floats) -> Patches:
    atoms, radii, _, _ = spheres.T
    rows = np.zeros((len(spheres), _LABELS + 1, 4), np.float32)
    rows[:, BOX, :3] = rows[:, CENTRE, :3] = positions.take(atoms.astype(np.int32), axis=0)
    rows[:, EDGES : EDGES + 3, :3] = _AXES
    rows[:, EDGES : CENTRE + 1, 3] = radii[:, None]
    rows[:, _LABELS, 2] = atoms
    rows[:, _LABELS, 3] = _SOLID
    return Patches(BALL, rows.reshape(len(rows), -1), _NO_TRIMS)


def rods(bonds: Floats, positions: Floats) -> Patches:
    """Two for each bond: the half that each atom colours, whose third axis points outwards."""
    first, second, radii, _, first_atoms, second_atoms, start, stop = bonds.T
    origins = positions.take(first.astype(np.int32), axis=0)
    reaches = positions.take(second.astype(np.int32), axis=0) - origins
    lengths = np.linalg.norm(reaches, axis=1, keepdims=True)
    axes = np.where(lengths > 1e-6, reaches / np.maximum(lengths, 1e-6), _AXES[0])
    sides = np.cross(axes, _AXES[np.abs(axes).argmin(axis=1)])
    sides /= np.linalg.norm(sides, axis=1, keepdims=True)
    centres = origins + reaches * (start + stop)[:, None] / 2
    halves = lengths[:, 0] * (stop - start) / 2

    rows = np.zeros((2, len(bonds), _LABELS + 1, 4), np.float32)
    for half, outwards, atoms in zip(rows, (-axes, axes), (first_atoms, second_atoms), strict=True):
        half[:, BOX, :3] = centres + outwards * halves[:, None] / 2
        half[:, EDGES + 2, :3] = outwards
        half[:, _LABELS, 2] = atoms
    rows[:, :, EDGES, :3] = sides
    rows[:, :, EDGES + 1, :3] = np.cross(axes, sides)
    rows[:, :, CENTRE, :3] = centres
    rows[:, :, EDGES, 3] = rows[:, :, EDGES + 1, 3] = rows[:, :, CENTRE, 3] = radii
    rows[:, :, EDGES + 2, 3] = halves / 2
    rows[:, :, _LABELS, 3] = _SOLID
    return Patches(ROD, rows.reshape(2 * len(bonds), -1), _NO_TRIMS)
