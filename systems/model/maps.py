"""Contour each map that is shown. In a window that is done off the frame loop."""

import logging
from concurrent.futures import wait
from functools import partial

import numpy as np

from ...components import (
    Assembly,
    Bounds,
    ContourJob,
    Contours,
    Coordinates,
    Graphics,
    MapStyle,
    Molecule,
    OpenMap,
    Session,
    Spotlight,
    Trajectory,
)
from ...engine.core import App, Phase, World
from ...engine.features.primitives import Mesh
from ...engine.maps import Map
from ...engine.maps.grids import Block
from ...engine.numeric.arrays import Doubles
from ...engine.runtime import background
from ...engine.scene import MapSpec
from ...engine.scene.maps import levels
from ...engine.scene.specs import FOCUS
from ..shared.close_ups import placed
from ..shared.maps import settled_spec, shown_maps

_BRIEF = 0.02  # seconds that a step waits for new contours, so that small ones show at once
_MOST_IN_SOFTWARE = 600_000  # triangles in a window that no GPU draws
_MARGIN = 5.0  # Å of a crystal's map that are shown around its molecule
_WIRE = 0.04  # a wire's radius in a file of meshes, in grid steps


def setup(app: App) -> None:
    watch = app.world.watch()

    def contours(app: App) -> None:
        world = app.world
        for entity in shown_maps(world):
            _collect(world, entity)
            job = world.find(entity, ContourJob)
            if job is not None and job.task is not None:
                continue  # what is asked for meanwhile is skipped, but for the last
            style = world.get(entity, MapStyle)
            atoms = world.revision_of(Coordinates, Spotlight) if style.spec.around else None
            if watch.changed(entity, style, world.get(entity, OpenMap), atoms, _has_site(world)):
                _start(world, entity)
                _collect(world, entity)

    app.add_system(contours, Phase.DERIVE, after=["following"], before=["framing"])
    app.world.after_despawn(Molecule, _release)


def _release(world: World, molecule: int, _: Molecule) -> None:
    """A map outlives its molecule, where it is."""
    for _entity, found in world.query(OpenMap):
        if found.molecule == molecule:
            found.molecule = None


def _has_site(world: World) -> bool:
    """Whether the focus is close enough for a map to be cut away in front of it."""
    return any(spotlight.detailed for _, spotlight in world.query(Spotlight))


def _start(world: World, entity: int) -> None:
    session = world.resource(Session)
    found = world.get(entity, OpenMap)
    spec = settled_spec(world, entity)
    points = _points(world, found, spec.around)
    with_neighbours = found.grid.periodic and _has_site(world)
    settings = found.grid, spec, None if points is None else points.tobytes(), with_neighbours
    known = world.find(entity, ContourJob)
    if known is not None and known.settings == settings:
        return
    model = None
    if found.molecule is not None:
        model = world.get(found.molecule, Trajectory).data.frames.first.astype(np.float64)
    is_slow = session.interactive and world.resource(Graphics).gpu.software
    work = partial(_contours, found.grid, spec, points, model, with_neighbours, is_slow)
    task = background.start(work, session.interactive)
    session.tasks[f"Contouring {found.name}"] = task
    world.add(entity, ContourJob(settings, task))
    wait([task], _BRIEF)


def _collect(world: World, entity: int) -> None:
    job = world.find(entity, ContourJob)
    if job is None or job.task is None or not job.task.done():
        return
    task = job.task
    job.task = None
    made = task.result()
    found = world.get(entity, OpenMap)
    if made.stride > 1 and not world.resource(Session).interactive:  # a window's panel says so
        logging.getLogger("cavitas").warning(
            "%s is contoured at one grid point in %d, or it would have too many triangles. "
            "For all its detail raise the level, or show it only around some atoms.",
            found.name,
            made.stride,
        )
    world.add(entity, made)
    if len(made.outline):
        centre = (made.outline.min(axis=0) + made.outline.max(axis=0)) / 2
        radius = float(np.linalg.norm(made.outline - centre, axis=1).max())
        world.add(entity, Bounds((found.motion @ np.append(centre, 1))[None, :3], radius + 1))
    else:
        world.remove(entity, Bounds)


def _points(world: World, found: OpenMap, around: str | None) -> Doubles | None:
    """The atoms that it is drawn around, in its own coordinates. None stands for everywhere."""
    if around is None:
        return None
    clouds = [np.empty((0, 3))]
    if around == FOCUS:
        if not world.query(Spotlight):
            return None
        for entity, spotlight in world.query(Spotlight):
            atoms = spotlight.core if spotlight.core.any() else spotlight.around
            clouds.append(placed(world, entity, atoms, spotlight.motion))
    else:
        for entity, molecule, coordinates in world.query(Molecule, Coordinates):
            atoms = molecule.select(around, coordinates)
            if entity == found.molecule and atoms.any():
                return np.array(coordinates.positions[atoms], np.float64)
            assembly = world.find(entity, Assembly)
            motion = assembly.parts[0].copies[0] if assembly else np.eye(4)
            clouds.append(placed(world, entity, atoms, motion))
    return np.asarray((np.vstack(clouds) - found.motion[:3, 3]) @ found.motion[:3, :3])


def _contours(
    grid: Map,
    spec: MapSpec,
    points: Doubles | None,
    model: Doubles | None,
    with_neighbours: bool,
    is_slow: bool,
) -> Contours:
    """`spec` is settled. `model` holds the atoms of the map's molecule.

    `with_neighbours` keeps the density of the model's symmetry copies, which from afar hides it.
    """
    from ...engine.maps.contours import MOST_TRIANGLES, Zone, balls_inside, shell
    from ...engine.maps.neighbours import Territory, territory

    assert spec.style is not None and spec.opacity is not None
    block = grid.extent
    if grid.periodic and model is not None and not grid.holds(block, model):
        block = grid.block_around(model, _MARGIN)
    region: Block | Territory | Zone = block
    if points is not None:
        region = Zone(points, spec.reach)
    elif grid.periodic and model is not None and not with_neighbours:
        region = territory(grid, block, model)
    is_surface = spec.style != "mesh"
    most = _MOST_IN_SOFTWARE if is_slow else MOST_TRIANGLES
    meshes = []
    balls = [np.empty((0, 4))]
    stride = 1
    for level in levels(spec, grid):
        made = shell(grid, level, region, is_surface, most)
        vertices, normals, triangles, lines = made.contour
        color = spec.negative_color if level.below else spec.color
        meshes.append(Mesh(vertices, triangles, normals, lines, made.closed, colors=color))
        stride = max(stride, made.stride)
        if is_surface and spec.opacity == 1 and not isinstance(region, Zone):
            balls.append(balls_inside(grid, level, region))
    return Contours(
        [mesh for mesh in meshes if len(mesh.vertices)],
        spec.style,
        spec.opacity,
        _WIRE * stride * float(grid.spacing.mean()),
        stride,
        np.vstack(balls),
        np.vstack([mesh.outline() for mesh in meshes]),
    )
