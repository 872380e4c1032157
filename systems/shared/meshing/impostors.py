"""A representation's backbone, spheres, cylinders and slabs as triangles.

They are read from the rows of its draw calls, which already lack what is hidden. The vertex shaders
in shaders/impostor/ say what the columns are. Places are relative to the molecule's origin.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....components import AtomTexture, Colors, Drawing, Representation, Selection, Spline
from ....engine.core import World
from ....engine.features.primitives import Backbone
from ....engine.meshes.backbones import backbone_solid
from ....engine.meshes.solids import Solid, boxes, cylinders, perpendicular, spheres, unit
from ....engine.numeric.arrays import Floats

_SLAB_OVERHANG = 0.35  # Å beyond a base's ring atoms
_SLAB_HALF_WIDTH = 1.25
_SLAB_HALF_THICKNESS = 0.28


class _Atoms(NamedTuple):
    positions: Floats
    colors: Floats

    def at(self, rows: Floats) -> Floats:
        return self.positions.take(rows.astype(int), axis=0)

    def color(self, rows: Floats) -> Floats:
        return self.colors.take(rows.astype(int), axis=0)

    def between(self, first: Floats, second: Floats, share: Floats) -> Floats:
        return self.at(first) + share[:, None] * (self.at(second) - self.at(first))


def impostor_solids(world: World, entity: int) -> list[Solid]:
    positions = world.get(world.get(entity, Representation).molecule, AtomTexture).rows
    atoms = _Atoms(positions, (world.get(entity, Colors).atoms / 255).astype(np.float32))
    solids = [
        _BY_BATCH[name](batch.rows, atoms)
        for name, batch in world.get(entity, Drawing).batches.items()
        if name in _BY_BATCH and batch.count
    ]
    if (spline := world.find(entity, Spline)) is not None:
        curve = spline.layout, spline.points, spline.banded
        chosen = world.get(entity, Selection).atoms
        solids.append(backbone_solid(world.get(entity, Backbone), *curve, chosen, atoms.colors))
    return solids


def _atom_spheres(rows: Floats, atoms: _Atoms) -> Solid:
    atom, radius, *_ = rows[rows[:, 1] > 0].T
    return spheres(atoms.at(atom), radius, atoms.color(atom))


def _bonds(rows: Floats, atoms: _Atoms) -> Solid:
    first, second, radius, _, first_color, second_color, start, end = rows.T
    ends = atoms.between(first, second, start), atoms.between(first, second, end)
    return cylinders(*ends, radius, atoms.color(first_color), atoms.color(second_color))


def _strands(rows: Floats, atoms: _Atoms) -> Solid:
    first, second, third, radius, shift, start, end, _ = rows.T
    axis = unit(atoms.at(second) - atoms.at(first))
    side = np.where(third[:, None] < 0, 0, atoms.at(third) - atoms.at(first))
    side -= (side * axis).sum(axis=1, keepdims=True) * axis
    has_plane = np.linalg.norm(side, axis=1, keepdims=True) >= 0.2
    offset = shift[:, None] * np.where(has_plane, unit(side), perpendicular(axis))
    ends = atoms.between(first, second, start) + offset, atoms.between(first, second, end) + offset
    halves = np.where(start < 0.5, first, second), np.where(end > 0.5, second, first)
    return cylinders(*ends, radius, *map(atoms.color, halves))


def _slabs(rows: Floats, atoms: _Atoms) -> Solid:
    near, far, third = (atoms.at(column) for column in rows.T[:3])
    along = unit(far - near)
    normal = unit(np.cross(along, third - near))
    halves = (
        (far - near) / 2 + _SLAB_OVERHANG * along,
        _SLAB_HALF_WIDTH * np.cross(normal, along),
        _SLAB_HALF_THICKNESS * normal,
    )
    return boxes((near + far) / 2, np.stack(halves, axis=1), atoms.color(rows[:, 0]))


def _free_spheres(rows: Floats, _: _Atoms) -> Solid:
    ball, paint = np.hsplit(rows, 2)
    return spheres(ball[:, :3], ball[:, 3], paint[:, :3])


def _free_cylinders(rows: Floats, _: _Atoms) -> Solid:
    start, end, paint = np.hsplit(rows, 3)
    return cylinders(start[:, :3], end[:, :3], start[:, 3], paint[:, :3])


_BY_BATCH: dict[str, Callable[[Floats, _Atoms], Solid]] = {
    "atoms": _atom_spheres,
    "bonds": _bonds,
    "links": _bonds,
    "strands": _strands,
    "slabs": _slabs,
    "balls": _free_spheres,
    "sticks": _free_cylinders,
}
