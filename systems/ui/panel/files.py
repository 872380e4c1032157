"""Opening files from the panel: by name or id, from a list of a folder, or from the recent ones."""

import os
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from slimgui import imgui

from ....components import History, Opening, Session, Status, Viewport
from ....engine.core import App, Drop, World
from ....engine.maps import is_map
from ....engine.molecule.downloads import is_entry_id
from ....engine.runtime.errors import CavitasError, InputError
from ....engine.scene import CameraSpec
from ....engine.scene.sources import is_scene, scene_of
from ...shared.describing import describe
from . import theme, widgets

_MOST_LISTED = 400
_MOST_UNSAVED = 8


class _Entry(NamedTuple):
    is_file: bool
    name: str


class Files:
    def __init__(self) -> None:
        self._adding = False
        self._opening = False  # the browser, in the next frame
        self._wants_keys = False
        self._folder = Path()
        self._entries: list[_Entry] = []
        self._text = ""
        self._problem = ""

    def browse(self, app: App, adding: bool) -> None:
        """It starts beside the file that is open, or else in the current folder."""
        scene = app.world.resource(Session).scene
        file = scene.files[0] if scene else Path()
        self._adding = adding
        self._opening = True
        self._enter(file.absolute().parent if adding and file.is_file() else Path().absolute())

    def draw_menu(self, app: App, name: str) -> None:
        if not widgets.begin_menu(name):
            return
        world = app.world
        history = world.resource(History)
        if widgets.item(
            "A file or an id…", "A structure, a map, a scene, or a PDB or AlphaFold id"
        ):
            self.browse(app, adding=False)
        if widgets.item("Add a trajectory…", "It plays after those that are open"):
            self.browse(app, adding=True)
        if history.recent:
            imgui.separator_text("Recent")
        for place, files in enumerate(history.recent):
            names = " + ".join(path.name for path in files[:2]) + " …" * (len(files) > 2)
            if widgets.item(f"{names}##{place}", "\n".join(map(str, files))):
                _attempt(world, partial(_reopen, world, files))
        if history.unsaved:
            imgui.separator_text("Left unsaved")
        for path in history.unsaved[:_MOST_UNSAVED]:
            if widgets.item(f"{path.stem.rpartition(' ')[0]}##{path.name}", str(path)):
                _attempt(world, partial(_reopen, world, (path,)))
        imgui.end_popup()

    def draw_offer(self, app: App) -> None:
        """Until the user has begun afresh."""
        history = app.world.resource(History)
        if history.offer is None or history.can_undo or not history.offer.is_file():
            return
        when = time.strftime("%d %b, %H:%M", time.localtime(history.offer.stat().st_mtime))
        if imgui.button(f"Go on from {when}###offer", (-1, 0)):
            _attempt(app.world, partial(_reopen, app.world, (history.offer,)))
        widgets.tooltip("This file was left with unsaved changes then. Open it as it was.")

    def draw_browser(self, app: App) -> None:
        if self._opening:
            imgui.open_popup("browser")
            self._opening = False
        viewport = app.world.resource(Viewport)
        em = imgui.get_font_size()
        size = min(36 * em, viewport.width - em), min(28 * em, viewport.height - em)
        if imgui.is_popup_open("browser"):
            imgui.set_next_window_pos((viewport.width / 2, viewport.height / 2), pivot=(0.5, 0.5))
            imgui.set_next_window_size(size)
        if not widgets.begin_menu("browser"):
            return
        imgui.text("Add a trajectory" if self._adding else "Open a file, or an id")
        if self._wants_keys:
            imgui.set_keyboard_focus_here()
            self._wants_keys = False
        hint = "A name or a path" + ("" if self._adding else ", or an id such as 1ubq")
        imgui.set_next_item_width(-1)
        _, self._text = imgui.input_text_with_hint(f"##name{self._folder}", hint, self._text)
        chosen = self._text.strip() if imgui.is_key_pressed(imgui.Key.KEY_ENTER) else ""
        widgets.problem(self._problem)
        imgui.push_style_color(imgui.Col.TEXT, theme.rgba(theme.current().quiet))
        imgui.text_wrapped(_printable(str(self._folder)))
        imgui.pop_style_color()
        if (chosen := self._listing() or chosen) and self._choose(app, chosen):
            imgui.close_current_popup()
        imgui.end_popup()

    def _listing(self) -> str:
        """The name that is clicked. What is typed narrows the list."""
        clicked = ""
        wanted = self._text.strip().lower()
        entries = [entry for entry in self._entries if wanted in entry.name.lower()]
        if imgui.begin_child("entries", (0, 0), imgui.ChildFlags.BORDERS):
            for entry in entries[:_MOST_LISTED]:
                if imgui.selectable(_printable(entry.name) + "/" * (not entry.is_file))[0]:
                    clicked = entry.name
            if len(entries) > _MOST_LISTED:
                imgui.text_disabled(f"{len(entries) - _MOST_LISTED} more. Type a part of the name.")
        imgui.end_child()
        return clicked

    def _choose(self, app: App, text: str) -> bool:
        """Whether a file is now being opened."""
        self._wants_keys = True
        try:
            path = Path(os.path.normpath(self._folder / Path(text.strip("\"'")).expanduser()))
            if path.is_dir():
                self._enter(path)
                return False
            is_id = not self._adding and text == path.name and is_entry_id(path)
            if not (is_id or path.is_file()):
                raise InputError(f"{path} does not exist. Choose from the list.")
            if self._adding:
                _add_trajectory(app.world, path)
            else:
                app.send(Drop(Path(text) if is_id else path))
        except (CavitasError, OSError, ValueError, RuntimeError) as error:
            self._problem = str(error)
            return False
        return True

    def _enter(self, folder: Path) -> None:
        self._folder = folder
        self._text = ""
        self._problem = ""
        self._wants_keys = True
        self._entries = [_Entry(False, "..")]
        try:
            with os.scandir(folder) as found:
                entries = [_Entry(not each.is_dir(), each.name) for each in found]
        except OSError as error:
            self._problem = f"{folder} cannot be read: {error.strerror}."
            return
        seen = [entry for entry in entries if not entry.name.startswith(".")]
        self._entries += sorted(seen, key=lambda entry: (entry.is_file, entry.name.lower()))


