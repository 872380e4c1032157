"""Assign secondary structure whenever the atoms have moved."""

import numpy as np

from ..components import Coordinates, Molecule, SecondaryStructure
from ..engine.core import App, Phase
from ..engine.molecule import find_peptides, secondary_structure


def setup(app: App) -> None:
    watch = app.world.watch()

    def secondary(app: App) -> None:
        for entity, molecule, coordinates in app.world.query(Molecule, Coordinates):
            if not watch.changed(entity, coordinates):
                continue
            known = app.world.find(entity, SecondaryStructure)
            peptides = known.peptides if known else find_peptides(molecule.topology)
            codes = secondary_structure(molecule.topology, coordinates.positions, peptides)
            if known is None:
                app.world.add(entity, SecondaryStructure(codes, peptides))
            elif not np.array_equal(codes, known.codes):
                known.codes = codes

    app.add_system(secondary, Phase.DERIVE)
