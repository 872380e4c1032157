"""Place a camera that asks for it, so that everything shown is in view."""

import math

import numpy as np
from pyglm import glm

from ...components import (
    AnalysisJob,
    Camera,
    ContourJob,
    Contours,
    Coordinates,
    Copies,
    Focus,
    Framing,
    Glide,
    Hidden,
    Molecule,
    OpenMap,
    Primitives,
    Representation,
    Selection,
    Shapes,
    Site,
    Spotlight,
    SurfaceJob,
    Viewport,
)
from ...engine.core import App, Phase, World
from ...engine.display.viewpoints import clearest_view
from ...engine.features.primitives import free_spheres
from ...engine.molecule import Part
from ...engine.numeric.arrays import Doubles
from ...engine.numeric.cameras import Pose, broadside
from ...engine.scene import CameraSpec
from ..shared.close_ups import placed
from ..shared.focus import glide_to_focus

_MARGIN = 1.06
_CONTEXT = 4.0  # Å shown around the focus
_SITE_MARGIN = 1.0  # Å around the atoms of a site
_SITE_REACH = 6.5  # Å beyond the focus; a large neighbour, such as a haem, need not fit
_SMALLEST_SITE = 6.0  # Å; the radius that is framed at least
_MOST_ATOMS = 100_000


def setup(app: App) -> None:
    app.add_system(framing, Phase.DERIVE, after=["focus", "late_styles"])
    app.bind_keys(
        {"f": lambda app: glide_to_focus(app.world)}, "Frame the focus, or else all that is shown"
    )
    app.bind_keys(
        {"F": lambda app: glide_to_focus(app.world, turn=True)}, "Turn to the site's clearest view"
    )


def framing(app: App) -> None:
    world = app.world
    viewport = world.resource(Viewport)
    *_, width, height = viewport.free
    searching = world.resource(Focus).near and any(
        [world.query(SurfaceJob), world.query(AnalysisJob)]
    )
    for entity, camera, request in world.query(Camera, Framing):
        fixed = request.fixed
        if searching and not (fixed.position and fixed.target and fixed.height):
            continue  # the cavity to be framed is not found yet
        if any(job.task and not world.has(each, Contours) for each, job in world.query(ContourJob)):
            continue  # nor is a map's first contour
        world.remove(entity, Framing)
        before = Pose(camera.position, camera.target, camera.up, camera.height)
        free = not (request.glide or fixed.is_aimed)
        upright = viewport.height > viewport.width
        if (free or request.turn) and world.query(Site):
            _turn(camera, _into_site(world, upright))
        elif free:
            _turn(camera, broadside(_shown_spheres(world)[:, :3], upright))
        focused = world.query(Spotlight)
        spheres = _focus_spheres(world, focused[0][1]) if focused else _shown_spheres(world)
        _frame(camera, fixed, spheres, width / height)
        if request.glide:
            world.add(
                entity,
                Glide(before, Pose(camera.position, camera.target, camera.up, camera.height)),
            )
            camera.position, camera.target, camera.up, camera.height = before


def _turn(camera: Camera, axes: Doubles) -> None:
    _, up, back = axes
    camera.position = camera.target + glm.dvec3(back)
    camera.up = glm.dvec3(up)


def _site_atoms(world: World) -> tuple[Doubles, Doubles]:
    """Where the close-ups draw the focus, and what lies around it."""
    sites = world.query(Site)
    core = [placed(world, molecule, site.core, site.motion) for molecule, site in sites]
    sticks = [placed(world, molecule, site.sticks, site.motion) for molecule, site in sites]
    return np.vstack(core), np.vstack(sticks)


def _into_site(world: World, upright: bool) -> Doubles:
    core, sticks = _site_atoms(world)
    ((_, spotlight),) = world.query(Spotlight)
    if not len(core):  # a space: its shape is that of its wall, drawn in towards its middle
        core = np.vstack([spotlight.centre, (spotlight.centre + sticks) / 2])
    right, up, back = clearest_view(core, sticks, _shown_spheres(world, maps=False)[:, :3])
    return np.array([-up, right, back] if upright else [right, up, back])