def _printable(name: str) -> str:
    return name.encode(errors="replace").decode()


def _attempt(world: World, action: Callable[[], None]) -> None:
    try:
        action()
    except CavitasError as error:
        world.resource(Status).message = str(error)


def _reopen(world: World, files: tuple[Path, ...]) -> None:
    first, *others = files
    scene = scene_of(first, others)
    world.resource(Session).wanted = Opening(scene, first if is_scene(first) else None)


def _add_trajectory(world: World, path: Path) -> None:
    """To the first molecule. All else stays, but a first trajectory may lie elsewhere in space."""
    session = world.resource(Session)
    scene = describe(world)
    if is_map(path):
        raise InputError(f'{path.name} is a map. Add it with "A file or an id".')
    if not scene.molecules:
        raise InputError("A trajectory names no atoms. Open its topology first.")
    first, *others = scene.molecules
    if any(path.resolve() == known.resolve() for known in first.trajectory):
        raise InputError(f"{path.name} is open already. Choose another.")
    if not first.trajectory:
        camera = CameraSpec(projection=scene.camera.projection, fov=scene.camera.fov)
        keeps_focus = scene.focus is not None and not scene.focus.cavities
        playback = replace(scene.playback, frame=None)
        focus = scene.focus if keeps_focus else None
        scene = replace(scene, camera=camera, playback=playback, focus=focus)
    first = replace(first, trajectory=(*first.trajectory, path))
    session.wanted = Opening(replace(scene, molecules=(first, *others)), session.file)
