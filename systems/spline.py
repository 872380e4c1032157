"""Update the ribbons' control points whenever the atoms have moved."""

import numpy as np

from ..components import Coordinates, Molecule, Representation, SecondaryStructure, Spline
from ..engine.core import App, Phase
from ..engine.molecule import control_points, spline_layout


def setup(app: App) -> None:
    watch = app.world.watch()

    def spline(app: App) -> None:
        world = app.world
        for entity, shown in world.query(Representation):
            coordinates = world.get(shown.molecule, Coordinates)
            structure = world.get(shown.molecule, SecondaryStructure)
            if shown.style != "ribbon" or not watch.changed(entity, coordinates, structure):
                continue
            molecule, known = world.get(shown.molecule, Molecule), world.find(entity, Spline)
            layout = known.layout if known else spline_layout(molecule.topology)
            positions = coordinates.positions - molecule.origin.astype(np.float32)
            points = control_points(layout, positions, structure.codes)
            if known is None:
                world.add(entity, Spline(layout, points))
            else:
                known.points = points

    app.add_system(spline, Phase.DERIVE, after=["secondary"])
