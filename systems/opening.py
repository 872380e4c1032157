"""Turning a scene into entities."""

import logging
from itertools import pairwise

import numpy as np
from pyglm import glm

from ..components import (
    Alignment,
    Annotations,
    Assembly,
    Background,
    Camera,
    Chain,
    Clip,
    Coordinates,
    Effects,
    Framing,
    Molecule,
    Playback,
    Residue,
    Status,
    Styles,
    Trajectory,
)
from ..engine.core import World
from ..engine.errors import InputError
from ..engine.molecule import Topology, choose_assembly, load, select
from ..engine.scene import DEFAULT_STYLE, EffectsSpec, MoleculeSpec, SceneSpec, preset

_log = logging.getLogger("cavitas")


def open_scene(world: World, scene: SceneSpec) -> None:
    """Read the scene's files into an empty world."""
    _warn_of_unused(scene)
    molecules = [_open_molecule(world, spec) for spec in scene.molecules]
    view = scene.camera
    camera = Camera(glm.dvec3(0, 0, 1), glm.dvec3(), glm.dvec3(0, 1, 0), fov=view.fov)
    camera.orthographic = view.projection == "orthographic"
    world.spawn(camera, Framing(view))
    world.insert(Background(scene.background, scene.transparent))
    world.insert(_effects(scene.effects))
    world.insert(Clip(scene.clip.front, scene.clip.back, scene.clip.select))
    world.insert(Annotations(legend=bool(scene.legend)))
    world.insert(Playback(length=max(len(world.get(m, Trajectory).frames) for m in molecules)))
    world.insert(Status(title=", ".join(world.get(m, Molecule).name for m in molecules)))


def _effects(spec: EffectsSpec) -> Effects:
    shade, lines, smooth = (
        on is not False for on in (spec.ambient_occlusion, spec.silhouettes, spec.antialias)
    )
    cue = shade or lines or smooth if spec.depth_cue is None else spec.depth_cue
    return Effects(shade, lines, smooth, cue, spec.occlusion_strength)


def close_scene(world: World) -> None:
    for _, trajectory in world.query(Trajectory):
        trajectory.frames.close()


def _warn_of_unused(scene: SceneSpec) -> None:
    asked = {
        "[focus]": scene.focus,
        "plugins": scene.plugins,
    }
    for feature in filter(asked.get, asked):
        _log.warning("This version has no %s. The scene is drawn without.", feature)


def _open_molecule(world: World, spec: MoleculeSpec) -> int:
    data = load(spec.file, spec.trajectory)
    entity = world.spawn(Trajectory(data.frames))
    first = data.frames.read(0)
    origin = first.mean(axis=0, dtype=np.float64).round()
    world.add(
        entity, Molecule(data.name, data.topology, origin, *_parts(world, entity, data.topology))
    )
    world.add(entity, Coordinates(first, 0))
    world.add(entity, Styles(spec.representations or preset(DEFAULT_STYLE)))
    if spec.assembly is not None:
        parts = choose_assembly(data.assemblies, spec.assembly, str(spec.file))
        world.add(entity, Assembly(spec.assembly, parts))
    if spec.align is not None:
        atoms = select(data.topology, spec.align, first)
        if atoms.sum() < 3:
            raise InputError(
                f'{spec.file}: align = "{spec.align}" selects {atoms.sum()} atoms. '
                "Superposing takes three or more."
            )
        world.add(entity, Alignment(atoms, first))
    return entity


def _parts(world: World, molecule: int, topology: Topology) -> tuple[list[int], list[int]]:
    offsets, numbers = topology.residue_offsets.tolist(), topology.residue_numbers.tolist()
    names = topology.residue_names.tolist()
    chains, residues = [], []
    spans = pairwise(topology.chain_offsets.tolist())
    for name, (first, stop) in zip(topology.chain_names.tolist(), spans, strict=True):
        atoms = range(offsets[first], offsets[stop])
        chains.append(chain := world.spawn(Chain(molecule, name, range(first, stop), atoms)))
        for row in range(first, stop):
            atoms = range(offsets[row], offsets[row + 1])
            residues.append(
                world.spawn(Residue(molecule, chain, row, names[row], numbers[row], atoms))
            )
    return chains, residues
