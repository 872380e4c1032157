"""Adding a molecule's representations, and listing them."""

from collections.abc import Iterable

from ...components import (
    Attached,
    CloseUp,
    Coordinates,
    Hidden,
    Molecule,
    Representation,
)
from ...engine.core import World
from ...engine.scene import RepresentationSpec, expand
from ...engine.scene.presets import is_needless


def representation_of(molecule: int, spec: RepresentationSpec) -> Representation:
    return Representation(
        molecule,
        spec.style,
        spec.select,
        spec.color,
        spec.opacity,
        spec.parameters,
        spec.color_range,
        spec.color_offset,
    )


def add_representations(
    world: World, molecule: int, specs: Iterable[RepresentationSpec]
) -> list[int]:
    moment = world.get(molecule, Molecule).moment(world.get(molecule, Coordinates))
    entities = []
    for spec in (part for whole in specs for part in expand(whole)):
        if not is_needless(spec, moment):
            entities.append(world.spawn(representation_of(molecule, spec)))
            if spec.hidden:
                world.add(entities[-1], Hidden())
    return entities


def own_representations(world: World) -> list[tuple[int, Representation]]:
    """Those that the user chose: not the focus's, nor the repeats for an assembly's other parts."""

    def is_own(entity: int) -> bool:
        attached = world.find(entity, Attached)
        return not world.has(entity, CloseUp) and not (attached and attached.mirrors)

    return [(entity, shown) for entity, shown in world.query(Representation) if is_own(entity)]
