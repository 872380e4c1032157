"""The built-in systems. Each module's `setup(app)` adds one, as a user's plugin would."""

from . import (
    cavities,
    colors,
    drawings,
    framing,
    impostors,
    keys,
    opaque,
    orbit,
    patches,
    picking,
    playback,
    representations,
    ribbons,
    secondary,
    selection,
    spline,
    surface,
    transparency,
    uploads,
    view,
    window,
)

BUILT_IN = (
    keys, orbit,
    playback, representations,
    secondary, selection, colors, spline, surface, cavities, framing, view,
    uploads, ribbons, impostors, patches, drawings,
    opaque, transparency,
    picking,
    window,
)  # fmt: skip
