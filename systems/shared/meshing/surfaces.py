"""A representation's surface, cavities and skins as triangles, each a part of its own."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ....components import (
    Cavity,
    Colors,
    Copies,
    Finding,
    Focused,
    Hidden,
    Primitives,
    Result,
    SurfaceShape,
)
from ....engine.core import World
from ....engine.display import palettes
from ....engine.features.primitives import Skin, Surface
from ....engine.meshes.gltf import Part
from ....engine.meshes.solids import solid
from ....engine.meshes.surfaces import blended_colors
from ....engine.surface import OUTER, build_surface, measure
from ....engine.surface.meshes import Mesh, triangulate
from ..painting import field_colors, marked, paint_shapes

_CAVITY_OPACITY = 0.6  # within a clear surface


def surface_parts(world: World, entity: int, like: Part) -> Iterator[Part]:
    """The outer surface, and the cavities that are drawn."""
    shape = world.find(entity, SurfaceShape)
    if shape is None or not len(shape.atoms):
        return
    surface = shape.geometry
    measures = measure(surface)
    merged = world.get(entity, Copies).merged
    rows = shape.atoms.rows if merged is None else merged.source[shape.atoms.rows]
    by_atom = world.get(entity, Colors).atoms
    mesh = triangulate(surface, OUTER, measures)
    colors, nearest = blended_colors(surface, mesh.vertices, by_atom[rows] / 255)
    field = field_colors(world, entity, mesh.vertices, mesh.normals, rows[nearest])
    yield _part(like, "", mesh, colors if field is None else field / 255)

    cavities = world.get(entity, Result).entities
    areas = [0 if each is None else world.get(each, Cavity).area for each in cavities]
    by_region = palettes.cavity_colors([0, *areas])
    are_wanted = world.get(entity, Surface).cavities
    wall = like._replace(opacity=_CAVITY_OPACITY if like.opacity < 1 else 1.0)
    for region, cavity in enumerate(cavities, start=1):
        if cavity is None or world.has(cavity, Hidden):
            continue
        if are_wanted or world.has(cavity, Focused):
            mesh = triangulate(surface, region, measures)
            items = np.full(len(mesh.vertices), len(by_atom) + region)
            # The solvent is inside a cavity, so its field is read there.
            field = field_colors(world, entity, mesh.vertices, -mesh.normals, items)
            color = marked(world, cavity, by_region[region]) if field is None else field
            yield _part(wall, f"cavity {world.get(cavity, Cavity).id}", mesh, color / 255)


def skin_parts(world: World, entity: int, like: Part) -> Iterator[Part]:
    for number, skin in enumerate(world.get(entity, Primitives).of(Skin), start=1):
        paint, shown = paint_shapes(world, entity, skin)
        rows = np.flatnonzero(shown & (skin.radii > 0))
        if not len(rows):
            continue
        surface = build_surface(skin.centres[rows], skin.radii[rows], skin.probe)
        mesh = triangulate(surface, OUTER)
        colors, nearest = blended_colors(surface, mesh.vertices, paint[rows, :3])
        items = paint[rows[nearest], 3]
        if (
            field := field_colors(world, entity, mesh.vertices, mesh.normals, items, skin)
        ) is not None:
            colors = (field / 255).astype(np.float32)
        thing = None if skin.things is None else world.get(entity, Result).entities[skin.things[0]]
        found = None if thing is None else world.find(thing, Finding)
        yield _part(like, str(number) if found is None else f"id {found.id}", mesh, colors)


def _part(like: Part, name: str, mesh: Mesh, colors: Any) -> Part:
    shape = solid(mesh.vertices - like.origin, mesh.normals, colors, mesh.triangles)
    return like._replace(name=name, solid=shape)