def _focus_spheres(world: World, spotlight: Spotlight) -> Doubles:
    """Mirrored in the focus's centre, so that this comes to the middle of the picture."""
    centre = spotlight.centre
    if not spotlight.detailed:
        return np.array([[*centre, spotlight.radius + _CONTEXT]])
    points = np.vstack(_site_atoms(world))
    points = points[np.linalg.norm(points - centre, axis=1) < spotlight.radius + _SITE_REACH]
    points = np.vstack([points, 2 * centre - points])
    spheres = np.column_stack([points, np.full(len(points), _SITE_MARGIN)])
    return np.vstack([spheres, [*centre, _SMALLEST_SITE]])


def _shown_spheres(world: World, maps: bool = True) -> Doubles:
    spheres = [np.empty((0, 4))]
    for entity, shown, selection, copies in world.query(Representation, Selection, Copies):
        positions = world.get(shown.molecule, Coordinates).positions
        molecule = world.get(shown.molecule, Molecule)
        motions = copies.motions.copy()
        motions[:, :3, 3] -= motions[:, :3, :3] @ molecule.origin
        for part in copies.merged.parts if copies.merged else (Part(copies.atoms, motions),):
            # A huge assembly is framed by a sample of its atoms.
            rows = np.flatnonzero(selection.atoms & part.atoms)
            rows = rows[:: len(rows) * len(part.copies) // _MOST_ATOMS + 1]
            centres = part.placed(positions[rows]).reshape(-1, 3)
            spheres.append(
                np.column_stack([centres, np.tile(molecule.topology.radii[rows], len(part.copies))])
            )
        primitives = world.find(entity, Primitives)
        free = free_spheres(primitives.items if primitives else ())
        free = free[:: len(free) * len(motions) // _MOST_ATOMS + 1]
        centres = Part(copies.atoms, motions).placed(free[:, :3].astype(np.float32)).reshape(-1, 3)
        spheres.append(np.column_stack([centres, np.tile(free[:, 3], len(motions))]))
    for _, box, _ in world.query(Shapes, Molecule):
        spheres.append(np.reshape(box.rows, (-1, 4)))
    has_atoms = any(map(len, spheres))
    for entity, opened, contours in world.query(OpenMap, Contours) if maps else ():
        # A crystal goes on for ever, so its molecule is what there is to see.
        if not world.has(entity, Hidden) and not (has_atoms and opened.grid.space_group):
            points = contours.outline @ opened.motion[:3, :3].T + opened.motion[:3, 3]
            spheres.append(np.pad(points, ((0, 0), (0, 1))))
    found = np.concatenate(spheres)
    return found if len(found) else np.array([[0.0, 0.0, 0.0, 10.0]])


def _axes(back: glm.dvec3, up: glm.dvec3) -> Doubles:
    """Rows: right, up and towards the camera. An `up` along the line of sight is replaced."""
    sides = (glm.cross(option, back) for option in (up, glm.dvec3(0, 0, -1), glm.dvec3(0, 1, 0)))
    right = glm.normalize(next(side for side in sides if glm.length(side) > 1e-6))
    return np.array([right, glm.cross(back, right), back])


def _frame(camera: Camera, fixed: CameraSpec, spheres: Doubles, aspect: float) -> None:
    centres = spheres[:, :3]
    radii = np.maximum(spheres[:, 3], 1.0)
    up = glm.normalize(glm.dvec3(fixed.up or camera.up))
    back = glm.dvec3(glm.normalize(camera.position - camera.target))
    if fixed.position is None and glm.length(glm.cross(up, back)) < 1e-6:
        back = glm.dvec3(0, -1, 0)
    axes = _axes(back, up)
    seen = centres @ axes.T
    middle = ((seen - radii[:, None]).min(axis=0) + (seen + radii[:, None]).max(axis=0)) / 2
    target = glm.dvec3(fixed.target or middle @ axes)
    if fixed.position is not None:
        if glm.distance(glm.dvec3(fixed.position), target) < 1e-6:
            target -= back
        axes = _axes(glm.dvec3(glm.normalize(glm.dvec3(fixed.position) - target)), up)

    x, y, z = ((centres - np.array(target)) @ axes.T).T
    halves = _MARGIN * np.maximum(np.abs(y) + radii, (np.abs(x) + radii) / aspect)
    distance = float((z + radii + halves / math.tan(math.radians(camera.fov) / 2)).max())
    camera.target = target
    camera.up = glm.dvec3(axes[1])
    camera.position = glm.dvec3(fixed.position or target + glm.dvec3(axes[2]) * distance)
    camera.height = fixed.height or 2 * float(halves.max())
