"""Cavitas shows a moving protein from the inside.

The names in `__all__` are the public API, and stay compatible. All submodules are internal.
"""

import os as _os
from importlib import import_module as _import_module
from pathlib import Path as _Path
from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = "0.2.0"
__all__ = [
    "App",
    "Atoms",
    "Camera",
    "CavitasError",
    "Cavity",
    "CavityResults",
    "Chain",
    "Column",
    "Coordinates",
    "Cylinders",
    "Field",
    "Finding",
    "Focused",
    "Hidden",
    "Labels",
    "LiveAnalysis",
    "Map",
    "MapStyle",
    "Mesh",
    "Molecule",
    "OccupancyResults",
    "Parameter",
    "Phase",
    "Playback",
    "PocketResults",
    "Representation",
    "Residue",
    "Result",
    "Results",
    "ScreenEffect",
    "Shapes",
    "Spheres",
    "Things",
    "Tint",
    "Tracked",
    "TrackingEvent",
    "Values",
    "Viewer",
    "__version__",
    "add_molecule",
    "analysis",
    "color_scheme",
    "find_cavities",
    "find_contacts",
    "find_occupancy",
    "find_pockets",
    "find_pores",
    "find_tunnels",
    "read_map",
    "style",
]  # fmt: skip

# pygame would greet on standard output, where results go.
_os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")

# In a checkout the five source folders are symlinked into this one. Where git could not
# make symlinks (Windows), they are found in the repository root instead.
if not (_Path(__file__).parent / "engine").is_dir():
    __path__.append(str(_Path(__file__).parent.parent))

if _TYPE_CHECKING:
    from .components import (
        Camera,
        Cavity,
        Chain,
        Coordinates,
        Finding,
        Focused,
        Hidden,
        LiveAnalysis,
        MapStyle,
        Molecule,
        Playback,
        Representation,
        Residue,
        Result,
        ScreenEffect,
        Shapes,
        Tint,
        TrackingEvent,
    )
    from .engine.analysis.results import Results
    from .engine.core import App, Phase, Tracked
    from .engine.features.analyses import Column, Things, analysis
    from .engine.features.atoms import Atoms
    from .engine.features.fields import Field
    from .engine.features.parameters import Parameter
    from .engine.features.primitives import Cylinders, Labels, Mesh, Spheres
    from .engine.features.schemes import Values, color_scheme
    from .engine.features.styles import style
    from .engine.maps import Map, read_map
    from .engine.runtime.errors import CavitasError
    from .systems.analyses.cavities import CavityResults, find_cavities
    from .systems.analyses.contacts import find_contacts
    from .systems.analyses.occupancy import OccupancyResults, find_occupancy
    from .systems.analyses.pockets import PocketResults, find_pockets
    from .systems.analyses.pores import find_pores
    from .systems.analyses.tunnels import find_tunnels
    from .systems.shared.scenes import add_molecule
    from .viewer import Viewer

# Each is imported when first used, so that a script pays only for what it needs.
_MODULES = {
    ".engine.analysis.results": ("Results",),
    ".engine.core": ("App", "Phase", "Tracked"),
    ".engine.features.analyses": ("Column", "Things", "analysis"),
    ".engine.features.atoms": ("Atoms",),
    ".engine.features.fields": ("Field",),
    ".engine.features.parameters": ("Parameter",),
    ".engine.features.primitives": ("Cylinders", "Labels", "Mesh", "Spheres"),
    ".engine.features.schemes": ("Values", "color_scheme"),
    ".engine.features.styles": ("style",),
    ".engine.maps": ("Map", "read_map"),
    ".engine.runtime.errors": ("CavitasError",),
    ".systems.analyses.cavities": ("CavityResults", "find_cavities"),
    ".systems.analyses.contacts": ("find_contacts",),
    ".systems.analyses.occupancy": ("OccupancyResults", "find_occupancy"),
    ".systems.analyses.pockets": ("PocketResults", "find_pockets"),
    ".systems.analyses.pores": ("find_pores",),
    ".systems.analyses.tunnels": ("find_tunnels",),
    ".systems.shared.scenes": ("add_molecule",),
    ".viewer": ("Viewer",),
}


def __getattr__(name: str) -> object:
    from .engine.runtime.packages import explaining_missing_packages

    if name not in __all__:
        raise AttributeError(f"module 'cavitas' has no attribute {name!r}")
    home = next((module for module, names in _MODULES.items() if name in names), ".components")
    with explaining_missing_packages():
        return getattr(_import_module(home, __name__), name)


def __dir__() -> list[str]:
    return __all__
