"""The colours and picking ids of the shapes that a style places freely, and a field's colours."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...components import (
    CloseUp,
    Colors,
    Focused,
    Hidden,
    Representation,
    Result,
    SampledField,
    Spotlight,
    Tint,
)
from ...engine.core import World
from ...engine.display import palettes
from ...engine.features.primitives import Painted, Skin
from ...engine.numeric.arrays import Bools, Bytes, Doubles, Floats


def paint_shapes(world: World, entity: int, shapes: Painted) -> tuple[Floats, Bools]:
    """A row to each shape, of red, green, blue and its item for picking; and which are shown."""
    by_atom = world.get(entity, Colors).atoms
    colors = by_atom[shapes.atoms] if shapes.colors is None else shapes.colors.copy()
    items = shapes.atoms
    shown = np.ones(len(items), np.bool_)
    spotlight = world.find(world.get(entity, Representation).molecule, Spotlight)
    if shapes.things is not None:
        items = len(by_atom) + 1 + shapes.things
        fade = shapes.colors is not None and not world.has(entity, CloseUp)
        for place, thing in enumerate(world.get(entity, Result).entities):
            own = shapes.things == place
            colors[own] = marked(world, thing, colors[own], fade)
            shown[own] = thing is not None and not world.has(thing, Hidden)
    elif spotlight is not None and shapes.colors is not None:
        context = ~(spotlight.core | spotlight.around)[shapes.atoms]
        colors[context] = palettes.faded(colors[context])
    return np.column_stack([colors / 255, items]).astype(np.float32), shown


def marked(world: World, thing: int | None, colors: Bytes, fade: bool = True) -> Bytes:
    """A thing's colours, with its tint, and faded while something else is in focus."""
    if thing is None:
        return colors
    if (tint := world.find(thing, Tint)) is not None:
        colors = np.broadcast_to(palettes.as_bytes(tint.color), colors.shape)
    is_context = fade and world.query(Spotlight) and not world.has(thing, Focused)
    return palettes.faded(colors) if is_context else colors


def field_colors(
    world: World,
    entity: int,
    points: Any,
    normals: Any,
    items: Any = None,
    skin: Skin | None = None,
) -> Bytes | None:
    """What a layer's field makes of points on its surface or skin; None if it has no field.

    Points are in its primitives' coordinates, and normals point out of the closed shape. `items`
    are those for picking, whose marks then apply. This is the twin of shaders/surface/field.glsl.
    """
    if (sampled := world.find(entity, SampledField)) is None:
        return None
    steps = np.full(len(points), sampled.field.offset)
    if skin is not None:
        steps = skin_steps(skin, sampled.field.offset)[_nearest_spheres(skin, points)]
    colors = sampled.ramp.colors(sampled.grid.sample(points + steps[:, None] * normals))
    if items is None:
        return colors
    marks = field_marks(world, entity)[np.asarray(items).astype(np.intp)]
    return np.asarray((marks[:, :3] + marks[:, 3:] / 255 * colors).round(), np.uint8)


def skin_steps(skin: Skin, offset: float) -> Doubles:
    """How far along each sphere's normal a field is read.

    The solvent is inside a skin. The step stops at the middle, or it would near the other wall.
    """
    return np.asarray(-np.minimum(offset, skin.radii))


def field_marks(world: World, entity: int) -> Bytes:
    """A row to each item for picking: a colour, and the share of the field's that is added."""
    atoms = world.get(entity, Colors).marks
    assert atoms is not None
    result = world.find(entity, Result)
    plain = palettes.colors("#000000", "#ffffff")
    fade = not world.has(entity, CloseUp)
    things = [marked(world, thing, plain, fade) for thing in (result.entities if result else ())]
    black, white = np.concatenate([atoms, np.stack([plain, *things], axis=1)], axis=1)
    return np.column_stack([black, white[:, 0] - black[:, 0]])


def _nearest_spheres(skin: Skin, points: Any) -> Any:
    from scipy.spatial import KDTree

    count = min(len(skin.radii), 16)
    distances, rows = KDTree(skin.centres).query(points, [*range(1, count + 1)])
    return rows[np.arange(len(rows)), (distances - skin.radii[rows]).argmin(axis=1)]


def paint_inputs(world: World, entity: int) -> Sequence[object]:
    """For a watch: what `paint_shapes` depends on, beside the shapes."""
    return world.get(entity, Colors), world.revision_of(Tint, Hidden, Focused, Spotlight)
