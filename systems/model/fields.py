"""Where a colour scheme gives a field, work out its values around what the layer draws."""

import dataclasses
import logging
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...components import (
    Coordinates,
    Copies,
    Hidden,
    Molecule,
    Primitives,
    Representation,
    SampledField,
    SchemeOutput,
    Selection,
)
from ...engine.core import App, Phase, World
from ...engine.display.palettes import Scale
from ...engine.features.atoms import first_motion, gather
from ...engine.features.fields import Field, Ramp, exposed_points, moved, points_around
from ...engine.features.primitives import Labels, Painted, Skin, Surface
from ...engine.features.schemes import SCHEMES, scheme_of
from ...engine.maps import Map
from ...engine.numeric.arrays import Bytes, Doubles, Floats
from ..shared.atoms import moment_of
from ..shared.painting import skin_steps

_SLACK = 0.5  # Å around the outermost point that is read
_MAP_SLACK = 4.0  # Å; with this much, a map is seldom cut anew as the atoms move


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


def setup(app: App) -> None:
    watch = app.world.watch()
    warned: set[tuple[int, str]] = set()

    def fields(app: App) -> None:
        world = app.world
        for entity, shown, output, drawn in world.query(Representation, SchemeOutput, Primitives):
            field = output.coloring.field
            if field is None or world.has(entity, Hidden):
                world.remove(entity, SampledField)
                watch.forget(entity)
                continue
            atoms = world.get(shown.molecule, Coordinates), world.get(entity, Selection)
            if not watch.changed(entity, output, drawn, *atoms, world.get(entity, Copies)):
                continue
            sampled = None
            try:
                with app.on_behalf_of(SCHEMES.plugin_of(scheme_of(shown.color))):
                    sampled = _sampled(world, entity, field)
            finally:
                _keep(world, entity, sampled)
            for doubt in _doubts(world, entity, sampled) if sampled else ():
                if (entity, doubt) not in warned:
                    warned.add((entity, doubt))
                    name = world.get(shown.molecule, Molecule).name
                    logging.getLogger("cavitas").warning("%s: %s", name, doubt)

    app.add_system(fields, Phase.DERIVE, after=["schemes"], before=["colors"])


def _keep(world: World, entity: int, sampled: SampledField | None) -> None:
    """In the component that is there, since adding one costs the world its cached queries."""
    known = world.find(entity, SampledField)
    if sampled is None:
        world.remove(entity, SampledField)
    elif known is None:
        world.add(entity, sampled)
    else:
        for each in dataclasses.fields(sampled):
            setattr(known, each.name, getattr(sampled, each.name))


def _sampled(world: World, entity: int, field: Field) -> SampledField | None:
    """None if the layer draws nothing that a field could colour."""
    primitives = world.get(entity, Primitives)
    by_atom = any(map(_takes_atom_colors, primitives.items))
    reaches = [_skin_reach(skin, field) for skin in primitives.of(Skin) if len(skin.radii)]
    if (by_atom or primitives.of(Surface)) and world.get(entity, Selection).atoms.any():
        reaches.append(_atom_reach(world, entity, field))
    if not reaches:
        return None
    motion = first_motion(world.get(entity, Copies).merged)
    back = np.asarray(np.linalg.inv(motion), np.float64)
    boxes = np.array([reach.box(back) for reach in reaches])
    box = np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])
    known = world.find(entity, SampledField)
    known = known if known is not None and known.field is field else None
    if known is None or (box[0] < known.box[0]).any() or (box[1] > known.box[1]).any():
        if isinstance(field.values, Map):
            box += [[-_MAP_SLACK], [_MAP_SLACK]]
        grid = moved(field.on_grid(box), motion)
        values = _some_values(field, grid, reaches)
        ramp = known.ramp if known else Ramp(*field.range_for(values), field.palette)
        known = SampledField(field, box, grid, ramp, bool(np.isnan(values).any()))
    known.atoms = _atom_colors(world, entity, known) if by_atom else None
    return known


def _takes_atom_colors(item: object) -> bool:
    if isinstance(item, Surface | Skin | Labels | Scale):
        return False
    return not isinstance(item, Painted) or item.colors is None


def _skin_reach(skin: Skin, field: Field) -> _Reach:
    # Between its spheres a skin bulges beyond the points that their own steps lead to.
    radii = skin.radii + np.maximum(skin_steps(skin, field.offset), 0)
    return _Reach(skin.centres, radii, None)


def _atom_reach(world: World, entity: int, field: Field) -> _Reach:
    moment = moment_of(world, world.get(entity, Representation).molecule)
    atoms = gather(moment, world.get(entity, Selection).atoms, world.get(entity, Copies).merged)
    return _Reach(atoms.positions.astype(np.float64), atoms.radii, max(field.offset, 0))


def _some_values(field: Field, grid: Map, reaches: list[_Reach]) -> Floats:
    """From all over what is drawn; or none, where neither the range nor gaps are in question."""
    has_range = field.low is not None and field.high is not None
    if has_range and not isinstance(field.values, Map) and not np.isnan(grid.values).any():
        return np.empty(0, np.float32)
    return grid.sample(np.concatenate([reach.some_points() for reach in reaches]))


def _atom_colors(world: World, entity: int, sampled: SampledField) -> Bytes:
    """By the value at each atom's centre; with an offset, by the median that far beyond it."""
    moment = moment_of(world, world.get(entity, Representation).molecule)
    motion = first_motion(world.get(entity, Copies).merged)
    rows = np.flatnonzero(world.get(entity, Selection).atoms)
    centres = moment.positions[rows] @ motion[:3, :3].T + motion[:3, 3]
    values = np.full(moment.topology.atom_count, (sampled.ramp.low + sampled.ramp.high) / 2)
    if sampled.field.offset > 0:
        points = points_around(centres, moment.topology.radii[rows] + sampled.field.offset)
        values[rows] = np.median(sampled.grid.sample(points), axis=1)
    else:
        values[rows] = sampled.grid.sample(centres)
    return sampled.ramp.colors(values)


def _doubts(world: World, entity: int, sampled: SampledField) -> Iterator[str]:
    name = sampled.field.name
    if sampled.has_gaps:
        yield (
            f'some of it lies where "{name}" has no value, and is yellow there. '
            "Give a map that covers it, in its coordinates."
        )
    if sampled.field.is_blurred_on(sampled.grid):
        yield (
            f'the layer is so large that "{name}" is taken only every '
            f"{sampled.grid.spacing.max():.1f} Å, and finer detail is lost. Select a part."
        )
    if len(world.get(entity, Copies).motions) > 1:
        yield (
            f'each copy in the assembly has the colours that "{name}" gives '
            "the first, and a potential is that of one copy alone."
        )
