"""Putting maps into the world, finding them, and changing how they are drawn."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...components import CurrentMap, Hidden, MapStyle, OpenMap
from ...engine.core import World
from ...engine.display.colors import as_color_rows
from ...engine.display.palettes import Scale
from ...engine.maps import Map
from ...engine.numeric.arrays import Doubles
from ...engine.runtime.errors import InputError, suggestion
from ...engine.scene import MapSpec
from ...engine.scene.maps import levels, settled


def spawn_map(
    world: World, spec: MapSpec, grid: Map, molecule: int | None, motion: Doubles | None
) -> int:
    motion = np.eye(4) if motion is None else motion
    entity = world.spawn(OpenMap(spec.label, grid, molecule, motion))
    set_spec(world, entity, spec)
    return entity


def set_spec(world: World, entity: int, spec: MapSpec) -> None:
    world.add(entity, MapStyle(replace(spec, hidden=False)))
    if spec.hidden:
        world.add(entity, Hidden())
    else:
        world.remove(entity, Hidden)


def map_specs(world: World) -> tuple[MapSpec, ...]:
    """As a scene would give them."""
    return tuple(
        replace(style.spec, hidden=world.has(entity, Hidden))
        for entity, style in world.query(MapStyle)
    )


def find_map(world: World, name: str | None = None) -> OpenMap:
    """The one with that name, or else the first."""
    maps = [found for _, found in world.query(OpenMap)]
    if not maps:
        raise InputError("No map is open. Give its file, or add a [[map]] to the scene.")
    for found in maps:
        if not name or found.name == name:
            return found
    hint = suggestion(str(name), [found.name for found in maps])
    raise InputError(f'No map is named "{name}". {hint}')


def settled_spec(world: World, entity: int) -> MapSpec:
    """How the map is drawn, with the viewer's choices filled in."""
    found = world.get(entity, OpenMap)
    return settled(world.get(entity, MapStyle).spec, found.grid, found.molecule is not None)


def change_map(world: World, entity: int, **keys: Any) -> None:
    """It becomes the one that the keys change."""
    style = world.get(entity, MapStyle)
    style.spec = replace(style.spec, **keys)
    make_current(world, entity)


def make_current(world: World, entity: int) -> None:
    if not world.has(entity, CurrentMap):
        for other, _ in world.query(CurrentMap):
            world.remove(other, CurrentMap)
        world.add(entity, CurrentMap())


def shown_maps(world: World) -> list[int]:
    return [entity for entity, _ in world.query(OpenMap) if not world.has(entity, Hidden)]


def current_map(world: World) -> int | None:
    shown = shown_maps(world)
    marked = [entity for entity in shown if world.has(entity, CurrentMap)]
    return next(iter(marked or shown), None)


def map_scales(world: World) -> list[Scale]:
    """For the legend: a swatch to each contour, with its level."""
    scales = []
    for entity in shown_maps(world):
        found = world.get(entity, OpenMap)
        spec = settled_spec(world, entity)
        drawn = levels(spec, found.grid)
        if spec.sigma is None:
            labels = [f"{level.value:.3g} {found.grid.units}".strip() for level in drawn]
        else:
            labels = [f"{'-' * level.below}{abs(spec.sigma):g} σ" for level in drawn]
        colors = [spec.negative_color if level.below else spec.color for level in drawn]
        scales.append(Scale(found.name, labels, as_color_rows(colors)))
    return scales
