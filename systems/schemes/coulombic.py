"""The colour scheme `coulombic`."""

import numpy as np

from ...engine.features.atoms import Atoms
from ...engine.features.fields import Field
from ...engine.features.schemes import color_scheme


@color_scheme
def coulombic(atoms: Atoms) -> Field:
    """From red to blue by the electrostatic potential of the layer's residues, in each frame."""
    from ...engine.electrostatics.charges import charges_of
    from ...engine.electrostatics.coulomb import Coulomb
    from ...engine.electrostatics.notes import tell

    drawn = atoms.drawn
    positions = drawn.molecule.positions
    residues = np.unique(drawn.residues)
    charges = charges_of(drawn.topology, positions)
    tell(atoms.molecule_name, charges, drawn.topology, residues, positions)
    potential = Coulomb(charges.of(residues, positions))
    return Field("Coulomb, kcal/(mol·e)", potential, -10.0, 10.0, offset=1.4)
