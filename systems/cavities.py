"""Keep an entity for each cavity of each surface."""

from ..components import Cavities, Cavity, SurfaceShape
from ..engine.core import App, Phase
from ..engine.surface import measure


def setup(app: App) -> None:
    watch = app.world.watch()

    def cavities(app: App) -> None:
        world = app.world
        rebuilt = {e: shape for e, shape in world.query(SurfaceShape) if watch.changed(e, shape)}
        for entity, cavity in world.query(Cavity):
            if cavity.surface in rebuilt or not world.exists(cavity.surface):
                world.despawn(entity)
        for surface, shape in rebuilt.items():
            area, volume, centre = measure(shape.geometry, outer=False)
            entities = [
                world.spawn(Cavity(surface, n, float(area[n]), float(volume[n]), centre[n]))
                for n in range(1, len(area))
            ]
            world.add(surface, Cavities(entities))

    app.add_system(cavities, Phase.DERIVE, after=["surface"])
