"""Derive the camera's matrices, with near and far planes that hug the molecules."""

import numpy as np
from pyglm import glm

from ..components import Camera, Coordinates, Molecule, View, Viewport
from ..engine.core import App, Phase, World

_NEAREST = 0.1  # Å
_OVERHANG = 6.0  # Å by which a ribbon may stray from its atoms


def setup(app: App) -> None:
    watch = app.world.watch()

    def view(app: App) -> None:
        world, viewport = app.world, app.world.resource(Viewport)
        for entity, camera in world.query(Camera):
            if not watch.changed(entity, camera, viewport, world.revision_of(Coordinates)):
                continue
            near, far = _depth_range(world, camera)
            aspect, half = viewport.width / viewport.height, camera.height / 2
            if camera.orthographic:
                projection = glm.ortho(-half * aspect, half * aspect, -half, half, near, far)
            else:
                projection = glm.perspective(glm.radians(camera.fov), aspect, near, far)
            matrix = glm.lookAt(camera.position, camera.target, camera.up)
            world.insert(View(glm.dmat4(matrix), glm.dmat4(projection), near))

    app.add_system(view, Phase.DERIVE, after=["framing"])


def _depth_range(world: World, camera: Camera) -> tuple[float, float]:
    forward = np.array(glm.normalize(camera.target - camera.position))
    near, far = np.inf, 1.0
    for _, molecule, coordinates in world.query(Molecule, Coordinates):
        depths = coordinates.positions @ forward - np.array(camera.position) @ forward
        reach = molecule.topology.radii.max() + _OVERHANG
        near, far = min(near, depths.min() - reach), max(far, depths.max() + reach)
    return float(np.clip(near, _NEAREST, far - 0.5)), float(far)
