"""A field's values around what a layer draws. Any thread may work them out."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...components import SampledField
from ...engine.display.palettes import Scale
from ...engine.features.atoms import Moment, first_motion, gather
from ...engine.features.fields import Field, Ramp, exposed_points, moved, points_around
from ...engine.features.primitives import Labels, Painted, Primitive, Skin, Surface
from ...engine.maps import Map
from ...engine.molecule.merging import Merged
from ...engine.numeric.arrays import Bools, Bytes, Doubles, Floats
from .painting import skin_steps

_SLACK = 0.5  # Å around the outermost point that is read
_LEEWAY = 4.0  # Å more, with which a grid seldom has to be made anew as things move


class Drawn(NamedTuple):
    """What a layer draws in one frame."""

    moment: Moment
    atoms: Bools
    merged: Merged | None
    items: list[Primitive]

    @property
    def skins(self) -> list[Skin]:
        return [item for item in self.items if type(item) is Skin and len(item.radii)]

    @property
    def has_surface(self) -> bool:
        return any(type(item) is Surface for item in self.items)

    @property
    def takes_atom_colors(self) -> bool:
        return any(map(_takes_atom_colors, self.items))

    def is_like(self, other: "Drawn") -> bool:
        """Whether, on the same atoms, both read a field at the same places."""
        if self.skins or other.skins or self.has_surface != other.has_surface:
            return False
        return self.takes_atom_colors == other.takes_atom_colors


class _Reach(NamedTuple):
    """Spheres on which a layer reads its field, in the coordinates of its primitives."""

    centres: Doubles
    radii: Doubles
    offset: float | None  # beyond the radii, for atoms; None for the spheres of skins

    def box(self, motion: Doubles) -> Doubles:
        """The lowest and the highest corner, after a motion."""
        centres = self.centres @ motion[:3, :3].T + motion[:3, 3]
        radii = np.abs(self.radii + (self.offset or 0))[:, None] + _SLACK
        return np.array([(centres - radii).min(axis=0), (centres + radii).max(axis=0)])

    def some_points(self) -> Doubles:
        if self.offset is None:
            return points_around(self.centres, self.radii).reshape(-1, 3)
        return exposed_points(self.centres, self.radii, self.offset)


def sample(
    field: Field, drawn: Drawn, known: SampledField | None = None, leeway: bool = False
) -> SampledField | None:
    """None if nothing is drawn that a field could colour.

    The grid of `known` is kept if it still serves. `leeway` makes a new one larger than needed.
    """
    reaches = [_skin_reach(skin, field) for skin in drawn.skins]
    if (drawn.takes_atom_colors or drawn.has_surface) and drawn.atoms.any():
        reaches.append(_atom_reach(drawn, field))
    if not reaches:
        return None
    motion = first_motion(drawn.merged)
    back = np.asarray(np.linalg.inv(motion), np.float64)
    boxes = np.array([reach.box(back) for reach in reaches])
    box = np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])
    known = known if known is not None and known.field is field else None
    if known is None or (box[0] < known.box[0]).any() or (box[1] > known.box[1]).any():
        if leeway or isinstance(field.values, Map):
            box += [[-_LEEWAY], [_LEEWAY]]
        grid = moved(field.on_grid(box), motion)
        values = _some_values(field, grid, reaches)
        ramp = known.ramp if known else Ramp(*field.range_for(values), field.palette)
        known = SampledField(field, box, grid, ramp, bool(np.isnan(values).any()))
    return replace(known, atoms=_atom_colors(drawn, known) if drawn.takes_atom_colors else None)


def _takes_atom_colors(item: object) -> bool:
    if isinstance(item, Surface | Skin | Labels | Scale):
        return False
    return not isinstance(item, Painted) or item.colors is None


def _skin_reach(skin: Skin, field: Field) -> _Reach:
    # Between its spheres a skin bulges beyond the points that their own steps lead to.
    radii = skin.radii + np.maximum(skin_steps(skin, field.offset), 0)
    return _Reach(skin.centres, radii, None)


def _atom_reach(drawn: Drawn, field: Field) -> _Reach:
    atoms = gather(drawn.moment, drawn.atoms, drawn.merged)
    return _Reach(atoms.positions.astype(np.float64), atoms.radii, max(field.offset, 0))


def _some_values(field: Field, grid: Map, reaches: list[_Reach]) -> Floats:
    """From all over what is drawn; or none, where neither the range nor gaps are in question."""
    has_range = field.low is not None and field.high is not None
    if has_range and not isinstance(field.values, Map) and not np.isnan(grid.values).any():
        return np.empty(0, np.float32)
    return grid.sample(np.concatenate([reach.some_points() for reach in reaches]))


def _atom_colors(drawn: Drawn, sampled: SampledField) -> Bytes:
    """By the value at each atom's centre; with an offset, by the median that far beyond it."""
    moment = drawn.moment
    motion = first_motion(drawn.merged)
    rows = np.flatnonzero(drawn.atoms)
    centres = moment.positions[rows] @ motion[:3, :3].T + motion[:3, 3]
    values = np.full(moment.topology.atom_count, (sampled.ramp.low + sampled.ramp.high) / 2)
    if sampled.field.offset > 0:
        points = points_around(centres, moment.topology.radii[rows] + sampled.field.offset)
        values[rows] = np.median(sampled.grid.sample(points), axis=1)
    else:
        values[rows] = sampled.grid.sample(centres)
    return sampled.ramp.colors(values)
