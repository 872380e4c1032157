"""The schema of the scene file: a frozen dataclass to a table, a field to a key."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

import numpy as np

from ..errors import InputError
from . import values
from .colors import COLOR_SCHEMES, Rgb, check_coloring
from .schema import Key, Spec, table
from .styles import STYLES, check_style
from .values import Vector

FORMAT = 1

_STYLE = values.text(values.quoted(STYLES), check_style)
_COLORING = values.text(values.quoted([*COLOR_SCHEMES, "#rrggbb"]), check_coloring)
_WHITE = (1.0, 1.0, 1.0)
_BY_STYLE = "the style's"
_BY_VIEWER = "the viewer's"
_FRAMED = "frames what is shown"


@dataclass(frozen=True)
class RepresentationSpec(Spec):
    """One way of drawing some of a molecule's atoms. None stands for the style's default."""

    style: Annotated[str, Key(_STYLE, "How the atoms are drawn")]
    select: Annotated[
        str | None, Key(values.SELECTION, "Which atoms are drawn", absent=_BY_STYLE)
    ] = None
    color: Annotated[
        str | None, Key(_COLORING, "A colour scheme, or one colour", absent=_BY_STYLE)
    ] = None
    probe: Annotated[float, Key(values.number(0.1, 10), "A surface's probe radius, in Å")] = 1.4
    opacity: Annotated[
        float | None, Key(values.number(0, 1), "1 is opaque; a surface's O", absent=_BY_STYLE)
    ] = None
    exponent: Annotated[
        float | None,
        Key(values.number(1), "A surface's K; larger is clearer", absent=_BY_STYLE),
    ] = None
    cavities: Annotated[
        bool | None, Key(values.FLAG, "Whether a surface shows its cavities", absent=_BY_STYLE)
    ] = None


@dataclass(frozen=True)
class MoleculeSpec(Spec):
    """A structure, the trajectories that move it, and how it is drawn."""

    file: Annotated[Path, Key(values.PATH, "The structure or topology")]
    trajectory: Annotated[
        tuple[Path, ...], Key(values.PATHS, "Trajectories, played one after another")
    ] = ()
    assembly: Annotated[str | None, Key(values.IDENTIFIER, "The biological assembly to show")] = (
        None
    )
    align: Annotated[
        str | None, Key(values.SELECTION_OR_OFF, "The atoms to superpose on the first frame")
    ] = None
    representations: Annotated[
        tuple[RepresentationSpec, ...],
        Key(
            table(RepresentationSpec, many=True),
            "One way of drawing the molecule above it",
            name="representation",
            absent=_BY_VIEWER,
        ),
    ] = ()


@dataclass(frozen=True)
class CameraSpec(Spec):
    """The view. What is None is chosen so as to frame what is shown."""

    position: Annotated[
        Vector | None, Key(values.VECTOR, "Where the camera stands, in Å", absent=_FRAMED)
    ] = None
    target: Annotated[
        Vector | None, Key(values.VECTOR, "The point it looks at, in Å", absent=_FRAMED)
    ] = None
    up: Annotated[
        Vector | None, Key(values.VECTOR, "The direction that points up", absent=_BY_VIEWER)
    ] = None
    projection: Annotated[
        str, Key(values.choice("perspective", "orthographic"), "The kind of view")
    ] = "perspective"
    fov: Annotated[
        float, Key(values.number(1, 170), "A perspective view's vertical angle, in degrees")
    ] = 30.0
    height: Annotated[
        float | None,
        Key(values.number(0.01), "An orthographic view's vertical span, in Å", absent=_FRAMED),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.up is not None and math.hypot(*self.up) < 1e-6:
            raise InputError("up: It is zero. Give a direction, such as [0, 1, 0].")
        if self.position is None or self.target is None:
            return
        distance = math.dist(self.position, self.target)
        if distance < 1e-6:
            raise InputError("position: It equals the target. Move the camera away from it.")
        if self.up is not None:
            across = np.cross(np.subtract(self.target, self.position), self.up)
            if math.hypot(*across) < 1e-6 * distance * math.hypot(*self.up):
                raise InputError(
                    "up: It is parallel to the line from position to target. "
                    "Give a direction across that line."
                )


@dataclass(frozen=True)
class EffectsSpec(Spec):
    """Switches for the effects. None leaves the choice to the viewer."""

    ambient_occlusion: Annotated[
        bool | None, Key(values.FLAG, "Darken what is buried", absent="on")
    ] = None
    silhouettes: Annotated[bool | None, Key(values.FLAG, "Draw outlines", absent="on")] = None
    antialias: Annotated[bool | None, Key(values.FLAG, "Smooth edges", absent="on")] = None
    depth_cue: Annotated[
        bool | None,
        Key(values.FLAG, "Fade what is far", absent="on, unless all three above are off"),
    ] = None
    occlusion_strength: Annotated[float, Key(values.number(0, 4), "How dark the buried gets")] = 1.0


@dataclass(frozen=True)
class ClipSpec(Spec):
    """Planes that face the camera, and keep their distance from some atoms as those move."""

    front: Annotated[
        float | None, Key(values.number(-1e5, 1e5), "Cut what is this many Å before their centre")
    ] = None
    back: Annotated[
        float | None, Key(values.number(-1e5, 1e5), "Cut what is this many Å behind their centre")
    ] = None
    select: Annotated[
        str | None, Key(values.SELECTION, "The atoms to follow", absent="all that are shown")
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.front is not None and self.back is not None and self.front + self.back <= 0:
            raise InputError("back: It leaves nothing behind front. Their sum must be positive.")


@dataclass(frozen=True)
class FocusSpec(Spec):
    """The part of the scene that matters most."""

    select: Annotated[str, Key(values.SELECTION, "The atoms in focus")]


@dataclass(frozen=True)
class SceneSpec(Spec):
    """A whole scene file."""

    molecules: Annotated[
        tuple[MoleculeSpec, ...],
        Key(table(MoleculeSpec, many=True), "One structure and its motion", name="molecule"),
    ]
    background: Annotated[Rgb, Key(values.COLOR, "The colour behind everything, in sRGB")] = _WHITE
    camera: Annotated[CameraSpec, Key(table(CameraSpec), "The view", absent=_FRAMED)] = field(
        default_factory=CameraSpec
    )
    effects: Annotated[
        EffectsSpec, Key(table(EffectsSpec), "Switches for the effects", absent=_BY_VIEWER)
    ] = field(default_factory=EffectsSpec)
    focus: Annotated[FocusSpec | None, Key(table(FocusSpec), "The part that matters most")] = None
    plugins: Annotated[
        tuple[Path, ...], Key(values.PATHS, "Python files, run only with `--allow-plugins`")
    ] = ()
    clip: Annotated[ClipSpec, Key(table(ClipSpec), "Clipping planes")] = field(
        default_factory=ClipSpec
    )
    transparent: Annotated[bool, Key(values.FLAG, "Leave the background out of PNG files")] = False
    legend: Annotated[
        bool | None, Key(values.FLAG, "Explain the colours", absent="in the window only")
    ] = None
    format: Annotated[int, Key(values.version(FORMAT), "The version of this format")] = FORMAT
