"""The state of the scene at one step, and going back to it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

from pyglm import glm

from ....components import (
    Camera,
    Focus,
    Focused,
    Glide,
    Hidden,
    LiveAnalysis,
    MapStyle,
    Measurement,
    Molecule,
    Opening,
    Playback,
    Session,
    Trajectory,
)
from ....engine.core import World
from ....engine.numeric.cameras import Pose
from ....engine.scene import CameraSpec, MapSpec, MoleculeSpec, SceneSpec
from ...shared.describing import describe, is_saved
from ...shared.maps import set_spec
from ...shared.representations import add_representations, own_representations, representation_of
from ...shared.scenes import set_look


@dataclass(frozen=True, eq=False)
class State:
    scene: SceneSpec
    file: Path | None
    molecules: list[int]
    # These hold for as long as those molecules' entities do.
    focused: list[int]
    focus: Focus
    measurements: list[Measurement]

    @property
    def signature(self) -> object:
        """What is left without the camera, the frame, and what follows from the frame."""
        scene = self.scene
        camera = CameraSpec(projection=scene.camera.projection)
        playback = replace(scene.playback, frame=None)
        settled = replace(scene, camera=camera, playback=playback, focus=None)
        return settled, self.focused, self.focus.select, self.focus.labels, self.focus.hydrogens


def state_of(world: World) -> State:
    return State(
        describe(world),
        world.resource(Session).file,
        [entity for entity, _ in world.query(Molecule) if is_saved(world, entity)],
        [entity for entity, _ in world.query(Focused)],
        replace(world.resource(Focus)),
        [kept for _, kept in world.query(Measurement)],
    )


def restore(world: World, state: State) -> None:
    """In place where that can be done, so that nothing is read or built again for nothing."""
    now = state_of(world)
    scene = state.scene
    if state.molecules != now.molecules or _rest_of(scene) != _rest_of(now.scene):
        world.resource(Session).wanted = Opening(scene, state.file)
        return
    for entity, spec, present in zip(
        now.molecules, scene.molecules, now.scene.molecules, strict=True
    ):
        _restore_representations(world, entity, spec, present)
        _restore_analyses(world, entity, spec, present)
        trajectory = world.get(entity, Trajectory)
        wanted = replace(trajectory.spec, align=spec.align, box=spec.box, marks=spec.marks)
        if wanted != trajectory.spec:
            trajectory.spec = wanted
    for (entity, _), wanted_map, shown_map in zip(
        world.query(MapStyle), scene.maps, now.scene.maps, strict=True
    ):
        if wanted_map != shown_map:
            set_spec(world, entity, wanted_map)
    set_look(world, scene)
    clock = world.resource(Playback)
    for field in ("speed", "loop", "interpolate", "smooth"):
        setattr(clock, field, getattr(scene.playback, field))
    _restore_measurements(world, state.measurements)
    _restore_focus(world, state)
    if (state.focused, state.focus.select) != (now.focused, now.focus.select):
        _glide(world, scene.camera)
    for _, camera in world.query(Camera):
        camera.orthographic = scene.camera.projection == "orthographic"


def _rest_of(scene: SceneSpec) -> SceneSpec:
    """Without all that `restore` puts back in place."""
    molecules = tuple(
        replace(spec, representations=(), analyses=(), align=None, box=False, marks=())
        for spec in scene.molecules
    )
    maps = tuple(
        MapSpec(spec.file, columns=spec.columns, molecule=spec.molecule, name=spec.name)
        for spec in scene.maps
    )
    blank = SceneSpec(molecules)
    fields = "background", "transparent", "legend", "effects", "clip", "camera", "focus"
    usual = {name: getattr(blank, name) for name in (*fields, "measures", "playback", "plugins")}
    return replace(scene, molecules=molecules, maps=maps, **usual)


def _restore_representations(
    world: World, molecule: int, spec: MoleculeSpec, present: MoleculeSpec
) -> None:
    if spec.representations == present.representations:
        return
    entities = [
        entity
        for entity, shown in own_representations(world)
        if shown.molecule == molecule and is_saved(world, entity)
    ]
    kept = 0
    for entity, wanted, shown in zip(
        entities, spec.representations, present.representations, strict=False
    ):
        if wanted.style != shown.style:
            break
        kept += 1
        if wanted != shown:
            world.add(entity, representation_of(molecule, wanted))
            if wanted.hidden:
                world.add(entity, Hidden())
            else:
                world.remove(entity, Hidden)
    for entity in entities[kept:]:
        world.despawn(entity)
    add_representations(world, molecule, spec.representations[kept:])


def _restore_analyses(
    world: World, molecule: int, spec: MoleculeSpec, present: MoleculeSpec
) -> None:
    if spec.analyses == present.analyses:
        return
    names = {asked.name for asked in (*spec.analyses, *present.analyses)}
    for entity, live in world.query(LiveAnalysis):
        if live.molecule == molecule and live.name in names and is_saved(world, entity):
            world.despawn(entity)
            if live.automatic and all(asked.name != live.name for asked in spec.analyses):
                world.spawn(LiveAnalysis(molecule, live.name, automatic=True))
    for asked in spec.analyses:
        world.spawn(LiveAnalysis(molecule, asked.name, asked.select, asked.parameters))


def _restore_measurements(world: World, wanted: Sequence[Measurement]) -> None:
    present = world.query(Measurement)
    if any(a is not b for a, b in zip_longest(wanted, (kept for _, kept in present))):
        for entity, _ in present:
            world.despawn(entity)
        for kept in wanted:
            world.spawn(kept)


def _restore_focus(world: World, state: State) -> None:
    for entity, _ in world.query(Focused):
        if entity not in state.focused:
            world.remove(entity, Focused)
    for entity in filter(world.exists, state.focused):
        if not world.has(entity, Focused):
            world.add(entity, Focused())
    focus = replace(state.focus)
    if not all(map(world.exists, state.focused)) and (spec := state.scene.focus) is not None:
        # What was in focus has gone with its layer. Its place is found again, as in a scene.
        focus.molecule = state.molecules[spec.molecule - 1]
        focus.near = spec.cavities
        focus.pocket = spec.pocket
        focus.analysis = spec.analysis
    world.insert(focus)


def _glide(world: World, spec: CameraSpec) -> None:
    assert spec.position and spec.target and spec.up and spec.height
    goal = Pose(glm.dvec3(spec.position), glm.dvec3(spec.target), glm.dvec3(spec.up), spec.height)
    for entity, camera in world.query(Camera):
        start = Pose(camera.position, camera.target, camera.up, camera.height)
        world.add(entity, Glide(start, goal))
