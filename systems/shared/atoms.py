"""A molecule's entity as the atoms that styles, colour schemes and analyses get."""

import logging
from collections.abc import Collection

from ...components import (
    Assembly,
    Attached,
    BondOrders,
    Chain,
    Coordinates,
    Copies,
    Hidden,
    Molecule,
    Residue,
    SecondaryStructure,
    Selection,
)
from ...engine.core import World
from ...engine.features.atoms import Moment
from ...engine.features.schemes import Values
from ...engine.molecule.merging import Merged, atoms_in, merge

_LARGEST_MERGED = 300_000  # atoms; a surface of them takes a few seconds, and about 1 GB


def moment_of(world: World, molecule: int, owner: int | None = None) -> Moment:
    """As it is shown. The `Values` of the entity `owner` win over the molecule's."""
    moment = world.get(molecule, Molecule).moment(world.get(molecule, Coordinates))
    structure = world.find(molecule, SecondaryStructure)
    moment.secondary = None if structure is None else structure.codes
    moment.values = _values(world, molecule, owner)
    perceived = world.find(molecule, BondOrders)
    moment.orders = (
        perceived.orders if perceived and perceived.topology is moment.topology else None
    )
    return moment


def inputs_of(world: World, molecule: int, owner: int, read: Collection[str]) -> list[object]:
    """For a watch: the components behind what was `read` of a moment."""
    coordinates = world.get(molecule, Coordinates)
    return [
        world.get(molecule, Molecule).topology.of_frame(coordinates.frame),
        coordinates if "frame" in read else None,
        world.find(molecule, SecondaryStructure) if "secondary" in read else None,
        _values(world, molecule, owner) if "values" in read else None,
        world.find(molecule, BondOrders) if "orders" in read else None,
        world.find(owner, Selection) if "drawn" in read else None,
        world.find(owner, Copies) if "drawn" in read else None,
    ]


def hidden_atoms(world: World, molecule: int) -> tuple[range, ...]:
    """Those of its hidden residues and chains, or all if it is hidden itself."""
    if world.has(molecule, Hidden):
        return (range(world.get(molecule, Molecule).topology.atom_count),)
    parts = (world.find(e, Residue) or world.find(e, Chain) for e, _ in world.query(Hidden))
    return tuple(part.atoms for part in parts if part is not None and part.molecule == molecule)


def merged_assembly(world: World, entity: int) -> Merged | None:
    """None if the molecule has no assembly, or one too large to be measured whole."""
    assembly = world.find(entity, Assembly)
    if assembly is None or world.has(entity, Merged):
        return world.find(entity, Merged)
    molecule = world.get(entity, Molecule)
    if atoms_in(assembly.parts) > _LARGEST_MERGED:
        logging.getLogger("cavitas").warning(
            "%s: the assembly is so large that each copy gets a surface of its own, and what lies "
            "between the copies is not measured.",
            molecule.name,
        )
        return None
    world.add(entity, merge(molecule.topology, assembly.parts))
    return world.get(entity, Merged)


def _values(world: World, molecule: int, owner: int | None) -> Values | None:
    attached = None if owner is None else world.find(owner, Attached)
    owner = attached.leader if attached and attached.mirrors else owner
    return (None if owner is None else world.find(owner, Values)) or world.find(molecule, Values)
