"""A viewer in a notebook's cell: a picture, or with the extra `notebook` a live view."""

import io
import sys
from importlib.util import find_spec

from PIL import Image

from ..engine.numeric.arrays import Bytes


def can_be_live() -> bool:
    """Whether this is a cell of a Jupyter kernel, and the extra is installed."""
    ipython = sys.modules.get("IPython")
    if getattr(ipython and ipython.get_ipython(), "kernel", None) is None:
        return False
    import asyncio  # slow, and by now the kernel has imported it

    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return find_spec("jupyter_rfb") is not None


def as_png(pixels: Bytes) -> bytes:
    data = io.BytesIO()
    Image.fromarray(pixels).save(data, "PNG")
    return data.getvalue()
