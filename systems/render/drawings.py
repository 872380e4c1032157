"""Decide whether the picture is stale, and if so give every drawing its uniforms and its ids."""

import numpy as np

from ...components import (
    AtomTexture,
    Background,
    Bounds,
    CloseUp,
    Copies,
    Drawing,
    Effects,
    Focused,
    Graphics,
    Hidden,
    Molecule,
    Occlusion,
    Representation,
    Result,
    Shapes,
    Spotlight,
    View,
    Viewport,
)
from ...engine.core import App, Phase, World
from ...engine.features.primitives import Surface
from ...engine.gpu import Copy
from ...engine.numeric.arrays import Doubles

_DEPTH_CUE = 0.55  # the background's share of the colour at the very back
_HAZE_DEPTH = 22.0  # Å behind a site, over which its context fades
_PRESENCE = (0.5, 0.12)  # the context's, at the site and at that depth
_SITE_DEPTH = 10.0  # Å by which the residues around a focus reach beyond it
_VEIL = 0.5  # a surface with this opacity or less is left out around a site
_EVERYWHERE = 1e30  # Å
_MOST_SPARED = 4  # things that the shaders can tell from the context
_NO_ITEM = 2**32 - 1
_CULLING_SLACK = 12.0  # Å; a base lies this far from its backbone


def setup(app: App) -> None:
    drawn = (-1, 0)

    def drawings(app: App) -> None:
        nonlocal drawn
        graphics = app.world.resource(Graphics)
        graphics.redrawing = (app.world.revision, graphics.shader_edits + graphics.retries) != drawn
        if graphics.redrawing:
            _share(app.world, graphics)
            _prepare(app.world, graphics)
            drawn = app.world.revision, graphics.shader_edits + graphics.retries

    app.add_system(drawings, Phase.RENDER)


def _share(world: World, graphics: Graphics) -> None:
    view = world.resource(View)
    effects = world.resource(Effects)
    volumes = world.resource(Occlusion)
    background = world.resource(Background)
    viewport = world.resource(Viewport)
    (first, last) = view.extent
    fog = 0.6 * first + 0.4 * last, last
    for _, spotlight in world.query(Spotlight):
        if spotlight.detailed:  # a site is clear, however deep in the molecule it lies
            middle = _depth_of(view, spotlight)
            fog = middle + _SITE_DEPTH / 2, middle + _SITE_DEPTH / 2 + 2 * _HAZE_DEPTH
    graphics.inputs = {
        "u_projection": view.projection,
        "u_viewport": graphics.targets.size,
        "u_plane": view.plane,
        "u_slab": view.slab,
        "u_background": background.color,
        "u_backdrop": float(not background.transparent),
        "u_fog": (*fog, _DEPTH_CUE * effects.depth_cue),
        "u_line": viewport.scale * max(viewport.height / 900, 1),
    }
    to_scene = np.linalg.inv(view.matrix)
    if volumes.light is not None:
        graphics.inputs |= {
            "u_occupancy": volumes.light.occupancy,
            "u_openness": volumes.light.openness,
            "u_view_to_volume": volumes.light.from_scene @ to_scene,
            "u_voxel_counts": volumes.light.lattice.shape,
            "u_voxel": volumes.light.lattice.voxel,
            # What is cut away still shades, so a cut is shaded less.
            "u_occlusion_strength": max(effects.occlusion_strength / (1 + view.clipped), 1e-4),
        }
    if volumes.burial is not None:
        graphics.inputs["u_burial"] = volumes.burial.openness
        graphics.inputs["u_view_to_burial"] = volumes.burial.from_scene @ to_scene
    variants = {"OCCLUSION": volumes.light, "BURIAL": volumes.burial, "CLIPPED": view.clipped}
    graphics.defines = tuple(filter(variants.get, variants))


