"""What is a mesh already: the contours of maps, and the meshes that styles return."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ....components import Contours, OpenMap, Primitives
from ....engine.core import World
from ....engine.features.primitives import Mesh
from ....engine.meshes.gltf import Node, Part
from ....engine.meshes.solids import Solid, joined, solid, wires
from ..maps import shown_maps
from ..painting import paint_shapes

_WIRE = 0.03  # Å, the radius of a style's lines, which on the screen have a width in pixels


def map_nodes(world: World) -> Iterator[Node]:
    for entity in shown_maps(world):
        if (contours := world.find(entity, Contours)) is None:
            continue
        found = world.get(entity, OpenMap)
        parts = []
        for number, mesh in enumerate(contours.meshes, start=1):
            colors = mesh.colors / 255
            is_wire = contours.style == "mesh"
            shape = (
                _wires(mesh.vertices, mesh.lines, contours.wire_radius, colors)
                if is_wire
                else solid(mesh.vertices, mesh.normals, colors, mesh.triangles)
            )
            name = f"contour {number}" if len(contours.meshes) > 1 else ""
            is_open = not (is_wire or mesh.closed)
            parts.append(
                Part(name, shape, contours.opacity, np.zeros(3), found.motion[None], is_open)
            )
        yield Node(f"{found.name} map", parts)


def mesh_parts(world: World, entity: int, like: Part) -> Iterator[Part]:
    """All of a style's meshes are one part."""
    meshes = world.get(entity, Primitives).of(Mesh)
    solids = []
    for mesh in meshes:
        paint, is_shown = paint_shapes(world, entity, mesh)
        colors = paint[:, :3]
        vertices = mesh.vertices - like.origin
        shown = mesh.triangles[is_shown[mesh.triangles].all(axis=1)]
        used, triangles = np.unique(shown, return_inverse=True)
        solids.append(solid(vertices[used], mesh.normals[used], colors[used], triangles))
        solids.append(_wires(vertices, mesh.lines[is_shown[mesh.lines].all(axis=1)], _WIRE, colors))
    is_open = any(len(mesh.triangles) and not mesh.closed for mesh in meshes)
    yield like._replace(name="mesh", solid=joined(solids), is_open=is_open)


def _wires(vertices: Any, lines: Any, radius: float, colors: Any) -> Solid:
    starts, ends = lines.T
    return wires(vertices[starts], vertices[ends], radius, colors[starts])
