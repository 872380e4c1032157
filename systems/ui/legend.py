"""List the colour scales that are in use."""

from ...components import Annotations, Colors, Hidden, MapStyle, Primitives, Selection
from ...engine.core import App, Phase
from ...engine.display.palettes import Scale
from ..shared.legends import scales_of


def setup(app: App) -> None:
    watch = app.world.watch()

    def legend(app: App) -> None:
        notes = app.world.resource(Annotations)
        revision = app.world.revision_of(Colors, Selection, Primitives, Hidden, MapStyle)
        if watch.changed(0, notes.legend, revision):
            scales = scales_of(app.world) if notes.legend else ()
            if list(map(_key, scales)) != list(map(_key, notes.overlay.scales)):
                notes.overlay = notes.overlay._replace(scales=scales)

    app.add_system(legend, Phase.PREPARE, after=["cones"])


def _key(scale: Scale) -> tuple[object, ...]:
    return scale.title, tuple(scale.labels), scale.colors.tobytes()
