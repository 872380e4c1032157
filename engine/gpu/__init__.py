"""OpenGL: the context, shaders, buffers and render targets. It knows no chemistry."""

from .batches import Batch, Copy, Inputs, ScreenPass
from .context import STORAGE_BUFFERS, Gpu, close_display, has_display, headless, open_window
from .fragments import FragmentLists
from .occlusion import OcclusionVolume
from .peeling import DepthPeeling
from .tables import upload_table
from .targets import Targets

__all__ = [
    "STORAGE_BUFFERS", "Batch", "Copy",
    "DepthPeeling", "FragmentLists", "Gpu", "Inputs", "OcclusionVolume",
    "ScreenPass", "Targets", "close_display", "has_display", "headless", "open_window",
    "upload_table",
]  # fmt: skip
