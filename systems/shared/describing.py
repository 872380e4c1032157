"""The scene that opens to the present picture."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...components import (
    Annotations,
    Attached,
    Background,
    Camera,
    Clip,
    Effects,
    Finding,
    Focus,
    Focused,
    FromSetup,
    Hidden,
    LiveAnalysis,
    Molecule,
    OpenMap,
    Playback,
    Representation,
    Session,
    Spotlight,
    Trajectory,
)
from ...engine.core import World
from ...engine.features.analyses import ANALYSES
from ...engine.features.parameters import Parameter
from ...engine.features.registry import Registry
from ...engine.features.schemes import SCHEMES
from ...engine.features.styles import STYLES
from ...engine.molecule import MoleculeData
from ...engine.molecule.selections import index_selection
from ...engine.runtime.errors import InputError
from ...engine.scene import (
    DEFAULT_STYLE,
    AnalysisSpec,
    CameraSpec,
    ClipSpec,
    EffectsSpec,
    FocusSpec,
    MapSpec,
    MeasureSpec,
    MoleculeSpec,
    PlaybackSpec,
    RepresentationSpec,
    SceneSpec,
)
from .focus import measurements
from .maps import map_specs
from .representations import own_representations


def describe(world: World) -> SceneSpec:
    """The scene that opens to the present picture."""
    opened = world.resource(Session).scene
    if opened is None:
        raise InputError("Nothing is open yet.")
    ((_, camera),) = world.query(Camera)
    clock = world.resource(Playback)
    backdrop = world.resource(Background)
    saved = [entity for entity, _ in world.query(Molecule) if is_saved(world, entity)]
    numbers = {entity: number for number, entity in enumerate(saved, start=1)}
    position, target, up = ((v.x, v.y, v.z) for v in (camera.position, camera.target, camera.up))
    projection = "orthographic" if camera.orthographic else "perspective"
    effects = world.resource(Effects)
    clip = world.resource(Clip)
    molecules = tuple(_molecule(world, entity) for entity in numbers)
    named = [path.resolve() for path in opened.plugins]
    more = [path for path in _needed_plugins(world, molecules) if path not in named]
    return replace(
        opened,
        molecules=molecules,
        maps=_maps(world, numbers),
        plugins=(*opened.plugins, *dict.fromkeys(more)),
        background=backdrop.color,
        transparent=backdrop.transparent,
        legend=world.resource(Annotations).legend,
        camera=CameraSpec(position, target, up, projection, camera.fov, camera.height),
        effects=EffectsSpec(
            effects.ambient_occlusion,
            effects.silhouettes,
            effects.antialias,
            effects.depth_cue,
            effects.occlusion_strength,
        ),
        clip=ClipSpec(clip.front, clip.back, clip.select),
        focus=next(
            (
                _focus(world, numbers[entity], found)
                for entity, found in world.query(Spotlight)
                if entity in numbers
            ),
            None,
        ),
        measures=tuple(
            MeasureSpec(tuple(map(index_selection, found.groups)), numbers[found.molecule])
            for found in measurements(world)
            if found.molecule in numbers
        ),
        playback=PlaybackSpec(
            min(clock.time if clock.interpolate else int(clock.time), clock.length - 1),
            clock.speed,
            clock.loop,
            clock.interpolate,
            clock.smooth,
        ),
    )


def is_saved(world: World, entity: int) -> bool:
    """What a plugin's `setup` has spawned, it will spawn again."""
    attached = world.find(entity, Attached)
    return not world.has(attached.leader if attached else entity, FromSetup)


def molecules_of(world: World) -> list[MoleculeData]:
    """In the order of the scene that `describe` gives."""
    saved = [entity for entity, _ in world.query(Molecule) if is_saved(world, entity)]
    return [world.get(entity, Trajectory).data for entity in saved]


def _maps(world: World, numbers: Mapping[int, int]) -> tuple[MapSpec, ...]:
    """`numbers` says where each molecule's entity comes in the scene."""
    owners = [numbers.get(found.molecule or 0, 1) for _, found in world.query(OpenMap)]
    pairs = zip(map_specs(world), owners, strict=True)
    return tuple(replace(spec, molecule=owner) for spec, owner in pairs)


def _molecule(world: World, molecule: int) -> MoleculeSpec:
    shown = [
        _representation(each, world.has(entity, Hidden))
        for entity, each in own_representations(world)
        if each.molecule == molecule and is_saved(world, entity)
    ]
    analyses = []
    for entity, live in world.query(LiveAnalysis):
        analysis = ANALYSES.find(live.name)
        wanted = is_saved(world, entity) and not world.has(entity, Hidden)
        if live.molecule == molecule and analysis is not None and wanted:
            changed = _changed(analysis.scene_parameters, live.parameters)
            if changed or live.select or not live.automatic:
                analyses.append(AnalysisSpec(live.name, live.select, changed))
    nothing = [RepresentationSpec(DEFAULT_STYLE, hidden=True)]
    spec = world.get(molecule, Trajectory).spec
    return replace(spec, representations=tuple(shown or nothing), analyses=tuple(analyses))


def _representation(shown: Representation, hidden: bool) -> RepresentationSpec:
    """A parameter whose default depends on the opacity is always written."""
    style = STYLES.find(shown.style)
    values = dict(shown.parameters)
    if style is not None:
        values = _changed(style.parameters, values)
        values |= {name: shown.parameters[name] for name in style.when_clear.keys() - {"color"}}
    return RepresentationSpec(
        shown.style,
        shown.select,
        shown.color,
        shown.opacity,
        hidden,
        values,
        shown.color_range,
        shown.color_offset,
    )


def _changed(parameters: Iterable[Parameter], values: Mapping[str, Any]) -> dict[str, Any]:
    given = {each.name: (values.get(each.name, each.default), each.default) for each in parameters}
    return {name: value for name, (value, default) in given.items() if value != default}


def _needed_plugins(world: World, molecules: Iterable[MoleculeSpec]) -> list[Path]:
    """Those that declare its styles, colour schemes and analyses, or that spawn parts of it."""
    uses: list[tuple[Registry[Any], str]] = []
    for molecule in molecules:
        uses += [(STYLES, shown.style) for shown in molecule.representations]
        uses += [
            (SCHEMES, (shown.color or "").partition(":")[0]) for shown in molecule.representations
        ]
        uses += [(ANALYSES, asked.name) for asked in molecule.analyses]
    found = (registry.plugin_of(registry.declared().get(name)) for registry, name in uses)
    needed = [path for path in found if path is not None]
    if any(name[:1].isalpha() and name not in registry.declared() for registry, name in uses):
        needed += world.resource(Session).read_plugins  # one has failed, and it is not known which
    return [*needed, *(mark.plugin for _, mark in world.query(FromSetup))]


def _focus(world: World, number: int, found: Spotlight) -> FocusSpec:
    asked = world.resource(Focus)
    marked = world.query(Focused)
    things = [thing for _, _, thing in world.query(Focused, Finding)]
    analysis = things[0].analysis if things else "cavities"
    centres = [thing.centre for thing in things if thing.analysis == analysis]
    points = tuple(tuple(centre) for centre in centres if centre is not None)
    core, pocket = (
        index_selection(np.flatnonzero(atoms)) if atoms.any() else None
        for atoms in (found.core, found.pocket)
    )
    return FocusSpec(
        core if marked else asked.select,
        points,
        pocket,
        number,
        asked.copy,
        asked.labels,
        analysis,
        asked.hydrogens,
    )
