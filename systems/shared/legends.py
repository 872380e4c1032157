"""What the legend says: the colour scales in use, and how well superposed molecules fit."""

import numpy as np

from ...components import (
    CloseUp,
    Colors,
    Hidden,
    Molecule,
    Playback,
    Primitives,
    SampledField,
    Selection,
    Superposed,
)
from ...engine.core import World
from ...engine.display import palettes
from ...engine.display.palettes import Scale
from ...engine.features.fields import NO_VALUE
from ...engine.features.primitives import Labels, Painted, Skin, Surface
from .maps import map_scales
from .representations import own_representations


def captions_of(world: World) -> tuple[str, ...]:
    when = ", in frame 0" * (world.resource(Playback).length > 1)
    return tuple(
        f"{own.name} on {found.onto}: {found.fit.summary}{when}"
        for _, own, found in world.query(Molecule, Superposed)
    )


def scales_of(world: World) -> tuple[Scale, ...]:
    scales: dict[tuple[str, ...], Scale] = {}
    if world.query(Superposed) and (molecules := _molecules(world)) is not None:
        _add(scales, molecules)
    for entity, _ in own_representations(world):
        primitives = world.find(entity, Primitives)
        if primitives is None or world.has(entity, Hidden) or not world.has(entity, Colors):
            continue
        atoms = world.get(entity, Selection).atoms
        drawn = [item for item in primitives.items if not isinstance(item, Scale | Labels)]
        by_scheme = any(not isinstance(item, Painted) or item.colors is None for item in drawn)
        own = world.get(entity, Colors).coloring.legend_for(atoms) if by_scheme else None
        listed = [own, *primitives.of(Scale)]
        if (sampled := world.find(entity, SampledField)) is not None:
            listed = _field_scales(sampled, primitives)
        for scale in listed if atoms.any() else ():
            if scale is not None and scale.labels:
                _add(scales, scale)
    for _, _, primitives in world.query(CloseUp, Primitives):
        titles = {scale.title for scale in scales.values()}
        for scale in primitives.of(Scale):
            if scale.title not in titles:
                _add(scales, scale)
    for scale in map_scales(world):
        _add(scales, scale)
    return tuple(scales.values())


def _field_scales(sampled: SampledField, primitives: Primitives) -> list[Scale | None]:
    """A field paints over the colours that a style gives its cavities or skins."""
    overpainted = any(isinstance(item, Surface | Skin) for item in primitives.items)
    gaps = Scale("outside the map", ["no value"], NO_VALUE[None]) if sampled.has_gaps else None
    others = [] if overpainted else primitives.of(Scale)
    return [sampled.ramp.scale(sampled.field.name), gaps, *others]


def _molecules(world: World) -> Scale | None:
    """Those whose first layer has one plain colour."""
    first: dict[int, str] = {}
    for entity, shown in own_representations(world):
        if not world.has(entity, Hidden):
            first.setdefault(shown.molecule, shown.color)
    plain = {molecule: color for molecule, color in first.items() if color.startswith("#")}
    names = [world.get(molecule, Molecule).name for molecule in plain]
    return Scale("molecule", names, palettes.colors(*plain.values())) if plain else None


def _add(scales: dict[tuple[str, ...], Scale], scale: Scale) -> None:
    """Swatches under one title make one list, in which no swatch is repeated."""
    if scale.blended:
        scales[scale.title, *scale.labels] = scale
    elif (known := scales.setdefault((scale.title,), scale)) is not scale:
        swatches = {
            (label, color.tobytes()): color
            for each in (known, scale)
            for label, color in zip(each.labels, each.colors, strict=False)
        }
        labels = [label for label, _ in swatches]
        scales[(scale.title,)] = Scale(scale.title, labels, np.array([*swatches.values()]))
