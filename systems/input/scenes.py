"""Open scenes: when asked, when files are dropped on the window, and when the scene is edited."""

import logging
import time
from concurrent.futures import Future
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from ...components import (
    Opening,
    Session,
    Status,
    Trajectory,
)
from ...engine.core import App, Drop, Phase, World
from ...engine.maps import Map, is_map
from ...engine.molecule import MoleculeData, is_trajectory
from ...engine.numeric.compiling.compilers import compilers
from ...engine.runtime import background
from ...engine.runtime.errors import CavitasError, InputError
from ...engine.runtime.files import stamp_of
from ...engine.scene import DEMO_SCENE, CameraSpec, read_scene
from ...engine.scene.maps import read_maps
from ...engine.scene.opening import read_molecules, same_files
from ...engine.scene.poses import is_compound, is_docked
from ...engine.scene.sources import check_connections, is_scene, scene_of, with_files
from ..shared.describing import describe, molecules_of
from ..shared.maps import map_specs
from ..shared.plugins import checked
from ..shared.scenes import install

_LOOK = 0.3  # seconds between looks at the scene file

_Read = tuple[list[MoleculeData], list[Map]]


def setup(app: App) -> None:
    edits = app.world.watch()
    looked = 0.0
    reading: tuple[Opening, Future[_Read]] | None = None

    def scenes(app: App) -> None:
        nonlocal reading, looked
        world = app.world
        session = app.world.resource(Session)
        session.tasks = {name: task for name, task in session.tasks.items() if not task.done()}
        try:
            if dropped := [drop.path for drop in app.events(Drop)]:
                session.wanted = _dropped(
                    dropped, session.wanted or (reading and reading[0]), world
                )
            if session.interactive and session.file and time.monotonic() > looked + _LOOK:
                looked = time.monotonic()
                if (
                    edits.changed(0, stamp_of(session.file))
                    and (scene := read_scene(session.file)) != session.saved
                ):
                    check_connections(scene, session.file, session.connections)
                    session.wanted = Opening(scene, session.file, again=True)
            if reading is None and session.wanted is not None:
                wanted = session.wanted
                session.wanted = None
                opening = checked(app, wanted)
                world.resource(Status).message = ""
                reading = (opening, _read(world, opening))
            if reading is not None and reading[1].done():
                (opening, task) = reading
                reading = None
                status = world.resource(Status)
                warning = status.message  # which reading may have left
                install(world, opening, *task.result())
                status.message = status.message or warning
        except CavitasError as error:
            if session.scene is None:
                raise
            logging.getLogger("cavitas").warning("%s", error)

    app.add_system(scenes, Phase.INPUT)


def _dropped(paths: list[Path], pending: Opening | None, world: World) -> Opening:
    """A scene or a structure, with trajectories, poses or maps. Alone, those join what is open."""
    session = world.resource(Session)
    maps = [path for path in paths if is_map(path)]
    paths = [path for path in paths if path not in maps]
    if not paths:
        return _with_maps(maps, pending, world)
    opening = _dropped_atoms(paths, pending, world)
    present = pending.scene if pending else session.scene
    if present is not None and not present.molecules and opening.file is None:
        waiting = present.maps if pending else map_specs(world)  # for their model, which this is
        opening.scene = replace(opening.scene, maps=waiting)
    return replace(opening, scene=with_files(opening.scene, maps))


def _with_maps(paths: list[Path], pending: Opening | None, world: World) -> Opening:
    """All else stays as it is, but the camera frames what is new unless it is on a focus."""
    session = world.resource(Session)
    if pending is not None:
        return replace(pending, scene=with_files(pending.scene, paths), again=False)
    if session.file == DEMO_SCENE:  # which no map of the user's belongs to
        return Opening(scene_of(paths[0], paths[1:]))
    scene = describe(world)
    for path in paths:
        if any(path.resolve() == spec.file.resolve() for spec in scene.maps):
            raise InputError(f"{path.name} is open already. Choose another.")
    if scene.focus is None:
        scene = replace(scene, camera=CameraSpec(projection=scene.camera.projection))
    return Opening(with_files(scene, paths), session.file, molecules_of(world))


def _dropped_atoms(paths: list[Path], pending: Opening | None, world: World) -> Opening:
    session = world.resource(Session)
    runs = sorted(path for path in paths if is_trajectory(path))
    compounds = [path for path in paths if is_compound(path)]
    others = [path for path in paths if path not in runs and path not in compounds]
    if others and is_scene(others[0]):
        scene = read_scene(others[0])
        check_connections(scene, others[0], session.connections)
        return Opening(scene, others[0])
    if others:
        return Opening(scene_of(others[0], [*runs, *compounds]))
    present = pending.scene if pending else session.scene
    if present is not None and not present.molecules:
        present = None
    if compounds and (present is None or is_compound(present.molecules[0].file)):
        return Opening(scene_of(compounds[0], [*runs, *compounds[1:]]))
    if present is None:
        raise InputError(f"{runs[0]}: a trajectory names no atoms. Drop its topology first.")
    kept = tuple(
        spec
        for number, spec in enumerate(present.molecules)
        if not (compounds and is_docked(present, number))  # new poses take the place of the old
    )
    present = replace(present, molecules=kept, playback=replace(present.playback, frame=None))
    if pending is None:
        present = replace(present, maps=map_specs(world))
    # A molecule that came from a Universe has no files to be read from again.
    shown = [trajectory.data for _, trajectory in world.query(Trajectory)]
    known = () if runs else (pending.data if pending else shown)[:1]
    return Opening(with_files(present, [*runs, *compounds]), data=known)


def _read(world: World, opening: Opening) -> Future[_Read]:
    session = world.resource(Session)
    known = list[MoleculeData | None](opening.data)
    if opening.again:
        pairs = zip(world.query(Trajectory), opening.scene.molecules, strict=False)
        known = [old.data if same_files(old.spec, new) else None for (_, old), new in pairs]

    def read() -> _Read:
        molecules = read_molecules(opening.scene, known)
        with ExitStack() as on_failure:
            for data in molecules:
                if not any(data is kept for kept in known):
                    on_failure.callback(data.frames.close)
            maps = read_maps(opening.scene, molecules)
            on_failure.pop_all()
        if session.interactive and molecules:
            compilers().prepare("ribbons")  # which the frame loop is about to need
        return molecules, maps

    task = background.start(read, session.interactive)
    session.tasks[f"Reading {opening.scene.files[-1 if opening.data else 0].name}"] = task
    return task
