"""Components and resources: data without behaviour."""

from .camera import Camera, Framing, Glide, View
from .custom import ScreenEffect, Shapes
from .findings import AnalysisJob, Cavity, Finding, Identity, LiveAnalysis, Result, TrackingEvent
from .focus import CloseUp, Focus, Measurement, Site, Spotlight
from .graphics import AtomTexture, Drawing, Graphics, LightBlockers, Occlusion, Screen
from .maps import ContourJob, Contours, CurrentMap, MapStyle, OpenMap
from .marks import Focused, FromSetup, Hidden, Hovered, Tint
from .molecule import (
    Assembly,
    BondOrders,
    Chain,
    Coordinates,
    Job,
    Molecule,
    NextCoordinates,
    Residue,
    SecondaryStructure,
    Superposed,
    Trajectory,
)
from .representation import (
    Attached,
    Bounds,
    Colors,
    Copies,
    FieldJob,
    Fitted,
    Primitives,
    Representation,
    SampledField,
    SchemeOutput,
    Selection,
    Spline,
    SurfaceJob,
    SurfaceShape,
)
from .resources import Annotations, Background, Clip, Effects, Playback, Viewport
from .session import History, MenuAsked, Opening, Panel, Pick, Session, Status
from .timeline import Timeline

__all__ = [
    "AnalysisJob", "Annotations", "Assembly", "AtomTexture", "Attached", "Background",
    "BondOrders", "Bounds", "Camera", "Cavity", "Chain", "Clip", "CloseUp", "Colors", "ContourJob",
    "Contours", "Coordinates", "Copies", "CurrentMap", "Drawing", "Effects", "FieldJob",
    "Finding", "Fitted", "Focus", "Focused", "Framing", "FromSetup", "Glide", "Graphics",
    "Hidden", "History", "Hovered", "Identity", "Job", "LightBlockers", "LiveAnalysis",
    "MapStyle", "Measurement", "MenuAsked", "Molecule", "NextCoordinates", "Occlusion", "OpenMap",
    "Opening", "Panel", "Pick", "Playback", "Primitives", "Representation", "Residue", "Result",
    "SampledField", "SchemeOutput", "Screen",
    "ScreenEffect", "SecondaryStructure", "Selection", "Session", "Shapes", "Site", "Spline",
    "Spotlight", "Status", "Superposed", "SurfaceJob", "SurfaceShape", "Timeline", "Tint",
    "TrackingEvent", "Trajectory", "View", "Viewport",
]  # fmt: skip
