"""OpenGL: the context, shaders, buffers and render targets. It knows no chemistry.

The context is imported at once, and the rest when first named, so that a window can open before
numba has been read.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .calls import clear
from .context import STORAGE_BUFFERS, Gpu, close_display, has_display, headless, open_window

if TYPE_CHECKING:
    from .batches import Batch, Copy, Inputs, PatchBatch, ScreenPass
    from .fragments import FragmentLists
    from .occlusion import OcclusionVolume
    from .peeling import DepthPeeling
    from .sorted import Cast, SortedLists
    from .tables import upload_table
    from .targets import Targets

__all__ = [
    "STORAGE_BUFFERS", "Batch", "Cast", "Copy", "DepthPeeling", "FragmentLists", "Gpu", "Inputs",
    "OcclusionVolume", "PatchBatch", "ScreenPass", "SortedLists", "Targets", "clear",
    "close_display", "has_display", "headless", "open_window", "upload_table",
]  # fmt: skip

_MODULES = {
    "batches": ("Batch", "Copy", "Inputs", "PatchBatch", "ScreenPass"),
    "fragments": ("FragmentLists",),
    "occlusion": ("OcclusionVolume",),
    "peeling": ("DepthPeeling",),
    "sorted": ("Cast", "SortedLists"),
    "tables": ("upload_table",),
    "targets": ("Targets",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f".{module}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
