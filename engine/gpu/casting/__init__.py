"""Rays cast at a surface's patches on the CPU, and their hits sorted into a list for each pixel.

It finds only where each ray crosses which patch. Shaders do the rest: see engine/gpu/sorted.py.
"""

from .lists import LINE, TILE_HEIGHT, TILE_WIDTH
from .patches import KINDS, Patches
from .rays import Area, Lens
from .targets import Target, aim_at
from .tiles import MOST_TEXELS, Tile

__all__ = [
    "KINDS", "LINE", "MOST_TEXELS", "TILE_HEIGHT", "TILE_WIDTH", "Area", "Lens", "Patches",
    "Target", "Tile", "aim_at",
]  # fmt: skip
