"""Give meshes their draw calls: those that styles return, and the contours of maps."""

import numpy as np
from pyglm import glm

from ...components import (
    Camera,
    Colors,
    Contours,
    Copies,
    Drawing,
    Graphics,
    LightBlockers,
    MapStyle,
    Molecule,
    OpenMap,
    Primitives,
    Representation,
    Spotlight,
    View,
)
from ...engine.core import App, Phase, World
from ...engine.features.primitives import Mesh
from ...engine.gpu import Batch
from ...engine.gpu.meshes import MeshBatch
from ...engine.numeric.voxels import occluders
from ..shared.painting import paint_inputs, paint_shapes

_PREFIX = "mesh "  # of the names of these batches
_BEFORE_SITE = 2.0  # Å of a map that stay in front of a focus
_HAZE_DEPTH = 6.0  # Å behind a focus, over which a map fades
_GAP_TO_WIRE = 10.0
_WIDEST_WIRE = 1.4  # outlines
_PALEST = 0.7
_FAINTEST = 0.12
_NO_ITEMS = (2**32 - 1,) * 4


def setup(app: App) -> None:
    watch = app.world.watch()

    def meshes(app: App) -> None:
        world = app.world
        for entity, primitives, drawing, _ in world.query(Primitives, Drawing, Colors):
            is_concerned = primitives.of(Mesh) or any(map(_is_mesh, drawing.batches))
            if is_concerned and watch.changed(entity, primitives, *paint_inputs(world, entity)):
                others = {
                    name: each for name, each in drawing.batches.items() if not _is_mesh(name)
                }
                drawing.batches = others | _style_batches(world, entity, primitives.of(Mesh))
        for entity, found, contours in world.query(OpenMap, Contours):
            if watch.changed(entity, found, contours):
                world.add(entity, Drawing(_map_batches(world, contours)))
                world.add(entity, Copies(np.empty(0, np.bool_), found.motion[None]))
                _cast_shade(world, entity, contours)

    app.add_system(meshes, Phase.PREPARE, after=["impostors", "patches"], before=["shades"])
    app.add_system(map_drawings, Phase.RENDER, after=["detail"], before=["opaque"])


def _is_mesh(name: str) -> bool:
    return name.startswith(_PREFIX)


def _style_batches(world: World, entity: int, meshes: list[Mesh]) -> dict[str, Batch]:
    """However many meshes there are, those of a sort share one draw call."""
    gpu = world.resource(Graphics).gpu
    origin = world.get(world.get(entity, Representation).molecule, Molecule).origin
    batches: dict[str, Batch] = {}
    for closed in (False, True):
        alike = [mesh for mesh in meshes if mesh.closed == closed and len(mesh.vertices)]
        if not alike:
            continue
        paints, shown = zip(*(paint_shapes(world, entity, mesh) for mesh in alike), strict=True)
        paint = np.vstack(paints)
        is_shown = np.concatenate(shown)
        vertices = np.vstack([mesh.vertices for mesh in alike]) - origin
        normals = np.vstack([mesh.normals for mesh in alike])
        starts = np.cumsum([0, *(len(mesh.vertices) for mesh in alike[:-1])], dtype=np.int32)
        for shape in ("triangles", "lines"):
            rows = [getattr(mesh, shape) + start for mesh, start in zip(alike, starts, strict=True)]
            indices = np.vstack(rows)
            if len(indices := indices[is_shown[indices].all(axis=1)]):
                name = f"{_PREFIX}{'closed' if closed else 'open'} {shape}"
                batches[name] = MeshBatch(gpu, vertices, normals, paint, indices, closed)
    return batches


def _map_batches(world: World, contours: Contours) -> dict[str, Batch]:
    gpu = world.resource(Graphics).gpu
    batches: dict[str, Batch] = {}
    for number, mesh in enumerate(contours.meshes):
        indices = mesh.lines if contours.style == "mesh" else mesh.triangles
        paint = np.append(mesh.colors[0] / 255, 0)[None]
        if len(indices):
            batch = MeshBatch(gpu, mesh.vertices, mesh.normals, paint, indices, mesh.closed)
            if contours.opacity < 1:
                batch.inputs["u_first_id"] = 0  # a click goes through what has no id
            batches[f"{_PREFIX}{number}"] = batch
    return batches


def _cast_shade(world: World, entity: int, contours: Contours) -> None:
    if len(contours.balls):
        world.add(entity, LightBlockers(occluders(contours.balls[:, :3], contours.balls[:, 3])))
    else:
        world.remove(entity, LightBlockers)


def _wire_width(world: World, found: OpenMap, drawing: Drawing) -> float:
    """In outlines. From afar wires get thinner, or they would close the gaps between them."""
    view = world.resource(View)
    ((_, camera),) = world.query(Camera)
    depth = 1.0 if view.orthographic else glm.distance(camera.position, camera.target)
    gap = found.grid.spacing.mean() / (view.plane[1] * depth)  # pixels
    return float(min(gap / _GAP_TO_WIRE / drawing.inputs["u_line"], _WIDEST_WIRE))


def map_drawings(app: App) -> None:
    """Their opacity. Of a whole map, a focus leaves the slab that it lies in, and a haze behind."""
    world = app.world
    if not world.resource(Graphics).redrawing:
        return
    for entity, style, contours, drawing in world.query(MapStyle, Contours, Drawing):
        found = world.get(entity, OpenMap)
        # From afar, a crystal's whole density would drown its model.
        is_crowded = (
            found.grid.periodic and found.molecule is not None and len(contours.meshes) == 1
        )
        for batch in drawing.batches.values():
            if isinstance(batch, MeshBatch):
                batch.wire = _wire_width(world, found, drawing)
                if is_crowded and style.spec.around is None:
                    batch.paleness = _PALEST * (1 - batch.wire / _WIDEST_WIRE)
        drawing.opaque = contours.opacity >= 1
        drawing.transparent = contours.opacity < 1
        drawing.inputs["u_opacity"] = (contours.opacity, 1.0)
        for _, spotlight in world.query(Spotlight):
            if spotlight.detailed and style.spec.around is None:
                middle = -float(world.resource(View).matrix[2] @ np.append(spotlight.centre, 1))
                half = min(spotlight.radius, _BEFORE_SITE) + _BEFORE_SITE
                drawing.defines = ("FOCUS",)
                drawing.inputs |= {
                    "u_clear_to": middle - half,
                    "u_haze": (middle + half / 2, middle + half + _HAZE_DEPTH, 1.0, _FAINTEST),
                    "u_spared": _NO_ITEMS,
                }
