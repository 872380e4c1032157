"""The built-in systems. Each module's `setup(app)` adds its own, as a user's plugin would.

Modules are found by their folder. Systems say with `before` and `after` when they run.
"""

import logging
from importlib import import_module
from importlib.util import find_spec
from pkgutil import iter_modules

from ..engine.core import App

_ROLES = ("input", "model", "camera", "render", "ui", "styles")
_WINDOW_ONLY = ("ui.window", "ui.panel", "ui.compiling")
_NO_PANEL = (
    "There is no panel, since slimgui is not installed. The mouse and most keys still work. "
    'Add it with `pip install "slimgui<0.9"`, which on an Intel Mac takes Xcode\'s compiler.'
)


def module_names() -> list[str]:
    """Such as "model.surface"."""
    folders = {role: import_module(f".{role}", __name__).__path__ for role in _ROLES}
    return [f"{role}.{found.name}" for role in _ROLES for found in iter_modules(folders[role])]


def setup(app: App, interactive: bool) -> None:
    for name in module_names():
        if interactive and name == "ui.panel" and find_spec("slimgui") is None:
            logging.getLogger("cavitas").warning(_NO_PANEL)
        elif interactive or name not in _WINDOW_ONLY:
            module = import_module(f".{name}", __name__)
            if hasattr(module, "setup"):  # a style needs none
                module.setup(app)
