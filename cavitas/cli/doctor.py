"""`cavitas doctor`"""

import platform
from argparse import Namespace

from .. import __version__
from ..engine.gpu import STORAGE_BUFFERS, has_display, headless
from ..engine.gpu.context import UPGRADE_HINT


def run(_: Namespace) -> None:
    print(f"Cavitas       {__version__}, Python {platform.python_version()}, {platform.system()}")
    print(f"display       {'yes' if has_display() else 'none: no window, but every command works'}")
    gpu = headless()
    print(f"renderer      {gpu.renderer}{', in software' if gpu.software else ''}")
    print(f"OpenGL        {gpu.ctx.info['GL_VERSION']}")
    gpu.shaders.program("ribbon/ribbon")
    gpu.shaders.program("surface/toroidal")
    print("opaque styles yes")
    if gpu.ctx.version_code < STORAGE_BUFFERS:
        print(f"transparency  no: it needs OpenGL 4.3. {UPGRADE_HINT}")
        return
    gpu.shaders.compute("transparency/resolve")
    print("transparency  yes, by per-pixel lists")
