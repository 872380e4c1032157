"""What is shown, as a file of meshes."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....components import (
    Annotations,
    Attached,
    Bounds,
    Camera,
    CloseUp,
    Copies,
    Drawing,
    Hidden,
    Molecule,
    Primitives,
    Representation,
    ScreenEffect,
    Shapes,
    Spotlight,
    View,
    Viewport,
)
from ....engine.core import World
from ....engine.features.primitives import Labels
from ....engine.meshes.gltf import Node, Part, Viewpoint, write_glb
from ....engine.meshes.solids import cylinders, joined
from ....engine.runtime.errors import InputError
from .given import map_nodes, mesh_parts
from .impostors import impostor_solids
from .surfaces import skin_parts, surface_parts

_BOX_SHADER = "impostor/rod"


def export_meshes(world: World, path: Path) -> None:
    """As of the last step."""
    nodes = [
        Node(node.name, parts)
        for node in (*_representations(world), *map_nodes(world), *_boxes(world))
        if (parts := [part for part in node.parts if len(part.solid.triangles) and part.opacity])
    ]
    if not nodes:
        raise InputError(
            f"{path}: nothing is shown that has a mesh. "
            "Change the selections, or try the style sticks."
        )
    write_glb(path, nodes, _viewpoint(world))
    for omission in _omissions(world, nodes):
        logging.getLogger("cavitas").warning("%s: %s", path, omission)


def _representations(world: World) -> Iterator[Node]:
    """The entities that draw the parts of one assembly share a node."""
    parts: dict[int, list[Part]] = defaultdict(list)
    for entity, *_ in world.query(Representation, Primitives, Bounds):
        if not world.has(entity, Hidden):
            attached = world.find(entity, Attached)
            leader = attached.leader if attached and attached.mirrors else entity
            parts[leader] += _parts(world, entity)
    for entity in sorted(parts):
        shown = world.get(entity, Representation)
        words = world.get(shown.molecule, Molecule).name, shown.style
        detail = "in focus" if world.has(entity, CloseUp) else shown.select
        yield Node(" ".join(words) + f" ({detail})" * bool(detail), parts[entity])


def _parts(world: World, entity: int) -> list[Part]:
    shown = world.get(entity, Representation)
    origin = world.get(shown.molecule, Molecule).origin
    solid = joined(impostor_solids(world, entity))
    main = Part("", solid, shown.opacity, origin, world.get(entity, Copies).motions)
    others = surface_parts, skin_parts, mesh_parts
    return [main, *(part for parts in others for part in parts(world, entity, main))]


def _boxes(world: World) -> Iterator[Node]:
    for _, molecule, shapes in world.query(Molecule, Shapes):
        if shapes.shader == _BOX_SHADER:
            starts, ends = np.reshape(shapes.rows, (-1, 2, 4)).transpose(1, 0, 2)
            colors = np.tile(shapes.uniforms["u_color"], (len(starts), 1))
            edges = cylinders(starts[:, :3], ends[:, :3], starts[:, 3], colors)
            part = Part("", edges, shapes.opacity, np.zeros(3), np.eye(4)[None])
            yield Node(f"{molecule.name} box", [part])


def _viewpoint(world: World) -> Viewpoint:
    view = world.resource(View)
    viewport = world.resource(Viewport)
    _, camera = world.query(Camera)[0]
    height = camera.height if camera.orthographic else None
    aspect = viewport.width / viewport.height
    pose = np.linalg.inv(view.matrix).astype(np.float64)
    return Viewpoint(pose, aspect, camera.fov, height, max(view.extent[1], 1))


def _omissions(world: World, nodes: list[Node]) -> Iterator[str]:
    for node in nodes:
        if any(part.is_open for part in node.parts):
            yield f'"{node.name}" may be open at its edges, and then cannot be printed as it is.'
    overlay = world.resource(Annotations).overlay
    labelled = any(
        labels.texts
        for entity, primitives in world.query(Primitives)
        for labels in primitives.of(Labels)
        if not world.has(entity, Hidden)
    )
    if labelled or overlay.labels or overlay.lines:
        yield "labels and measurements are left out, since they are flat."
    if world.resource(View).clipped:
        yield "the meshes are whole, and not cut at the clipping planes."
    if world.query(Spotlight):
        yield "what lies around the focus is whole, and neither cut away nor hazy."
    shaders = {effect.shader for _, effect in world.query(ScreenEffect)}
    shaders |= {shapes.shader for _, shapes, _ in world.query(Shapes, Drawing)} - {_BOX_SHADER}
    for shader in sorted(map(str, shaders)):
        yield f"what the shader {shader} draws is left out, since only it knows the shapes."
