"""Writing named meshes as binary glTF."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..numeric.arrays import Doubles, Floats
from ..runtime.files import replacing
from .solids import Solid, check_size

_FAR = 500.0  # Å; further from zero, single precision would run neighbouring vertices together
_VERTEX_DATA = 34962  # glTF's targets for a buffer view
_INDEX_DATA = 34963


class Part(NamedTuple):
    name: str  # such as "cavity 3"; empty for the main part
    solid: Solid
    opacity: float
    origin: Doubles  # the place in the input file that the solid's vertices are relative to
    motions: Doubles  # [copies, 4, 4], from the solid's vertices to the scene
    is_open: bool = False  # whether it may have a border, through which its inside shows


class Node(NamedTuple):
    name: str
    parts: Sequence[Part]


class Viewpoint(NamedTuple):
    pose: Doubles  # 4x4, from a space that looks along -z to the scene
    aspect: float
    fov: float  # degrees from top to bottom
    height: float | None  # Å from top to bottom, if it is orthographic
    reach: float  # Å to the back of the scene


def write_glb(path: Path, nodes: Sequence[Node], viewpoint: Viewpoint) -> None:
    """A part is stored once, however many copies of it there are."""
    import trimesh

    check_size(sum(len(part.solid.vertices) for node in nodes for part in node.parts))
    scene = trimesh.Scene(metadata={"units": "angstrom"})
    names = {scene.graph.base_frame, "camera"}
    materials: dict[str, Part] = {}
    for node in nodes:
        root = _unused(node.name, names)
        scene.graph.update(root)
        for part in node.parts:
            name = f"{root} {part.name}".strip()
            key = _unused(name, set(materials))
            materials[key] = part
            scene.geometry[key], motions = _placed(part)
            # A node's motion is its children's too, so one with both stays where it is.
            stands_alone = len(node.parts) == 1 or np.array_equal(motions[0], np.eye(4))
            if key == root and len(motions) == 1 and stands_alone:
                scene.graph.update(root, matrix=motions[0], geometry=key)
                continue
            for number, motion in enumerate(motions, start=1):
                child = _unused(f"{key} copy {number}" if len(motions) > 1 else key, names)
                scene.graph.update(child, root, matrix=motion, geometry=key)
    finish = partial(_finish, materials, viewpoint)
    data = trimesh.exchange.gltf.export_glb(scene, include_normals=True, tree_postprocessor=finish)
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def _unused(name: str, taken: set[str]) -> str:
    """The name, with a number if it is taken. It is then taken too."""
    names = (f"{name} {number}" if number > 1 else name for number in count(1))
    name = next(each for each in names if each not in taken)
    taken.add(name)
    return name


def _placed(part: Part) -> tuple[Any, Doubles]:
    """The mesh, in the coordinates of the input file if that is precise enough, and its motions."""
    import trimesh

    shift = part.origin if np.abs(part.origin).max() < _FAR else np.zeros(3)
    solid = part.solid
    vertices = solid.vertices + shift
    mesh = trimesh.Trimesh(vertices, solid.triangles, vertex_normals=solid.normals, process=False)
    mesh.vertex_attributes["_COLOR"] = _linear(solid.colors)
    motions = part.motions.copy()
    motions[:, :3, 3] -= motions[:, :3, :3] @ shift
    return mesh, motions


def _linear(colors: Floats) -> Floats:
    """From sRGB (IEC 61966-2-1). Floats, since 8 bits would lose the dark colours."""
    linear = np.where(colors <= 0.04045, colors / 12.92, ((colors + 0.055) / 1.055) ** 2.4)
    return np.asarray(linear.clip(0, 1), np.float32)


def _finish(parts: dict[str, Part], viewpoint: Viewpoint, tree: dict[str, Any]) -> None:
    """Add what trimesh has no words for."""
    tree["asset"]["generator"] = "Cavitas, with trimesh"
    tree["materials"] = []
    for mesh in tree["meshes"]:
        (primitive,) = mesh["primitives"]
        attributes = primitive["attributes"]
        attributes["COLOR_0"] = attributes.pop("_COLOR")
        primitive["material"] = len(tree["materials"])
        tree["materials"].append(_material(mesh["name"], parts[mesh["name"]]))
        targets = dict.fromkeys(attributes.values(), _VERTEX_DATA)
        for accessor, target in (targets | {primitive["indices"]: _INDEX_DATA}).items():
            tree["bufferViews"][tree["accessors"][accessor]["bufferView"]]["target"] = target
    tree["cameras"] = [_camera(viewpoint)]
    tree["scenes"][0]["nodes"].append(len(tree["nodes"]))
    tree["nodes"].append(
        {"name": "camera", "camera": 0, "matrix": viewpoint.pose.T.ravel().tolist()}
    )


def _material(name: str, part: Part) -> dict[str, Any]:
    is_clear = part.opacity < 1
    return {
        "name": name,
        "pbrMetallicRoughness": {
            "baseColorFactor": [1.0, 1.0, 1.0, float(part.opacity)],
            "metallicFactor": 0.0,
            "roughnessFactor": 0.5,
        },
        "alphaMode": "BLEND" if is_clear else "OPAQUE",
        "doubleSided": is_clear or part.is_open,
    }


def _camera(viewpoint: Viewpoint) -> dict[str, Any]:
    depths = {"znear": viewpoint.reach / 1000, "zfar": viewpoint.reach * 4}
    if viewpoint.height is None:
        lens = {"yfov": math.radians(viewpoint.fov), "aspectRatio": viewpoint.aspect}
        return {"type": "perspective", "perspective": lens | depths}
    halves = {"xmag": viewpoint.height * viewpoint.aspect / 2, "ymag": viewpoint.height / 2}
    return {"type": "orthographic", "orthographic": halves | depths}
