"""Components and resources: data without behaviour."""

from .camera import Camera, Framing, Glide, View
from .custom import ScreenEffect, Shapes
from .focus import Detail, Focus, Measurement, Spotlight
from .graphics import AtomTexture, Drawing, Graphics, Occlusion, Screen, Shade
from .marks import Focused, Hidden, Hovered, Tint
from .molecule import (
    Assembly,
    Chain,
    Coordinates,
    Molecule,
    Residue,
    SecondaryStructure,
    Trajectory,
    Upcoming,
)
from .representation import (
    Bounds,
    Colors,
    Copies,
    Representation,
    Restyle,
    Selection,
    Spline,
    Styles,
)
from .resources import Annotations, Background, Clip, Effects, Playback, Viewport
from .session import Opening, Panel, Session, Status
from .surface import Cavities, Cavity, Site, Surface, SurfaceJob, SurfaceShape

__all__ = [
    "Annotations", "Assembly", "AtomTexture", "Background", "Bounds", "Camera", "Cavities",
    "Cavity", "Chain", "Clip", "Colors", "Coordinates", "Copies", "Detail", "Drawing", "Effects",
    "Focus", "Focused", "Framing", "Glide", "Graphics", "Hidden", "Hovered", "Measurement",
    "Molecule", "Occlusion", "Opening", "Panel", "Playback", "Representation", "Residue", "Restyle",
    "Screen", "ScreenEffect", "SecondaryStructure", "Selection", "Session", "Shade", "Shapes",
    "Site", "Spline", "Spotlight", "Status", "Styles", "Surface", "SurfaceJob", "SurfaceShape",
    "Tint", "Trajectory", "Upcoming", "View", "Viewport",
]  # fmt: skip
