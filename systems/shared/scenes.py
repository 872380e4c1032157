"""Putting scenes and molecules into the world, and taking them out."""

import logging
import os
from itertools import pairwise
from typing import Any

import numpy as np
from pyglm import glm

from ...components import (
    Annotations,
    Assembly,
    Background,
    Camera,
    Chain,
    Clip,
    Coordinates,
    Effects,
    Focus,
    Framing,
    LiveAnalysis,
    Measurement,
    Molecule,
    Opening,
    OpenMap,
    Playback,
    Residue,
    Session,
    Status,
    Superposed,
    Trajectory,
)
from ...engine.core import World
from ...engine.features.styles import STYLES
from ...engine.maps import Map, is_map
from ...engine.molecule import MoleculeData, Part, select
from ...engine.runtime.errors import InputError
from ...engine.scene import DEFAULT_STYLE, MoleculeSpec, SceneSpec, in_style, read_scene
from ...engine.scene.maps import read_maps
from ...engine.scene.opening import Placement, placements, read_molecules
from ...engine.scene.presets import with_usual_layers
from ...engine.scene.sources import opened, with_options
from .maps import spawn_map
from .representations import add_representations


def add_molecule(
    world: World,
    source: Any,
    *trajectories: str | os.PathLike[str],
    style: str | None = DEFAULT_STYLE,
    **keys: Any,
) -> int:
    """Open a structure with its trajectories, a Universe or an AtomGroup, and return its entity.

    With `style=None` nothing is drawn. `keys` are those of a scene's [[molecule]], as `offset`.
    """
    if style is not None:
        STYLES.get(style)
    scene, known = opened(source, trajectories)
    if not scene.molecules or any(map(is_map, trajectories)):
        raise InputError(
            f"{scene.maps[-1].file} is a map. Give it to the Viewer, or name it in a [[map]]."
        )
    if len(scene.molecules) > 1:
        raise InputError(f"{source} holds several molecules. Add them one by one.")
    scene = with_options(SceneSpec(in_style(scene, style).molecules), **keys)
    (data,) = read_molecules(scene, known)
    clock = world.resource(Playback)
    clock.length = max(clock.length, len(data.frames))
    return _spawn(world, scene.molecules[0], data, placements(scene, [data])[0])


def install(
    world: World, opening: Opening, molecules: list[MoleculeData], maps: list[Map] | None = None
) -> None:
    """Put a scene whose molecules are read in the place of the open one."""
    session = world.resource(Session)
    scene = opening.scene
    maps = read_maps(scene, molecules) if maps is None else maps
    old = session.saved if opening.again else None
    clear(world, molecules)
    places = placements(scene, molecules)
    entities = [
        _spawn(world, spec, data, place)
        for spec, data, place in zip(with_usual_layers(scene), molecules, places, strict=True)
    ]
    for wanted, grid in zip(scene.maps, maps, strict=True):
        row = wanted.molecule - 1
        owner = (entities[row], places[row].motion) if entities else (None, None)
        spawn_map(world, wanted, grid, *owner)
    if old is None or (old.camera, old.focus) != (scene.camera, scene.focus):
        for entity, _ in world.query(Camera):
            world.despawn(entity)
        flat = scene.camera.projection == "orthographic"
        camera = Camera(glm.dvec3(0, 0, 1), glm.dvec3(), glm.dvec3(0, 1, 0), flat, scene.camera.fov)
        world.spawn(camera, Framing(scene.camera))
    _set_playback(world, scene, old, max((len(data.frames) for data in molecules), default=1))
    set_look(world, scene)
    asked = scene.focus
    world.insert(
        Focus(
            entities[asked.molecule - 1],
            asked.select,
            asked.cavities,
            asked.pocket,
            asked.copy,
            asked.labels,
            analysis=asked.analysis,
            hydrogens=asked.hydrogens,
        )
        if asked
        else Focus()
    )
    for measure in scene.measures:
        data = molecules[measure.molecule - 1]
        groups = (
            np.flatnonzero(select(data.topology, text, data.frames.first)) for text in measure.atoms
        )
        world.spawn(
            Measurement(
                entities[measure.molecule - 1], tuple(rows.astype(np.int32) for rows in groups)
            )
        )
    session.scene = scene
    session.file = opening.file
    session.save_to = session.save_to if opening.again else None
    session.saved = scene if opening.again or opening.file is None else read_scene(opening.file)
    status = world.resource(Status)
    names = [data.name for data in molecules]
    names += dict.fromkeys(each.label for each in scene.maps if each.label not in names)
    status.title = ", ".join(names)
    status.message = ""
    for entity, spec, place in zip(entities, scene.molecules, places, strict=True):
        if spec.superpose is not None and place.fit is not None:
            world.add(entity, Superposed(molecules[spec.superpose.onto - 1].name, place.fit))
            _report(world.get(entity, Molecule).name, world.get(entity, Superposed))


