"""Read OpenGL's errors. A call that fails says nothing by itself, and just leaves its part out."""

import logging
import time

from ...components import Graphics
from ...engine.core import App, Phase
from ...engine.runtime.errors import GraphicsError

_READ_EVERY = 0.5  # seconds, where frames do not wait; asking waits for the driver's own thread
_FATAL = {
    "GL_OUT_OF_MEMORY": "The GPU has run out of memory. Show less, or draw a smaller picture.",
    "GL_CONTEXT_LOST": "The graphics driver has been reset. Start Cavitas again.",
}


def setup(app: App) -> None:
    read_at = 0.0
    told: set[str] = set()

    def opengl_errors(app: App) -> None:
        nonlocal read_at
        graphics = app.world.resource(Graphics)
        too_soon = graphics.pipelined and time.monotonic() < read_at + _READ_EVERY
        if too_soon or not graphics.refinished:
            return
        read_at = time.monotonic()
        for error in graphics.gpu.paths.errors():
            if error in _FATAL:
                raise GraphicsError(_FATAL[error])
            if error not in told:
                told.add(error)
                logging.getLogger("cavitas").warning(
                    "OpenGL reports %s, so the picture may lack something. "
                    "`cavitas doctor` checks the driver.",
                    error,
                )

    app.add_system(opengl_errors, Phase.PICK, after=["finish"])
