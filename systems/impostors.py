"""Give atoms and bonds their draw calls, as ray-cast spheres and cylinders."""

import numpy as np

from ..components import Drawing, Graphics, Molecule, Representation, Selection
from ..engine.arrays import Doubles
from ..engine.core import App, Phase
from ..engine.gpu import Batch

BOND_RADII = {"spacefill": 0.0, "ball_and_stick": 0.17, "sticks": 0.22}  # Å
BALL = 0.26  # of the van der Waals radius
_LONE_BALL = 0.45  # likewise, for an atom with no bond, such as an ion


def setup(app: App) -> None:
    watch = app.world.watch()

    def impostors(app: App) -> None:
        world, gpu = app.world, app.world.resource(Graphics).gpu
        for entity, shown, selection, drawing in world.query(Representation, Selection, Drawing):
            if shown.style not in BOND_RADII or not watch.changed(entity, selection, shown.style):
                continue
            topology, chosen = world.get(shown.molecule, Molecule).topology, selection.atoms
            radii = _atom_radii(shown.style, topology.radii, np.unique(topology.bonds).tolist())
            spheres = np.zeros((chosen.sum(), 4))
            spheres[:, 0], spheres[:, 1] = np.flatnonzero(chosen), radii[chosen]
            bonds = topology.bonds[
                chosen[topology.bonds].all(axis=1) & (shown.style != "spacefill")
            ]
            cylinders = np.zeros((len(bonds), 4))
            cylinders[:, :2], cylinders[:, 2] = bonds, BOND_RADII[shown.style]
            drawing.batches = {
                "atoms": Batch(gpu, "impostor/sphere", ["a_sphere"]),
                "bonds": Batch(gpu, "impostor/cylinder", ["a_bond"]),
            }
            drawing.batches["atoms"].write(spheres)
            drawing.batches["bonds"].write(cylinders)

    app.add_system(impostors, Phase.PREPARE)


def _atom_radii(style: str, van_der_waals: Doubles, bonded: list[int]) -> Doubles:
    if style == "spacefill":
        return van_der_waals
    radii = van_der_waals * _LONE_BALL
    radii[bonded] = van_der_waals[bonded] * BALL if style == "ball_and_stick" else 0
    return np.maximum(radii, BOND_RADII[style])
