"""Reduce each representation to the spheres, cylinders and boxes that are voxelized."""

import numpy as np
from numpy.typing import NDArray

from ...components import (
    AtomTexture,
    Drawing,
    Effects,
    Hidden,
    LightBlockers,
    Molecule,
    Primitives,
    Representation,
    Selection,
    Spline,
    SurfaceShape,
)
from ...engine.core import App, Phase, World
from ...engine.features.primitives import Backbone, Mesh, Skin
from ...engine.molecule import curve_at
from ...engine.numeric.arrays import Bools, Doubles, Floats
from ...engine.numeric.voxels import CROSS_SECTION, occluders
from ..shared.painting import paint_shapes

# Half the width and thickness in Å of each cross-section in shaders/ribbon/curve.glsl.
_SECTIONS = np.array([(0.3, 0.3), (1.15, 0.22), (1.0, 0.22), (1.0, 0.22), (1.1, 0.5)])
_RIBBON_GAIN = 2.2  # ribbons fill so little of a protein that true shadows would hardly show
_MOST_PLATES = 50_000  # to a mesh; with more triangles, an even sample stands for them all


def setup(app: App) -> None:
    watch = app.world.watch()

    def shades(app: App) -> None:
        world = app.world
        if not world.resource(Effects).ambient_occlusion:
            return
        for entity, shown, primitives, drawing in world.query(Representation, Primitives, Drawing):
            selection = world.get(entity, Selection)
            atoms = world.get(shown.molecule, AtomTexture)
            shape = world.find(entity, SurfaceShape)
            marks = world.revision_of(Hidden)
            if not watch.changed(entity, atoms, selection, shape, primitives, marks):
                continue
            parts = [
                _SHAPES[name](atoms.rows, batch.rows)
                for name, batch in drawing.batches.items()
                if name in _SHAPES
            ]
            if (spline := world.find(entity, Spline)) is not None:
                parts.append(_ribbon(spline, selection.atoms, world.get(entity, Backbone)))
            if shape is not None:
                parts.append(_surface(world, shown.molecule, shape))
            origin = world.get(shown.molecule, Molecule).origin
            parts += [occluders(skin.centres - origin, skin.radii) for skin in primitives.of(Skin)]
            for mesh in primitives.of(Mesh):
                _, is_shown = paint_shapes(world, entity, mesh)
                parts.append(_plates(mesh, is_shown, origin))
            rows = np.concatenate([np.empty((0, 16), np.float32), *parts])
            if (known := world.find(entity, LightBlockers)) is None:
                world.add(entity, LightBlockers(rows))
            else:
                known.rows = rows

    app.add_system(shades, Phase.PREPARE, after=["ribbons", "impostors", "patches"])


def _surface(world: World, entity: int, shape: SurfaceShape) -> Floats:
    spheres = shape.geometry.spheres
    shift = shape.geometry.origin - world.get(entity, Molecule).origin
    return occluders(spheres.centres + shift, spheres.radii - spheres.probe)


def _spheres(positions: Floats, rows: Floats) -> Floats:
    return occluders(positions[rows[:, 0].astype(int)], rows[:, 1])


def _balls(_: Floats, rows: Floats) -> Floats:
    return occluders(rows[:, :3], rows[:, 3])


def _boxes(
    centres: Floats, along: NDArray[np.floating], across: Floats, halves: Floats, radii: Floats
) -> Floats:
    """`along` is half the long edge, and `halves` holds the other two half lengths."""
    lengths = np.linalg.norm(along, axis=1, keepdims=True) + 1e-9
    first = along / lengths
    second = across - first * (first * across).sum(axis=1, keepdims=True)
    second /= np.linalg.norm(second, axis=1, keepdims=True) + 1e-9
    return occluders(centres, radii, np.hstack([lengths, halves]), np.hstack([first, second]))


def _plates(mesh: Mesh, is_shown: Bools, origin: Doubles) -> Floats:
    """A flat box to each triangle, of the same area, along its first edge."""
    triangles = mesh.triangles[is_shown[mesh.triangles].all(axis=1)]
    stride = len(triangles) // _MOST_PLATES + 1
    first, second, third = (mesh.vertices[triangles[::stride].T] - origin).astype(np.float32)
    edge = second - first
    across = third - first
    heights = np.linalg.norm(np.cross(edge, across), axis=1) / (np.linalg.norm(edge, axis=1) + 1e-9)
    shrink = 0.5**0.5  # of the triangle's base and height
    halves = np.column_stack([shrink * heights / 2, 0 * heights])
    plates = _boxes((first + second + third) / 3, shrink * edge / 2, across, halves, 0 * heights)
    plates[:, CROSS_SECTION] *= stride / 2  # a quarter of the area, as for a solid
    return plates.compress(heights > 1e-6, axis=0)


def _cylinders(positions: Floats, rows: Floats) -> Floats:
    start, end = positions[rows[:, :2].T.astype(int)]
    first = rows[:, 6:7]
    last = rows[:, 7:8]
    centres = start + (end - start) * (first + last) / 2
    along = (end - start) * (last - first) / 2
    return _round_rods(centres, along, rows[:, 2])


def _sticks(_: Floats, rows: Floats) -> Floats:
    start = rows[:, :3]
    end = rows[:, 4:7]
    return _round_rods((start + end) / 2, (end - start) / 2, rows[:, 3])


def _round_rods(centres: Floats, along: Floats, radii: Floats) -> Floats:
    across = np.roll(along, 1, axis=1) * np.array((1, -2, 3), np.float32)
    return _boxes(centres, along, across, np.zeros((len(radii), 2), np.float32), radii)


def _slabs(positions: Floats, rows: Floats) -> Floats:
    near, far, side = positions[rows[:, :3].T.astype(int)]
    halves = 0 * rows[:, :2] + (1.0, 0.0)
    return _boxes((near + far) / 2, (far - near) / 2, side - near, halves, 0 * rows[:, 0] + 0.28)


def _ribbon(spline: Spline, atoms: Bools, backbone: Backbone) -> Floats:
    """Three boxes to a residue whatever the level of detail, so that no shadow pops."""
    rows = np.flatnonzero(atoms[spline.layout.anchors] & ~spline.layout.padding).astype(np.int32)
    wide, thick = _SECTIONS[spline.points[rows, 3].astype(int)].T.astype(np.float32)
    if backbone.flat == "none":
        wide = thick = np.full_like(wide, backbone.tube_radius)
    halves = np.column_stack([wide - thick, 0 * thick])
    thirds = (curve_at(spline.points, rows, s) for s in (-1 / 3, 0, 1 / 3))
    boxes = np.concatenate(
        [_boxes(at, speed / 6, spline.points[rows, 4:7], halves, thick) for at, speed in thirds]
    )
    boxes[:, CROSS_SECTION] *= _RIBBON_GAIN
    return boxes


_SHAPES = {
    "atoms": _spheres,
    "balls": _balls,
    "bonds": _cylinders,
    "links": _cylinders,
    "sticks": _sticks,
    "slabs": _slabs,
}
