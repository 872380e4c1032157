"""The map that a representation's colour names, as in "map:potential"."""

import numpy as np

from ...components import Copies, Molecule, OpenMap, Representation
from ...engine.core import World
from ...engine.features.atoms import first_motion
from ...engine.features.fields import moved
from ...engine.features.schemes import MAP_SCHEME
from ...engine.maps import Map
from .maps import find_map


def named_map(world: World, entity: int) -> tuple[str, Map] | None:
    """Its name, and itself in the coordinates of the molecule's first copy."""
    shown = world.get(entity, Representation)
    scheme, _, name = shown.color.partition(":")
    if scheme != MAP_SCHEME:
        return None
    found = find_map(world, name)
    copies = world.get(entity, Copies)
    to_model = np.eye(4)
    to_model[:3, 3] = -world.get(shown.molecule, Molecule).origin
    to_scene = copies.motions[0] @ to_model @ first_motion(copies.merged)
    return found.name, moved(found.grid, np.linalg.inv(to_scene) @ found.motion)


def map_inputs(world: World, entity: int) -> list[object]:
    """For a watch: what `named_map` depends on."""
    if world.get(entity, Representation).color.partition(":")[0] != MAP_SCHEME:
        return []
    return [world.revision_of(OpenMap), world.get(entity, Copies)]