def _prepare(world: World, graphics: Graphics) -> None:
    view = world.resource(View)
    first_id = 1
    for entity, copies, drawing in world.query(Copies, Drawing):
        bounds = None if world.has(entity, Hidden) else world.find(entity, Bounds)
        drawing.copies = _in_view(view, bounds, copies.motions) if bounds else []
        shown = world.find(entity, Representation)
        surface = world.find(entity, Surface)
        looks = shown or world.find(entity, Shapes)
        opacity = looks.opacity if looks else 1.0
        ids = 1
        drawing.opaque = opacity >= 1
        drawing.transparent = opacity < 1
        drawing.defines = ()
        drawing.inputs |= graphics.inputs | {"u_cap_presence": 1.0, "u_site_to": 0.0}
        for _, spotlight in world.query(Spotlight) if shown else ():
            _make_context(world, entity, drawing, spotlight)
        if "u_field" in drawing.inputs:
            drawing.defines += ("FIELD",)
        drawing.inputs |= {
            "u_first_id": first_id,
            "u_opacity": (opacity, surface.exponent if surface else 1.0),
        }
        if shown is not None:
            atoms = world.get(shown.molecule, Molecule).topology.atom_count
            result = world.find(entity, Result)
            ids = atoms + 1 + len(result.entities if result else ())
            drawing.inputs |= {
                "u_positions": world.get(shown.molecule, AtomTexture).positions,
                "u_atom_count": atoms,
            }
        drawing.ids = range(first_id, first_id + ids)
        first_id += ids


def _make_context(world: World, entity: int, drawing: Drawing, spotlight: Spotlight) -> None:
    """Cut a representation away in front of the focus, and make it hazy behind."""
    is_surface = world.has(entity, Surface)
    result = world.find(entity, Result)
    shown = world.get(entity, Representation)
    atoms = world.get(shown.molecule, Molecule).topology.atom_count
    things = enumerate(result.entities if result else (), start=atoms + 1)
    spared = [item for item, thing in things if thing and world.has(thing, Focused)]
    # Findings such as a ligand's ways out are there to be seen with it, unless they would veil it.
    beside = result is not None and not is_surface and not spared and shown.opacity > _VEIL
    many = len(spared) > _MOST_SPARED
    if beside or many or world.has(entity, CloseUp):
        return
    middle = _depth_of(world.resource(View), spotlight)
    # A site is laid bare down to its middle; a whole chain only down to its front.
    clear_to = middle if spotlight.detailed else middle - spotlight.radius
    if spotlight.detailed and is_surface and shown.opacity <= _VEIL:
        clear_to = _EVERYWHERE
        drawing.transparent = False
    presence = _PRESENCE if spotlight.detailed else (1.0, 1.0)
    drawing.transparent |= is_surface and bool(spared)  # for the cavity's near wall
    drawing.defines = ("FOCUS", "SPARING") if spared and not is_surface else ("FOCUS",)
    drawing.inputs |= {
        "u_clear_to": clear_to,
        "u_site_to": middle + spotlight.radius + _SITE_DEPTH if spotlight.detailed else 0.0,
        "u_haze": (middle, middle + _HAZE_DEPTH, *presence),
        "u_cap_presence": presence[0],
        "u_spared": (*spared, *[_NO_ITEM] * _MOST_SPARED)[:_MOST_SPARED],
    }


def _depth_of(view: View, spotlight: Spotlight) -> float:
    return -float(view.matrix[2] @ np.append(spotlight.centre, 1))


def _in_view(view: View, bounds: Bounds, motions: Doubles) -> list[Copy]:
    """The copies that reach into the frustum, the nearest first."""
    centres = bounds.centres @ view.matrix[:3, :3].T + view.matrix[:3, 3]
    x, y, _, w = view.projection
    planes = np.array(
        [w + x, w - x, w + y, w - y, (0, 0, -1, -view.slab[0]), (0, 0, 1, view.slab[1])]
    )
    distances = (centres @ planes[:, :3].T + planes[:, 3]) / np.linalg.norm(planes[:, :3], axis=1)
    rows = np.flatnonzero(distances.min(axis=1) > -bounds.radius - _CULLING_SLACK)
    rows = rows[np.argsort(-centres[rows, 2])]
    matrices = view.matrix @ motions[rows]
    eyes = -np.einsum("nji,nj->ni", matrices[:, :3, :3], matrices[:, :3, 3]).astype(np.float32)
    packed = matrices.transpose(0, 2, 1).astype(np.float32, order="C")
    return [
        Copy(
            matrix,
            depth,
            {
                "u_model_view": columns.tobytes(),
                "u_to_view": columns.tobytes(),
                "u_eye": eye.tobytes(),
            },
        )
        for matrix, depth, columns, eye in zip(
            matrices, (-centres[rows, 2]).tolist(), packed, eyes, strict=True
        )
    ]
