"""Keep one entity for each representation that a molecule's `Styles` ask for."""

from ..components import Drawing, Representation, Styles, Surface
from ..engine.core import App, Phase, World
from ..engine.scene import RepresentationSpec, expand


def setup(app: App) -> None:
    watch = app.world.watch()

    def representations(app: App) -> None:
        world = app.world
        restyled = {entity: s for entity, s in world.query(Styles) if watch.changed(entity, s)}
        for entity, old in world.query(Representation):
            if old.molecule in restyled or not world.exists(old.molecule):
                world.despawn(entity)
        for molecule, styles in restyled.items():
            for spec in styles.specs:
                for part in expand(spec):
                    _spawn(world, molecule, part)

    app.add_system(representations, Phase.UPDATE)


def _spawn(world: World, molecule: int, spec: RepresentationSpec) -> None:
    assert spec.color and spec.opacity is not None and spec.exponent  # `expand` fills them in
    entity = world.spawn(Representation(molecule, spec.style, spec.select, spec.color), Drawing())
    if spec.style == "surface":
        world.add(entity, Surface(spec.probe, spec.opacity, spec.exponent, bool(spec.cavities)))
