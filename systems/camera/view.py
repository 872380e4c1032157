"""Derive the camera's matrices, and the depths between which things are drawn."""

import math

import numpy as np
from pyglm import glm

from ...components import (
    Assembly,
    Bounds,
    Camera,
    Clip,
    Coordinates,
    Molecule,
    OpenMap,
    Spotlight,
    View,
    Viewport,
)
from ...engine.core import App, Phase, World
from ...engine.numeric.arrays import Doubles
from ..shared.close_ups import placed

_NEAREST = 0.1  # Å
_SLACK = 15.0  # Å for what is drawn beside the atoms, such as a base whose backbone is selected


def setup(app: App) -> None:
    watch = app.world.watch()
    followed = app.world.watch()
    centre: Doubles | None = None
    app.world.insert(View(np.eye(4), np.eye(4), (1, 1, 0, 0), (0, 1), (0, 1), False, 1))

    def view(app: App) -> None:
        nonlocal centre
        world = app.world
        viewport = app.world.resource(Viewport)
        clip = app.world.resource(Clip)
        for entity, camera in world.query(Camera):
            if followed.changed(entity, clip.select, world.revision_of(Bounds)):
                centre = _centre(world, clip.select)
            if watch.changed(entity, camera, viewport, clip, world.revision_of(Bounds)):
                world.insert(_view(world, camera, viewport, clip, centre))

    app.add_system(view, Phase.DERIVE, after=["framing", "bounds"])


def _centre(world: World, text: str | None) -> Doubles | None:
    """Of the selected atoms, or of the focus, or of the largest thing shown; a map comes last."""
    clouds = []
    if text:
        clouds = [
            _selected(world, entity, text) for entity, *_ in world.query(Molecule, Coordinates)
        ]
    elif spotlights := world.query(Spotlight):
        return spotlights[0][1].centre
    if not any(map(len, clouds)):
        shown = sorted(
            world.query(Bounds), key=lambda row: (world.has(row[0], OpenMap), -row[1].radius)
        )
        clouds = [bounds.centres for _, bounds in shown[:1]]
    return np.asarray(np.concatenate(clouds).mean(axis=0, dtype=np.float64)) if clouds else None


def _selected(world: World, entity: int, text: str) -> Doubles:
    """Where those atoms of a molecule are in the scene. Of an assembly, in their first copy."""
    atoms = world.get(entity, Molecule).select(text, world.get(entity, Coordinates))
    assembly = world.find(entity, Assembly)
    if assembly is None:
        return placed(world, entity, atoms, np.eye(4))
    clouds = []
    for part in assembly.parts:
        clouds.append(placed(world, entity, atoms & part.atoms, part.copies[0]))
        atoms = atoms & ~part.atoms
    return np.vstack(clouds)


def _view(
    world: World, camera: Camera, viewport: Viewport, clip: Clip, centre: Doubles | None
) -> View:
    matrix = np.array(glm.lookAt(camera.position, camera.target, camera.up))
    first = math.inf
    last = 1.0
    for _, bounds in world.query(Bounds):
        depths = -(bounds.centres @ matrix[2, :3] + matrix[2, 3])
        first = min(first, depths.min() - bounds.radius)
        last = max(last, depths.max() + bounds.radius)
    first = float(min(first, last - 0.5))
    last = float(last)
    near = max(first - _SLACK, _NEAREST)
    far = last + _SLACK
    middle = 0.0 if centre is None else -float(centre @ matrix[2, :3] + matrix[2, 3])
    front = near if clip.front is None else min(max(middle - clip.front, near), far - 0.1)
    back = far if clip.back is None else min(max(middle + clip.back, front + 0.05), far)

    span = camera.height if camera.orthographic else 2 * math.tan(math.radians(camera.fov) / 2)
    free_x, free_y, free_width, free_height = viewport.free
    pixel = span / free_height
    sight_x = free_x + free_width / 2
    sight_y = free_y + free_height / 2
    x, y, width, height = viewport.tile or (0, 0, viewport.width, viewport.height)
    left = (x - sight_x) * pixel
    bottom = (y - sight_y) * pixel
    right = left + width * pixel
    top = bottom + height * pixel
    if camera.orthographic:
        projection = glm.ortho(left, right, bottom, top, near, far)
    else:
        projection = glm.frustum(left * near, right * near, bottom * near, top * near, near, far)
    drawn = [max(round(side * viewport.scale), 1) for side in (width, height)]
    plane = (right - left) / drawn[0], (top - bottom) / drawn[1], left, bottom
    clipped = clip.front is not None or clip.back is not None
    sight = sight_x, viewport.height - sight_y
    return View(
        matrix, np.array(projection), plane, (front, back), (first, last), clipped, pixel, sight
    )
