"""Components and resources: data without behaviour."""

from .camera import Camera, Framing, View
from .graphics import AtomTexture, Drawing, Graphics, Occlusion, Shade
from .marks import Hidden, Picked, Tint
from .molecule import (
    Alignment,
    Assembly,
    Chain,
    Coordinates,
    Molecule,
    Residue,
    SecondaryStructure,
    Trajectory,
)
from .representation import Bounds, Colors, Copies, Representation, Selection, Spline, Styles
from .resources import Annotations, Background, Clip, Effects, Playback, Status, Viewport
from .surface import Cavities, Cavity, Site, Surface, SurfaceShape

__all__ = [
    "Alignment", "Annotations", "Assembly", "AtomTexture", "Background", "Bounds", "Camera",
    "Cavities", "Cavity", "Chain", "Clip", "Colors", "Coordinates", "Copies", "Drawing", "Effects",
    "Framing", "Graphics", "Hidden", "Molecule", "Occlusion", "Picked", "Playback",
    "Representation", "Residue", "SecondaryStructure", "Selection", "Shade", "Site", "Spline",
    "Status", "Styles", "Surface", "SurfaceShape", "Tint", "Trajectory", "View", "Viewport",
]  # fmt: skip
