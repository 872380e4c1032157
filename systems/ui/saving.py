"""Save the present view: as a scene, a picture or a film."""

import logging
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ...components import Molecule, Session, Status, Viewport
from ...engine.core import App, Phase, World
from ...engine.runtime import background
from ...engine.runtime.errors import CavitasError
from ...engine.runtime.files import unused_name
from ...engine.scene.keeping import save_scene
from ...engine.scene.sources import connections
from ..shared.describing import describe, molecules_of


def setup(app: App) -> None:
    asked: list[Callable[[App], str]] = []

    def saving(app: App) -> None:
        while asked:  # only now is all that this step's input has changed worked out
            app.world.resource(Status).message = asked.pop(0)(app)

    def later(action: Callable[[App], str]) -> Callable[[App], None]:
        return lambda _: asked.append(action)

    app.add_system(saving, Phase.PREPARE, after=["labels"])
    app.bind_keys({"s": later(_save)}, "Save the view as a scene")
    exports = {"i": later(partial(_export, ".png")), "r": later(partial(_export, ".mp4"))}
    app.bind_keys(exports, "Export a picture, a film")


def _stem(world: World) -> str:
    return next((molecule.name for _, molecule in world.query(Molecule)), "scene")


def _save(app: App) -> str:
    """To a new file at first, so that a stray key changes no scene of the user's."""
    session = app.world.resource(Session)
    try:
        path = session.save_to or unused_name(f"{_stem(app.world)}-view", ".toml").absolute()
        save_scene(describe(app.world), molecules_of(app.world), path)
    except CavitasError as error:
        logging.getLogger("cavitas").warning("%s", error)
        return str(error)
    session.save_to = path
    return f"Saved {path}"


def _export(suffix: str, app: App) -> str:
    """Another process draws it, so the window goes on."""
    world = app.world
    session = app.world.resource(Session)
    output = unused_name(_stem(world), suffix).absolute()
    label = f"Exporting a {suffix} file"
    if label in session.tasks or session.scene is None:
        return "Wait for the work under way."
    scene = describe(world)
    molecules = molecules_of(world)
    viewport = world.resource(Viewport)
    status = world.resource(Status)
    options = [
        "--size",
        f"{viewport.width}x{viewport.height}",
        *(f"--plugin={path.resolve()}" for path in session.plugins),
    ]
    options += ["--allow-plugins"] * (session.allow_plugins and session.file == session.trusted)
    options += ["--allow-imd"] * bool(connections(scene))

    def note_progress(share: float) -> None:
        session.progress[label] = share

    def export() -> None:
        try:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / "view.toml"
                save_scene(scene, molecules, path)
                _render([str(path), "-o", str(output), *options], note_progress)
            status.message = f"Exported {output}"
        except (CavitasError, OSError) as error:
            status.message = f"Not exported. {error}"
        finally:
            session.progress.pop(label, None)

    session.tasks[label] = background.start(export)
    return ""


def _render(arguments: list[str], note_progress: Callable[[float], None]) -> None:
    """Run this very copy of Cavitas in the present folder, where a plugin may keep its files."""
    installation = Path(sys.modules["cavitas"].__path__[0]).parent
    places = filter(None, [str(installation), os.environ.get("PYTHONPATH")])
    line = ""
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "cavitas", "render", *arguments],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(places), "PYTHONIOENCODING": "utf-8"},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    ) as process:
        for line in filter(str.strip, process.stderr or ()):
            if found := re.search(r"(\d+)/([1-9]\d*) ", line):
                note_progress(int(found[1]) / int(found[2]))
    if process.returncode:
        raise CavitasError(line.strip())
