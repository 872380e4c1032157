"""Give surfaces and skins their draw calls: one for each of the three kinds of patch."""

from functools import partial
from typing import cast

import numpy as np

from ...components import (
    Cavity,
    Colors,
    Copies,
    Drawing,
    Focused,
    Graphics,
    Hidden,
    Molecule,
    Primitives,
    Representation,
    Result,
    SampledField,
    Spotlight,
    SurfaceShape,
    Tint,
)
from ...engine.core import App, Phase, World
from ...engine.display import palettes
from ...engine.features.primitives import Skin, Surface
from ...engine.gpu import Gpu, PatchBatch, upload_table
from ...engine.gpu.casting.patches import KINDS, LABELS
from ...engine.numeric.arrays import Bytes, Doubles, Ints
from ...engine.numeric.kernels import side_by_side
from ...engine.surface import Patches, build_surface, pack
from ..shared.painting import marked, paint_inputs, paint_shapes, skin_steps

_BOX = ("a_box", "a_edge0", "a_edge1", "a_edge2")
_ATTRIBUTES = {
    "convex": (*_BOX, "a_sphere", "a_labels"),
    "toroidal": (*_BOX, "a_circle", "a_extent", "a_labels"),
    "concave": (*_BOX, "a_sphere", "a_side0", "a_side1", "a_side2", "a_cap", "a_labels", "a_cuts"),
}
_CAP = (0.8, 0.82, 0.85)  # the colour of a cut through the molecule
_SKIN_REGION = -1  # neither the outer surface nor a cavity


def setup(app: App) -> None:
    shapes = app.world.watch()
    paints = app.world.watch()
    skins = app.world.watch()

    def patches(app: App) -> None:
        world = app.world
        gpu = world.resource(Graphics).gpu
        for entity, surface, result, drawing in world.query(Surface, Result, Drawing):
            if not world.has(entity, SurfaceShape):
                _drop(drawing, "surface")
                continue
            changed = shapes.changed(entity, result, surface, world.revision_of(Hidden, Focused))
            if changed or "surface convex" not in drawing.batches:
                _send_surface(world, gpu, entity, drawing)
            if paints.changed(entity, result, world.revision_of(Tint, Focused, Spotlight)):
                old = drawing.inputs.get("u_region_colors")
                colors = upload_table(gpu.ctx, _region_colors(world, result), old)
                drawing.inputs |= {"u_region_colors": colors, "u_cap_color": _CAP}
        for entity, primitives, drawing, _ in world.query(Primitives, Drawing, Colors):
            if primitives.of(Skin) and skins.changed(
                entity, primitives, *paint_inputs(world, entity)
            ):
                _send_skins(world, gpu, entity, primitives.of(Skin), drawing)

    app.add_system(patches, Phase.PREPARE, after=["uploads", "impostors"])


def _batches(gpu: Gpu, drawing: Drawing, name: str) -> dict[str, PatchBatch]:
    """By the kind of patch. The three share their inputs."""
    if f"{name} convex" not in drawing.batches:
        inputs: dict[str, object] = {}
        drawing.batches = drawing.batches | {
            f"{name} {kind}": PatchBatch(gpu, kind, attributes, inputs)
            for kind, attributes in _ATTRIBUTES.items()
        }
    return {kind: cast(PatchBatch, drawing.batches[f"{name} {kind}"]) for kind in _ATTRIBUTES}


def _drop(drawing: Drawing, start: str) -> None:
    kept = {name: batch for name, batch in drawing.batches.items() if not name.startswith(start)}
    if len(kept) < len(drawing.batches):
        drawing.batches = kept


def _write(gpu: Gpu, batches: dict[str, PatchBatch], packed: Patches) -> None:
    inputs = batches["convex"].inputs
    for kind, batch in batches.items():
        batch.write(getattr(packed, kind))
        batch.trims = packed.cuts if kind == "concave" else packed.arcs
    for name, texels in (("u_arcs", packed.arcs), ("u_cuts", packed.cuts)):
        inputs[name] = upload_table(gpu.ctx, texels, inputs.get(name))


def _send_surface(world: World, gpu: Gpu, entity: int, drawing: Drawing) -> None:
    shape = world.get(entity, SurfaceShape)
    origin = world.get(world.get(entity, Representation).molecule, Molecule).origin
    wanted = world.get(entity, Surface).cavities
    shown = [
        each is not None and (wanted or world.has(each, Focused)) and not world.has(each, Hidden)
        for each in world.get(entity, Result).entities
    ]
    regions = np.array([True, *shown])
    merged = world.get(entity, Copies).merged
    rows = shape.atoms.rows if merged is None else merged.source[shape.atoms.rows]
    batches = _batches(gpu, drawing, "surface")
    inputs = batches["convex"].inputs
    inputs |= {"u_probe": shape.geometry.spheres.probe, "u_own_paint": False}
    if shape.on_gpu is None:
        _write(gpu, batches, pack(shape.geometry, rows, regions, origin))
    else:
        inputs |= shape.on_gpu.pack(rows, regions, origin, batches)


def _send_skins(world: World, gpu: Gpu, entity: int, skins: list[Skin], drawing: Drawing) -> None:
    """Each is a surface of its own, whose spheres stand in for atoms."""
    origin = world.get(world.get(entity, Representation).molecule, Molecule).origin
    _drop(drawing, "skin")
    painted = []
    builds = []
    for number, skin in enumerate(skins):
        paint, shown = paint_shapes(world, entity, skin)
        if (rows := np.flatnonzero(shown & (skin.radii > 0)).astype(np.int32)).size:
            painted.append((number, skin, paint))
            builds.append(partial(_skin_patches, skin, rows, origin))
    for (number, skin, paint), built in zip(painted, side_by_side(builds), strict=True):
        packed = built()
        batches = _batches(gpu, drawing, f"skin {number}")
        if (sampled := world.find(entity, SampledField)) is not None:
            paint[:, 0] = skin_steps(skin, sampled.field.offset)  # see shaders/surface/field.glsl
        table = upload_table(gpu.ctx, paint)
        batches["convex"].inputs.update(
            u_probe=skin.probe, u_own_paint=True, u_colors=table, u_region_colors=table
        )
        _write(gpu, batches, packed)


def _skin_patches(skin: Skin, rows: Ints, origin: Doubles) -> Patches:
    geometry = build_surface(skin.centres[rows], skin.radii[rows], skin.probe)
    outer = np.arange(geometry.cavity_count + 1) == 0
    packed = pack(geometry, rows, outer, origin)
    for kind, labels in zip(KINDS, LABELS, strict=True):
        getattr(packed, kind)[:, 4 * labels + 3] = _SKIN_REGION
    return packed


def _region_colors(world: World, result: Result) -> Bytes:
    areas = [0 if each is None else world.get(each, Cavity).area for each in result.entities]
    colors = palettes.cavity_colors([0, *areas])
    for region, entity in enumerate(result.entities, start=1):
        colors[region] = marked(world, entity, colors[region])
    return colors
