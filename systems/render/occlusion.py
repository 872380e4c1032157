"""Voxelize what is shown and trace cones through it, whenever atoms or representations change."""

import numpy as np

from ...components import (
    CloseUp,
    Copies,
    Effects,
    Graphics,
    Hidden,
    LightBlockers,
    Occlusion,
    Representation,
    Session,
    Spotlight,
)
from ...engine.core import App, Phase, World
from ...engine.features.primitives import Surface
from ...engine.gpu import OcclusionVolume
from ...engine.numeric.voxels import BLOCK, CROSS_SECTION, Occluders, fit_lattice

_FINEST = 0.8  # Å
_MOST_VOXELS = 1e6  # large scenes keep to it by coarser voxels
_BURIAL_VOXEL = 1.6  # Å
# A transparent thing shades with the weight O to this power: glass hardly at all, and as O nears
# 1 just as the opaque thing does.
_SHADING_POWER = 6
_CONTEXT_WEIGHT = 0.06  # or a buried focus would lie in the dark


def setup(app: App) -> None:
    filled = app.world.watch()
    traced = app.world.watch()
    app.world.insert(Occlusion())

    def voxels(app: App) -> None:
        world = app.world
        volumes = app.world.resource(Occlusion)
        wanted = world.resource(Effects).ambient_occlusion
        if filled.changed(
            0, wanted, world.revision_of(LightBlockers, Representation, Copies, Hidden, Spotlight)
        ):
            light, burial = _occluders(world) if wanted else ([], [])
            volumes.light = _fill(world, volumes.light, light, _FINEST)
            volumes.burial = _fill(world, volumes.burial, burial, _BURIAL_VOXEL)

    def cones(app: App) -> None:
        volumes = app.world.resource(Occlusion)
        if traced.changed(0, volumes):
            for volume in filter(None, (volumes.light, volumes.burial)):
                volume.trace()

    app.add_system(voxels, Phase.PREPARE, after=["shades"])
    app.add_system(cones, Phase.PREPARE, after=["voxels"])


def _occluders(world: World) -> tuple[list[Occluders], list[Occluders]]:
    light = []
    burial = []
    for entity, blockers, copies in world.query(LightBlockers, Copies):
        if world.has(entity, Hidden) or not len(blockers.rows):
            continue
        shown = world.find(entity, Representation)  # a map has none
        opacity = shown.opacity if shown else 1.0
        if opacity < 1 and world.has(entity, Surface):
            burial.append(Occluders(blockers.rows, copies.motions))
        weights = np.ones(16, np.float32)
        weights[CROSS_SECTION] = opacity**_SHADING_POWER
        if world.query(Spotlight) and not world.has(entity, CloseUp):
            weights[CROSS_SECTION] *= _CONTEXT_WEIGHT
        if weights[CROSS_SECTION] > 0.02:
            light.append(Occluders(blockers.rows * weights, copies.motions))
    return light, burial


def _fill(
    world: World, old: OcclusionVolume | None, groups: list[Occluders], finest: float
) -> OcclusionVolume | None:
    if not groups:
        return None
    # The voxels keep their size while it serves, because a new one would make the shadows pop.
    lattice = fit_lattice(groups, finest, _MOST_VOXELS, old.lattice.voxel if old else None)
    # llvmpipe compiles a shader anew when a texture's side becomes a power of two.
    x, y, z = (side + BLOCK * (side.bit_count() == 1) for side in lattice.shape)
    lattice = lattice._replace(shape=(x, y, z))
    gpu = world.resource(Graphics).gpu
    on_gpu = world.resource(Session).backend != "cpu" and gpu.paths.takes("voxels")
    if old is None or old.lattice.shape != lattice.shape or old.on_gpu != on_gpu:
        old = OcclusionVolume(gpu, lattice, on_gpu)
    old.lattice = lattice
    # In coarse voxels everything shades itself, and a whole virus would turn dark.
    thinning = np.ones(16, np.float32)
    thinning[CROSS_SECTION] = min(_BURIAL_VOXEL / lattice.voxel, 1) ** 0.6
    old.fill([Occluders(rows * thinning, copies) for rows, copies in groups])
    return old
