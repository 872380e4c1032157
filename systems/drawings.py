"""Decide whether the picture is stale, and if so give every drawing its uniforms and its ids."""

from typing import Any

import numpy as np

from ..components import (
    AtomTexture,
    Background,
    Bounds,
    Cavities,
    Copies,
    Drawing,
    Effects,
    Graphics,
    Hidden,
    Molecule,
    Occlusion,
    Representation,
    Surface,
    View,
    Viewport,
)
from ..engine.arrays import Doubles
from ..engine.core import App, Phase, World

_DEPTH_CUE = 0.55  # the background's share of the colour at the very back
_CULLING_SLACK = 12.0  # Å; a base lies this far from its backbone


def setup(app: App) -> None:
    drawn = -1

    def drawings(app: App) -> None:
        nonlocal drawn
        graphics = app.world.resource(Graphics)
        graphics.redrawing = app.world.revision != drawn
        if graphics.redrawing:
            _share(app.world, graphics)
            _prepare(app.world, graphics)
            drawn = app.world.revision

    app.add_system(drawings, Phase.RENDER)


def _share(world: World, graphics: Graphics) -> None:
    view, effects, volumes = (
        world.resource(View),
        world.resource(Effects),
        world.resource(Occlusion),
    )
    background, viewport, (first, last) = (
        world.resource(Background),
        world.resource(Viewport),
        view.extent,
    )
    graphics.inputs = {
        "u_projection": view.projection,
        "u_viewport": graphics.targets.size,
        "u_plane": view.plane,
        "u_slab": view.slab,
        "u_background": background.color,
        "u_backdrop": float(not background.transparent),
        "u_fog": (0.6 * first + 0.4 * last, last, _DEPTH_CUE * effects.depth_cue),
        "u_line": viewport.scale * max(viewport.height / 900, 1),
    }
    to_scene = np.linalg.inv(view.matrix)
    if volumes.light is not None:
        graphics.inputs |= {
            "u_occupancy": volumes.light.occupancy,
            "u_openness": volumes.light.openness,
            "u_view_to_volume": volumes.light.from_scene @ to_scene,
            "u_voxel": volumes.light.lattice.voxel,
            "u_occlusion_strength": max(effects.occlusion_strength, 1e-4),
        }
    if volumes.burial is not None:
        graphics.inputs["u_burial"] = volumes.burial.openness
        graphics.inputs["u_view_to_burial"] = volumes.burial.from_scene @ to_scene
    variants = {"OCCLUSION": volumes.light, "BURIAL": volumes.burial, "CLIPPED": view.clipped}
    graphics.defines = tuple(filter(variants.get, variants))


def _prepare(world: World, graphics: Graphics) -> None:
    view, first_id = world.resource(View), 1
    for entity, shown, copies, drawing in world.query(Representation, Copies, Drawing):
        atoms = world.get(shown.molecule, Molecule).topology.atom_count
        cavities, surface = world.find(entity, Cavities), world.find(entity, Surface)
        bounds = None if world.has(entity, Hidden) else world.find(entity, Bounds)
        drawing.copies = _in_view(view, bounds, copies.motions) if bounds else []
        drawing.transparent = shown.opacity < 1
        drawing.ids = range(
            first_id, first_id + atoms + 1 + len(cavities.entities if cavities else ())
        )
        first_id = drawing.ids.stop
        drawing.inputs |= graphics.inputs | {
            "u_positions": world.get(shown.molecule, AtomTexture).positions,
            "u_first_id": drawing.ids.start,
            "u_atom_count": atoms,
            "u_opacity": (shown.opacity, surface.exponent if surface else 1.0),
        }


def _in_view(view: View, bounds: Bounds, motions: Doubles) -> list[dict[str, Any]]:
    """The uniforms of the copies that reach into the frustum, the nearest first."""
    centres = bounds.centres @ view.matrix[:3, :3].T + view.matrix[:3, 3]
    x, y, _, w = view.projection
    planes = np.array(
        [w + x, w - x, w + y, w - y, (0, 0, -1, -view.slab[0]), (0, 0, 1, view.slab[1])]
    )
    distances = (centres @ planes[:, :3].T + planes[:, 3]) / np.linalg.norm(planes[:, :3], axis=1)
    rows = np.flatnonzero(distances.min(axis=1) > -bounds.radius - _CULLING_SLACK)
    matrices = view.matrix @ motions[rows[np.argsort(-centres[rows, 2])]]
    eyes = -np.einsum("nji,nj->ni", matrices[:, :3, :3], matrices[:, :3, 3])
    packed = matrices.transpose(0, 2, 1).astype(np.float32, order="C")
    return [
        {"u_model_view": matrix.tobytes(), "u_eye": eye.tobytes()}
        for matrix, eye in zip(packed, eyes.astype(np.float32), strict=True)
    ]
