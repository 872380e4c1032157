"""Components and resources: data without behaviour."""

from .camera import Camera, Framing, View
from .graphics import AtomTexture, Drawing, Graphics
from .marks import Hidden, Picked, Tint
from .molecule import (
    Alignment,
    Chain,
    Coordinates,
    Molecule,
    Residue,
    SecondaryStructure,
    Trajectory,
)
from .representation import Colors, Representation, Selection, Spline, Styles
from .resources import Background, Playback, Status, Viewport
from .surface import Cavities, Cavity, Site, Surface, SurfaceShape

__all__ = [
    "Alignment", "AtomTexture", "Background", "Camera", "Cavities", "Cavity", "Chain", "Colors",
    "Coordinates", "Drawing", "Framing", "Graphics", "Hidden", "Molecule", "Picked", "Playback",
    "Representation", "Residue", "SecondaryStructure", "Selection", "Site", "Spline", "Status",
    "Styles", "Surface", "SurfaceShape", "Tint", "Trajectory", "View", "Viewport",
]  # fmt: skip
