"""Reading and measuring triangle meshes, with no library for meshes."""

import json
from typing import NamedTuple

import numpy as np


def volume(vertices, triangles):
    a, b, c = (np.asarray(vertices, float) - np.mean(vertices, axis=0))[np.transpose(triangles)]
    return np.einsum("ij,ij", a, np.cross(b, c)) / 6


def open_edges(triangles):
    """The directed edges that have no opposite. None may occur twice."""
    edges = np.asarray(triangles, np.int64)[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    forth = edges[:, 0] << 32 | edges[:, 1]
    back = edges[:, 1] << 32 | edges[:, 0]
    assert len(np.unique(forth)) == len(forth), "more than two triangles meet in an edge"
    return edges[~np.isin(forth, back)]


def is_closed(triangles):
    return len(triangles) > 0 and len(open_edges(triangles)) == 0


def welded(vertices, triangles):
    """The triangles, with one number for all the vertices in one place."""
    return np.unique(vertices, axis=0, return_inverse=True)[1].reshape(-1)[triangles]


def has_no_border(triangles):
    """Like `is_closed`, but shapes may touch each other along an edge."""
    edges = np.asarray(triangles, np.int64)[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    forth = np.sort(edges[:, 0] << 32 | edges[:, 1])
    return np.array_equal(forth, np.sort(edges[:, 1] << 32 | edges[:, 0]))


class Placed(NamedTuple):
    root: str  # the name of the top node that it is under
    name: str
    mesh: int
    vertices: np.ndarray  # in the scene
    normals: np.ndarray
    colors: np.ndarray  # linear
    triangles: np.ndarray
    material: dict

    @property
    def volume(self):
        return volume(self.vertices, self.triangles)

    @property
    def opacity(self):
        return self.material["pbrMetallicRoughness"]["baseColorFactor"][3]


def read_glb(path):
    """Each node that has a mesh, read as the glTF 2.0 specification says; and the file's JSON."""
    data = path.read_bytes()
    size = int.from_bytes(data[12:16], "little")
    tree = json.loads(data[20 : 20 + size])

    def array(index):
        accessor = tree["accessors"][index]
        start = 28 + size + tree["bufferViews"][accessor["bufferView"]]["byteOffset"]
        kind = {5125: "<u4", 5126: "<f4"}[accessor["componentType"]]
        count = accessor["count"] * {"SCALAR": 1, "VEC3": 3}[accessor["type"]]
        return np.frombuffer(data, kind, count, start).reshape(-1, 3)

    def visit(index, motion, root=None):
        node = tree["nodes"][index]
        root = root or node["name"]
        motion = motion @ np.reshape(node.get("matrix", np.eye(4)), (4, 4)).T
        if "mesh" in node:
            (primitive,) = tree["meshes"][node["mesh"]]["primitives"]
            attributes = {name: array(each) for name, each in primitive["attributes"].items()}
            yield Placed(
                root,
                node["name"],
                node["mesh"],
                attributes["POSITION"] @ motion[:3, :3].T + motion[:3, 3],
                attributes["NORMAL"] @ motion[:3, :3].T,
                attributes["COLOR_0"],
                array(primitive["indices"]).astype(int),
                tree["materials"][primitive["material"]],
            )
        for child in node.get("children", ()):
            yield from visit(child, motion, root)

    return [each for top in tree["scenes"][0]["nodes"] for each in visit(top, np.eye(4))], tree
