"""Contours of values on a grid, as triangles and as wires."""

from .contours import Contour, contour

__all__ = ["Contour", "contour"]