def _report(name: str, superposed: Superposed) -> None:
    fit = superposed.fit
    chains = ", ".join(f"{own} on {other}" for own, other in fit.chains)
    text = (
        f"{name} on {superposed.onto}: {fit.summary}; {fit.identity:.0%} identical; chain {chains}."
    )
    if fit.is_poor:
        text += " Most residues do not fit: their shapes differ."
    logging.getLogger("cavitas").log(logging.WARNING if fit.is_poor else logging.INFO, "%s", text)


def clear(world: World, kept: list[MoleculeData]) -> None:
    """Despawn the maps and the molecules. All that belongs to them goes with them."""
    for entity, _ in world.query(OpenMap):
        world.despawn(entity)
    for entity, trajectory in world.query(Trajectory):
        if not any(trajectory.data is data for data in kept):
            trajectory.data.frames.close()
        world.despawn(entity)


def _set_playback(world: World, scene: SceneSpec, old: SceneSpec | None, length: int) -> None:
    spec = scene.playback
    before = world.resource(Playback)
    playing = world.resource(Session).interactive and spec.frame is None and length > 1
    clock = Playback(
        spec.frame or 0.0, length, playing, spec.speed, spec.loop, spec.interpolate, spec.smooth
    )
    if old is not None and old.playback.frame == spec.frame:
        clock.time = min(before.time, length - 1)
        clock.playing = before.playing
    vars(before).update(vars(clock))


def set_look(world: World, scene: SceneSpec) -> None:
    spec = scene.effects
    shade, lines, smooth = (
        on is not False for on in (spec.ambient_occlusion, spec.silhouettes, spec.antialias)
    )
    cue = shade or lines or smooth if spec.depth_cue is None else spec.depth_cue
    world.insert(Effects(shade, lines, smooth, cue, spec.occlusion_strength))
    world.insert(Background(scene.background, scene.transparent))
    world.insert(Clip(scene.clip.front, scene.clip.back, scene.clip.select))
    world.resource(Annotations).legend = (
        world.resource(Session).interactive if scene.legend is None else scene.legend
    )


def _spawn(world: World, spec: MoleculeSpec, data: MoleculeData, place: Placement) -> int:
    first = data.frames.first
    topology = data.topology
    entity = world.spawn(Trajectory(data, spec), Coordinates(first, 0))
    molecule = Molecule(data.name, topology, first.mean(axis=0, dtype=np.float64).round(), [], [])
    world.add(entity, molecule)
    if spec.assembly is not None or spec.offset is not None or place.fit is not None:
        whole = (Part(np.ones(topology.atom_count, np.bool_), np.eye(4)[None]),)
        parts = whole if spec.assembly is None else data.assemblies[spec.assembly]
        world.add(
            entity, Assembly(tuple(Part(atoms, place.motion @ copies) for atoms, copies in parts))
        )
    offsets = topology.residue_offsets.tolist()
    numbers = topology.residue_numbers.tolist()
    names = topology.residue_names.tolist()
    spans = pairwise(topology.chain_offsets.tolist())
    for name, (start, stop) in zip(topology.chain_names.tolist(), spans, strict=True):
        atoms = range(offsets[start], offsets[stop])
        molecule.chains.append(chain := world.spawn(Chain(entity, name, range(start, stop), atoms)))
        for row in range(start, stop):
            atoms = range(offsets[row], offsets[row + 1])
            molecule.residues.append(
                world.spawn(Residue(entity, chain, row, names[row], numbers[row], atoms))
            )
    add_representations(world, entity, spec.representations)
    for asked in spec.analyses:
        world.spawn(LiveAnalysis(entity, asked.name, asked.select, asked.parameters))
    return entity
