"""Blend everything transparent over the opaque picture, in its exact order at every pixel."""

from ..components import Drawing, Graphics
from ..engine.core import App, Phase
from ..engine.gpu import STORAGE_BUFFERS, FragmentLists


def setup(app: App) -> None:
    lists: FragmentLists | None = None

    def transparency(app: App) -> None:
        nonlocal lists
        graphics = app.world.resource(Graphics)
        drawings = [d for _, d in app.world.query(Drawing) if d.visible and d.transparent]
        if not graphics.redrawing or not drawings:
            return
        graphics.gpu.require(STORAGE_BUFFERS, "a transparent surface", "Or use --style surface.")

        def append(band: dict[str, object]) -> None:
            for drawing in drawings:
                for batch in drawing.batches.values():
                    batch.draw(drawing.inputs | band, STORAGE_BUFFERS, "TRANSPARENT")

        lists = lists or FragmentLists(graphics.gpu)
        lists.compose(graphics.targets, append)

    app.add_system(transparency, Phase.RENDER, after=["lighting"])
