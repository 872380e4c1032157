"""Colour each representation's atoms: by its scheme, then by the marks on chains and residues."""

import numpy as np

from ..components import (
    Chain,
    Colors,
    Molecule,
    Picked,
    Representation,
    Residue,
    SecondaryStructure,
    Tint,
)
from ..engine import palettes
from ..engine.arrays import Bytes
from ..engine.core import App, Phase, World
from ..engine.molecule import atom_colors


def setup(app: App) -> None:
    watch = app.world.watch()

    def colors(app: App) -> None:
        world = app.world
        for entity, shown in world.query(Representation):
            structure = world.get(shown.molecule, SecondaryStructure)
            moving = structure if shown.color in ("secondary", "classic") else None
            if not watch.changed(entity, shown, moving, world.revision_of(Tint, Picked)):
                continue
            topology = world.get(shown.molecule, Molecule).topology
            atoms = atom_colors(topology, shown.color, structure.codes)
            _mark(world, shown.molecule, atoms)
            if (known := world.find(entity, Colors)) is None:
                world.add(entity, Colors(atoms))
            else:
                known.atoms = atoms

    app.add_system(colors, Phase.DERIVE, after=["secondary"])


def _mark(world: World, molecule: int, atoms: Bytes) -> None:
    if (tint := world.find(molecule, Tint)) is not None:
        atoms[:] = palettes.as_bytes(tint.color)
    tinted: list[tuple[int, Tint, Chain | Residue]]
    tinted = [*world.query(Tint, Chain), *world.query(Tint, Residue)]
    for _, tint, part in tinted:
        if part.molecule == molecule:
            atoms[part.atoms.start : part.atoms.stop] = palettes.as_bytes(tint.color)
    for _, _, residue in world.query(Picked, Residue):
        if residue.molecule == molecule:
            rows = np.array(residue.atoms)
            atoms[rows] = palettes.highlighted(atoms[rows])
