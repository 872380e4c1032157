"""The built-in systems. Each module's `setup(app)` adds one, as a user's plugin would."""

from importlib import import_module

BUILT_IN = tuple(
    import_module(f".{name}", __name__)
    for name in (
        "keys", "orbit",
        "playback", "representations",
        "secondary", "selection", "colors", "spline", "surface", "cavities",
        "bounds", "framing", "view",
        "uploads", "ribbons", "impostors", "patches", "shades", "occlusion", "legend",
        "drawings", "opaque", "lighting", "transparency", "finish",
        "picking",
        "window",
    )
)  # fmt: skip
