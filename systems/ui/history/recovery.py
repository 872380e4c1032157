"""A scene with unsaved changes is kept in a file, so that quitting need ask no question."""

import logging
import re
import time
import uuid
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from ....components import History, Molecule, OpenMap, Session
from ....engine.core import World
from ....engine.molecule import MoleculeData
from ....engine.molecule.downloads import is_entry_id
from ....engine.runtime.errors import CavitasError
from ....engine.runtime.files import stamp_of
from ....engine.scene import SceneSpec
from ....engine.scene.keeping import save_scene
from ....engine.scene.sources import connections
from ...shared.describing import molecules_of
from ...shared.recents import (
    forget_oldest_unsaved,
    forget_unsaved,
    recent_files,
    remember,
    unsaved_folder,
    unsaved_scenes,
)

_log = logging.getLogger("cavitas")

_MOST_COPIED = 5_000_000  # atoms × frames of a molecule that no file holds: 60 MB


class Recovery:
    """It writes after every step, on a thread of its own, so that a crash loses nothing either."""

    def __init__(self) -> None:
        self.is_changed = False  # since the scene was opened or saved
        self.is_fresh = False  # whether it has only just been opened
        self._opened: SceneSpec | None = None
        self._molecules: list[MoleculeData] = []
        self._saved = 0  # the stamp of the file that was saved to
        self._path = Path()
        self._writer = ThreadPoolExecutor(1, thread_name_prefix="recovery")

    def follow_session(self, world: World, last: SceneSpec | None) -> None:
        """Notice that another scene has been opened in place of `last`, or that this is saved."""
        session = world.resource(Session)
        if session.scene is not self._opened and session.scene is not None:
            if self.is_changed:
                self.keep(last).result()
            named: list[tuple[int, Molecule | OpenMap]] = [
                *world.query(Molecule),
                *world.query(OpenMap),
            ]
            name = named[0][1].name if named else "scene"
            when = time.strftime("%Y-%m-%d %H.%M")
            self._path = unsaved_folder() / f"{_stem(name)} {when} {uuid.uuid4().hex[:4]}.toml"
            self._opened = session.scene
            self.is_changed = False
            self.is_fresh = True
            _note_opened(world, session.scene, name)
        molecules = molecules_of(world)
        if [data.frames for data in molecules] != [data.frames for data in self._molecules]:
            # To find a Universe's files takes reading them, which is done once.
            self._molecules = [replace(data, origin=cache(data.origin)) for data in molecules]
        stamp = 0 if session.save_to is None else stamp_of(session.save_to)
        if stamp not in (0, self._saved) and session.save_to is not None:
            remember((session.save_to,))
            self._writer.submit(forget_unsaved, self._path).result()
            if session.file is not None and _is_unsaved(session.file):
                with suppress(OSError):  # a copy of its molecule stays, for the saved scene
                    session.file.unlink()
                session.file = None
            history = world.resource(History)
            history.recent = recent_files()
            history.unsaved = unsaved_scenes()
            self.is_changed = False
        self._saved = stamp

    def keep(self, scene: SceneSpec | None, leaving: bool = False) -> Future[str]:
        """Its result says why it could not be done, if so."""
        return self._writer.submit(_write, scene, self._molecules, self._path, leaving)

    def leave(self, scene: SceneSpec | None) -> None:
        if not self.is_changed:
            self._writer.submit(lambda: None).result()
        elif problem := self.keep(scene, leaving=True).result():
            _log.warning("The unsaved changes could not be kept. %s", problem)
        else:
            _log.warning('Unsaved changes are kept. To go on, run: cavitas "%s"', self._path)
        self.is_changed = False


def _write(
    scene: SceneSpec | None, molecules: list[MoleculeData], path: Path, leaving: bool
) -> str:
    """A molecule that no file holds is copied only on `leaving`."""
    if scene is None or len(scene.molecules) != len(molecules):
        return "No scene describes them."
    try:
        unfiled = [data for data in molecules if data.origin() is None]
        size = sum(data.topology.atom_count * len(data.frames) for data in unfiled)
        if size > _MOST_COPIED * leaving:
            return "The molecule is in no file, and too large to copy unasked."
        path.parent.mkdir(parents=True, exist_ok=True)
        save_scene(scene, molecules, path)
    except (OSError, CavitasError) as error:
        return str(error)
    forget_oldest_unsaved()
    return ""


def _is_unsaved(file: Path | None) -> bool:
    return file is not None and file.resolve().parent == unsaved_folder().resolve()


def _stem(name: str) -> str:
    return re.sub(r"[^\w.-]", "_", name).lstrip(".")[:80]


def _note_opened(world: World, scene: SceneSpec, name: str) -> None:
    history = world.resource(History)
    file = world.resource(Session).file
    files = [file] if file else scene.files
    lasting = all(path.is_file() or is_entry_id(path) for path in files) and not connections(scene)
    is_recovered = _is_unsaved(file)
    if lasting and not is_recovered:
        remember(tuple(path.absolute() if path.is_file() else Path(path.name) for path in files))
    history.recent = recent_files()
    history.unsaved = unsaved_scenes()
    own = (path for path in history.unsaved if path.name.startswith(f"{_stem(name)} "))
    history.offer = None if is_recovered else next(own, None)
