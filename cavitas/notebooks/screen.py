"""The picture in the browser."""

from collections.abc import Callable
from typing import Any

import numpy as np
from jupyter_rfb import RemoteFrameBuffer

from ..components import Viewport
from ..engine.numeric.arrays import Bytes
from .events import translate


class Screen(RemoteFrameBuffer):  # type: ignore[misc]
    """It fills its cell's width, and leaves the viewer's own size alone for the cells that use it.

    `take` gets the input, and `ask` is called when the browser is ready for a picture that was
    requested. Either may be called on any thread.
    """

    def __init__(
        self, viewport: Viewport, take: Callable[[list[object]], None], ask: Callable[[], None]
    ) -> None:
        super().__init__(css_width="100%", css_height=f"{viewport.height}px", resizable=False)
        self._viewport = viewport
        self._take = take
        self._ask = ask
        self._width = float(viewport.width)  # on the page

    def handle_event(self, event: dict[str, Any]) -> None:
        if event["type"] == "resize":
            self._width = event["width"]
            self._keep_proportions()
        elif inputs := translate(event, self._viewport.width / self._width):
            self._take(inputs)

    def get_frame(self) -> None:
        self._ask()

    def show(self, picture: Bytes, quality: int) -> None:
        if picture.shape[2] == 4:  # JPEG has no transparency, so the picture lies on white
            share = picture[:, :, 3:] / 255
            picture = (picture[:, :, :3] * share + 255 * (1 - share)).round().astype(np.uint8)
        self._keep_proportions()
        self.quality = quality
        self.send_frame(picture)

    def _keep_proportions(self) -> None:
        self.css_height = f"{round(self._width * self._viewport.height / self._viewport.width)}px"
