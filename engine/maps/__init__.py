"""Maps: values on a grid, such as a density, a potential or an orbital."""

from .grids import MOST_POINTS, Map
from .reading import MAP_SUFFIXES, is_map, read_map

__all__ = ["MAP_SUFFIXES", "MOST_POINTS", "Map", "is_map", "read_map"]
