"""The scene file: its schema, and reading, checking and saving it."""

from pathlib import Path

from .checking import check_scene
from .presets import DEFAULT_STYLE, expand, in_style, preset
from .reading import read_scene
from .specs import (
    FORMAT,
    AnalysisSpec,
    CameraSpec,
    ClipSpec,
    EffectsSpec,
    FilmSpec,
    FocusSpec,
    KeyframeSpec,
    MapSpec,
    MarkSpec,
    MeasureSpec,
    MoleculeSpec,
    PlaybackSpec,
    RepresentationSpec,
    SceneSpec,
    SuperposeSpec,
)
from .writing import write_scene

# scenes/ lies beside engine/, in a checkout and in the installed package alike.
DEMO_SCENE = Path(__file__).resolve().parents[2] / "scenes" / "demo.toml"

__all__ = [
    "DEFAULT_STYLE", "DEMO_SCENE", "FORMAT", "AnalysisSpec", "CameraSpec", "ClipSpec",
    "EffectsSpec", "FilmSpec", "FocusSpec", "KeyframeSpec", "MapSpec", "MarkSpec", "MeasureSpec",
    "MoleculeSpec", "PlaybackSpec", "RepresentationSpec", "SceneSpec", "SuperposeSpec",
    "check_scene", "expand", "in_style", "preset", "read_scene", "write_scene",
]  # fmt: skip
