"""The schema of the scene file: a frozen dataclass to a table, a field to a key."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from ..display.colors import Rgb
from ..features import kinds
from ..features.kinds import Vector
from ..features.schemes import COLOR_RANGE
from ..runtime.errors import InputError
from .schema import PARAMETERS, Key, Spec, table

FORMAT = 1
# Scenes have always been free to give these to any style, even to one that has no use for them.
FORMAT_1_PARAMETERS = ("probe", "exponent", "cavities")
HYDROGENS = ("polar", "all", "none")
FOCUS = "focus"  # in place of a map's selection

# Plugins add to these, so the names are checked only when a scene is opened. See checking.py.
_STYLE = kinds.text("a style", str)
_COLORING = kinds.text('a colour scheme, or "#rrggbb"', str)
_ANALYSIS = kinds.text("an analysis", str)
_WHITE = (1.0, 1.0, 1.0)
_BY_STYLE = "the style's"
_BY_SCHEME = "the scheme's"
_BY_VIEWER = "the viewer's"
_BY_MAP = "as suits the map"
_LEVEL = kinds.number(-math.inf)
_FRAMED = "frames what is shown"


@dataclass(frozen=True)
class RepresentationSpec(Spec):
    """One way of drawing some of a molecule's atoms. None stands for the style's default."""

    style: Annotated[str, Key(_STYLE, "How the atoms are drawn; its parameters are further keys")]
    select: Annotated[
        str | None, Key(kinds.SELECTION, "Which atoms are drawn", absent=_BY_STYLE)
    ] = None
    color: Annotated[
        str | None, Key(_COLORING, "A colour scheme, or one colour", absent=_BY_STYLE)
    ] = None
    opacity: Annotated[
        float | None, Key(kinds.number(0, 1), "1 is opaque; a surface's O", absent=_BY_STYLE)
    ] = None
    hidden: Annotated[bool, Key(kinds.FLAG, "Keep it, but do not draw it")] = False
    parameters: Annotated[dict[str, Any], Key(PARAMETERS, "")] = field(default_factory=dict)
    color_range: Annotated[
        tuple[float, float] | None,
        Key(COLOR_RANGE, "The numbers at the two ends of the colours", absent=_BY_SCHEME),
    ] = None
    color_offset: Annotated[
        float | None,
        Key(
            kinds.number(-10, 10),
            "How far into the solvent a field is read, in Å",
            absent=_BY_SCHEME,
        ),
    ] = None


@dataclass(frozen=True)
class AnalysisSpec(Spec):
    """An analysis that the window runs on each frame, and whose command takes these settings."""

    name: Annotated[str, Key(_ANALYSIS, "What is measured; its parameters are further keys")]
    select: Annotated[
        str | None, Key(kinds.SELECTION, "Which atoms are measured", absent="the analysis's")
    ] = None
    parameters: Annotated[dict[str, Any], Key(PARAMETERS, "")] = field(default_factory=dict)


@dataclass(frozen=True)
class MarkSpec(Spec):
    """Some residues that are hidden or have a colour of their own, in every representation."""

    select: Annotated[str, Key(kinds.SELECTION, "Atoms of those residues, in the first frame")]
    hidden: Annotated[bool, Key(kinds.FLAG, "Do not draw them, nor wrap them in a surface")] = False
    color: Annotated[Rgb | None, Key(kinds.COLOR, "Their colour", absent=_BY_SCHEME)] = None


@dataclass(frozen=True)
class SuperposeSpec(Spec):
    """Lays a molecule on an earlier one, by sequence and structure."""

    onto: Annotated[int, Key(kinds.whole(1), "Which earlier molecule, counting from 1")]
    select: Annotated[
        str | None, Key(kinds.SELECTION, "Its own residues that are fitted", absent="all")
    ] = None
    onto_select: Annotated[
        str | None, Key(kinds.SELECTION, "The other's residues that are fitted", absent="all")
    ] = None
    cutoff: Annotated[
        float, Key(kinds.number(0.1), "Pairs that stay farther apart are left out, in Å")
    ] = 2.0


@dataclass(frozen=True)
class MoleculeSpec(Spec):
    """A structure, the trajectories that move it, and how it is drawn."""

    file: Annotated[Path, Key(kinds.PATH, "The structure or topology, or a PDB or AlphaFold id")]
    trajectory: Annotated[
        tuple[Path, ...], Key(kinds.PATHS, "Trajectories, played one after another")
    ] = ()
    assembly: Annotated[str | None, Key(kinds.IDENTIFIER, "The biological assembly to show")] = None
    align: Annotated[
        str | None, Key(kinds.SELECTION_OR_OFF, "The atoms to superpose on the first frame")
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
    offset: Annotated[Vector | None, Key(kinds.VECTOR, "Draw it shifted by this, in Å")] = None
    whole: Annotated[bool, Key(kinds.FLAG, "Mend what a periodic box has split")] = True
    box: Annotated[bool, Key(kinds.FLAG, "Draw the periodic box")] = False
    follow: Annotated[bool, Key(kinds.FLAG, "Keep up with a trajectory that is being written")] = (
        False
    )
    subset: Annotated[
        str | None, Key(kinds.SELECTION, "The only atoms that the trajectory holds", absent="all")
    ] = None
    radii: Annotated[
        Path | str | None, Key(kinds.RADII, "The atoms' radii", absent="the file's, or Bondi's")
    ] = None
    analyses: Annotated[
        tuple[AnalysisSpec, ...],
        Key(table(AnalysisSpec, many=True), "Something to measure in each frame", name="analysis"),
    ] = ()
    marks: Annotated[
        tuple[MarkSpec, ...],
        Key(table(MarkSpec, many=True), "Residues to hide or colour; the last wins", name="mark"),
    ] = ()
    superpose: Annotated[
        SuperposeSpec | None, Key(table(SuperposeSpec), "Lay it on another molecule")
    ] = None


@dataclass(frozen=True)
class MapSpec(Spec):
    """A map, and the contour that is drawn of it. None leaves the choice to the viewer."""

    file: Annotated[Path, Key(kinds.PATH, "A CCP4, MRC, OpenDX, cube or MTZ file")]
    sigma: Annotated[
        float | None,
        Key(_LEVEL, "The level, in standard deviations from the mean", absent=_BY_MAP),
    ] = None
    value: Annotated[float | None, Key(_LEVEL, "Or the level itself", absent="by `sigma`")] = None
    style: Annotated[
        str | None,
        Key(kinds.choice("mesh", "surface"), "Wires or a skin", absent="mesh for a crystal"),
    ] = None
    opacity: Annotated[
        float | None,
        Key(kinds.number(0, 1), "1 is opaque", absent="1; 0.4 for an unasked surface on atoms"),
    ] = None
    around: Annotated[
        str | None,
        Key(kinds.SELECTION, f'Only near these atoms, or the `"{FOCUS}"`', absent="everywhere"),
    ] = None
    reach: Annotated[float, Key(kinds.number(0.1, 1000), "How near that is, in Å")] = 2.0
    both_signs: Annotated[
        bool | None, Key(kinds.FLAG, "Draw the negative level too", absent=_BY_MAP)
    ] = None
    color: Annotated[Rgb | None, Key(kinds.COLOR, "The contour's colour", absent=_BY_MAP)] = None
    negative_color: Annotated[
        Rgb | None, Key(kinds.COLOR, "That of the negative level", absent="red")
    ] = None
    columns: Annotated[
        str | None,
        Key(
            kinds.IDENTIFIER,
            'An MTZ file\'s `"F,PHI"` or `"difference"`, or a cube file\'s orbital',
            absent="the density, or the first",
        ),
    ] = None
    molecule: Annotated[
        int, Key(kinds.whole(1), "Which molecule it goes with, counting from 1")
    ] = 1
    name: Annotated[
        str | None, Key(kinds.TEXT, "What colours call it", absent="its file's, up to a dot")
    ] = None
    hidden: Annotated[bool, Key(kinds.FLAG, "Keep it, but do not draw it")] = False

    @property
    def label(self) -> str:
        return self.name or self.file.name.partition(".")[0] or self.file.name

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.sigma is not None and self.value is not None:
            raise InputError("value: It gives the level, and so does sigma. Leave one out.")


@dataclass(frozen=True)
class CameraSpec(Spec):
    """The view. What is None is chosen so as to frame what is shown."""

    position: Annotated[
        Vector | None, Key(kinds.VECTOR, "Where the camera stands, in Å", absent=_FRAMED)
    ] = None
    target: Annotated[
        Vector | None, Key(kinds.VECTOR, "The point it looks at, in Å", absent=_FRAMED)
    ] = None
    up: Annotated[
        Vector | None, Key(kinds.VECTOR, "The direction that points up", absent=_BY_VIEWER)
    ] = None
    projection: Annotated[
        str, Key(kinds.choice("perspective", "orthographic"), "The kind of view")
    ] = "perspective"
    fov: Annotated[
        float, Key(kinds.number(1, 170), "A perspective view's vertical angle, in degrees")
    ] = 30.0
    height: Annotated[
        float | None,
        Key(kinds.number(0.01), "An orthographic view's vertical span, in Å", absent=_FRAMED),
    ] = None

    @property
    def is_aimed(self) -> bool:
        """Whether it says anything of the direction to look in."""
        return bool(self.position or self.target or self.up)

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
        bool | None, Key(kinds.FLAG, "Darken what is buried", absent="on")
    ] = None
    silhouettes: Annotated[bool | None, Key(kinds.FLAG, "Draw outlines", absent="on")] = None
    antialias: Annotated[bool | None, Key(kinds.FLAG, "Smooth edges", absent="on")] = None
    depth_cue: Annotated[
        bool | None,
        Key(kinds.FLAG, "Fade what is far", absent="on, unless all three above are off"),
    ] = None
    occlusion_strength: Annotated[float, Key(kinds.number(0, 4), "How dark the buried gets")] = 1.0


@dataclass(frozen=True)
class ClipSpec(Spec):
    """Planes that face the camera, and keep their distance from some atoms as those move."""

    front: Annotated[
        float | None, Key(kinds.number(-1e5, 1e5), "Cut what is this many Å before their centre")
    ] = None
    back: Annotated[
        float | None, Key(kinds.number(-1e5, 1e5), "Cut what is this many Å behind their centre")
    ] = None
    select: Annotated[
        str | None, Key(kinds.SELECTION, "The atoms to follow", absent="all that are shown")
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.front is not None and self.back is not None and self.front + self.back <= 0:
            raise InputError("back: It leaves nothing behind front. Their sum must be positive.")


@dataclass(frozen=True)
class FocusSpec(Spec):
    """The part of the scene that matters most."""

    select: Annotated[str | None, Key(kinds.SELECTION, "The atoms in focus")] = None
    cavities: Annotated[
        tuple[Vector, ...],
        Key(
            kinds.several(kinds.VECTOR, "a list of points"),
            "The cavities nearest to these are in focus",
        ),
    ] = ()
    pocket: Annotated[
        str | None,
        Key(
            kinds.SELECTION,
            "The space among these atoms is in focus",
            absent="the cavities' walls",
        ),
    ] = None
    molecule: Annotated[int, Key(kinds.whole(1), "Which molecule, counting from 1")] = 1
    copy: Annotated[int, Key(kinds.whole(0), "Which copy of an assembly, counting from 0")] = 0
    labels: Annotated[bool, Key(kinds.FLAG, "Name the residues around the focus")] = True
    analysis: Annotated[str, Key(_ANALYSIS, "Whose things `cavities` picks")] = "cavities"
    hydrogens: Annotated[
        str,
        Key(kinds.choice(*HYDROGENS), "Which hydrogens are drawn; polar ones are not on carbon"),
    ] = "polar"


@dataclass(frozen=True)
class MeasureSpec(Spec):
    """A distance, an angle or a dihedral, between the centres of selections."""

    atoms: Annotated[
        tuple[str, ...],
        Key(kinds.several(kinds.SELECTION, "two to four selections", 2, 4), "Its points, in order"),
    ]
    molecule: Annotated[int, Key(kinds.whole(1), "Which molecule, counting from 1")] = 1


@dataclass(frozen=True)
class PlaybackSpec(Spec):
    frame: Annotated[
        float | None, Key(kinds.number(0), "The frame to show, paused", absent="plays from 0")
    ] = None
    speed: Annotated[float, Key(kinds.number(0.1, 1000), "Frames a second")] = 30.0
    loop: Annotated[bool, Key(kinds.FLAG, "Start again at the end")] = True
    interpolate: Annotated[bool, Key(kinds.FLAG, "Move smoothly between frames")] = False
    smooth: Annotated[int, Key(kinds.whole(1, 101), "Average over this many frames")] = 1


@dataclass(frozen=True)
class KeyframeSpec(Spec):
    """Where the camera is at one moment of a film."""

    time: Annotated[float, Key(kinds.number(0, 1), "From 0 at the film's start to 1 at its end")]
    position: Annotated[Vector, Key(kinds.VECTOR, "Where the camera stands, in Å")]
    target: Annotated[Vector, Key(kinds.VECTOR, "The point it looks at, in Å")]
    up: Annotated[Vector, Key(kinds.VECTOR, "The direction that points up")] = (0.0, 1.0, 0.0)
    height: Annotated[
        float | None, Key(kinds.number(0.01), "An orthographic view's span", absent="the camera's")
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        CameraSpec(self.position, self.target, self.up)


@dataclass(frozen=True)
class FilmSpec(Spec):
    fps: Annotated[float, Key(kinds.number(1, 120), "Pictures a second")] = 30.0
    length: Annotated[
        int | None,
        Key(
            kinds.whole(1, 10**6), "Pictures in all", absent="one to a frame; 120 if nothing plays"
        ),
    ] = None
    turntable: Annotated[
        float | None,
        Key(
            kinds.number(-36000, 36000),
            "Degrees that the camera circles",
            absent="360 if nothing else moves",
        ),
    ] = None
    keyframes: Annotated[
        tuple[KeyframeSpec, ...],
        Key(table(KeyframeSpec, many=True), "The camera's path", name="keyframe"),
    ] = ()


@dataclass(frozen=True)
class SceneSpec(Spec):
    """A whole scene file."""

    molecules: Annotated[
        tuple[MoleculeSpec, ...],
        Key(table(MoleculeSpec, many=True), "One structure and its motion", name="molecule"),
    ] = ()
    background: Annotated[Rgb, Key(kinds.COLOR, "The colour behind everything, in sRGB")] = _WHITE
    camera: Annotated[
        CameraSpec, Key(table(CameraSpec), "The view", absent="broadside, framing what is shown")
    ] = field(default_factory=CameraSpec)
    effects: Annotated[
        EffectsSpec, Key(table(EffectsSpec), "Switches for the effects", absent=_BY_VIEWER)
    ] = field(default_factory=EffectsSpec)
    focus: Annotated[FocusSpec | None, Key(table(FocusSpec), "The part that matters most")] = None
    plugins: Annotated[
        tuple[Path, ...], Key(kinds.PATHS, "Python files, run only with `--allow-plugins`")
    ] = ()
    clip: Annotated[ClipSpec, Key(table(ClipSpec), "Clipping planes")] = field(
        default_factory=ClipSpec
    )
    transparent: Annotated[bool, Key(kinds.FLAG, "Leave the background out of PNG files")] = False
    legend: Annotated[
        bool | None, Key(kinds.FLAG, "Explain the colours", absent="in the window only")
    ] = None
    measures: Annotated[
        tuple[MeasureSpec, ...], Key(table(MeasureSpec, many=True), "A measurement", name="measure")
    ] = ()
    playback: Annotated[PlaybackSpec, Key(table(PlaybackSpec), "How frames play")] = field(
        default_factory=PlaybackSpec
    )
    film: Annotated[FilmSpec, Key(table(FilmSpec), "What `render` makes of it")] = field(
        default_factory=FilmSpec
    )
    format: Annotated[int, Key(kinds.version(FORMAT), "The version of this format")] = FORMAT
    maps: Annotated[
        tuple[MapSpec, ...], Key(table(MapSpec, many=True), "A map and its contour", name="map")
    ] = ()

    @property
    def files(self) -> list[Path]:
        """Its structures, each followed by its trajectories, and then its maps."""
        named = [path for spec in self.molecules for path in (spec.file, *spec.trajectory)]
        return [*named, *(spec.file for spec in self.maps)]
