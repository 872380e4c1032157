"""The scene file: its schema, and reading and saving it."""

from pathlib import Path

from .colors import COLOR_SCHEMES, Rgb, parse_color
from .presets import DEFAULT_STYLE, SMALL_MOLECULES, expand, in_style, preset
from .reading import read_scene
from .specs import (
    FORMAT,
    CameraSpec,
    ClipSpec,
    EffectsSpec,
    FilmSpec,
    FocusSpec,
    KeyframeSpec,
    MeasureSpec,
    MoleculeSpec,
    PlaybackSpec,
    RepresentationSpec,
    SceneSpec,
)
from .styles import BACKBONE_STYLES, STYLES, check_style
from .values import Vector
from .writing import write_scene

# scenes/ lies beside engine/, in a checkout and in the installed package alike.
DEMO_SCENE = Path(__file__).resolve().parents[2] / "scenes" / "demo.toml"

__all__ = [
    "BACKBONE_STYLES",
    "COLOR_SCHEMES",
    "DEFAULT_STYLE",
    "DEMO_SCENE",
    "FORMAT",
    "SMALL_MOLECULES",
    "STYLES",
    "CameraSpec",
    "ClipSpec",
    "EffectsSpec",
    "FilmSpec",
    "FocusSpec",
    "KeyframeSpec",
    "MeasureSpec",
    "MoleculeSpec",
    "PlaybackSpec",
    "RepresentationSpec",
    "Rgb",
    "SceneSpec",
    "Vector",
    "check_style",
    "expand",
    "in_style",
    "parse_color",
    "preset",
    "read_scene",
    "write_scene",
]
