"""Which plugins may run, and reading them before the scene that needs their styles is opened."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ...components import Opening, Session
from ...engine.core import App
from ...engine.features.plugins import Plugin, check_plugin
from ...engine.runtime.errors import InputError
from ...engine.scene import SceneSpec, check_scene, in_style
from ...engine.scene.poses import in_colors


def allowed_plugins(session: Session, scene: SceneSpec, file: Path | None) -> list[Path]:
    """The user's own, and the scene's if it is the one that they were allowed for."""
    named = scene.plugins if session.allow_plugins and file == session.trusted else ()
    return list(dict.fromkeys(path.resolve() for path in (*named, *session.plugins)))


def read_plugins(app: App, paths: Iterable[Path]) -> None:
    """Those that are not read yet. Their `setup` waits until the scene is open."""
    session = app.world.resource(Session)
    for path in [path for path in paths if path not in session.read_plugins]:
        if not session.interactive:
            check_plugin(path)
        plugin = session.read_plugins[path] = Plugin(path)
        with app.on_behalf_of(path):
            plugin.run()


def close_plugin(app: App, path: Path) -> None:
    app.unload(path)
    app.world.resource(Session).read_plugins.pop(path).close()


def checked(app: App, opening: Opening) -> Opening:
    """With its plugins read, its `style` and `coloring` put in place, and all its names known."""
    read_plugins(app, allowed_plugins(app.world.resource(Session), opening.scene, opening.file))
    try:
        scene = in_colors(in_style(opening.scene, opening.style), opening.coloring)
        check_scene(scene, opening.file)
    except InputError as error:
        for path in app.failed_plugins:
            raise InputError(f"{error} The plugin {path.name} failed: mend that first.") from error
        raise
    return replace(opening, scene=scene, style=None, coloring={})
