"""The built-in systems. Each module's `setup(app)` adds one, as a user's plugin would."""

from importlib import import_module

from ..engine.core import App

_BUILT_IN = (
    "scenes", "plugins", "gestures", "keys", "orbit", "quality",
    "playback", "representations",
    "secondary", "selection", "spline", "surface", "cavities", "focus", "colors", "box", "bounds",
    "following", "framing", "view",
    "uploads", "ribbons", "impostors", "patches", "shades", "occlusion", "legend", "labels",
    "drawings", "detail", "opaque", "lighting", "transparency", "custom",
    "picking", "finish", "saving",
)  # fmt: skip


def setup(app: App, interactive: bool) -> None:
    for name in (*_BUILT_IN, *(("window", "panel") if interactive else ())):
        import_module(f".{name}", __name__).setup(app)
