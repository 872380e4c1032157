"""Build each solvent-excluded surface afresh whenever its atoms or its probe have changed."""

import numpy as np

from ..components import Coordinates, Molecule, Representation, Selection, Surface, SurfaceShape
from ..engine.core import App, Phase
from ..engine.errors import InputError
from ..engine.surface import build_surface


def setup(app: App) -> None:
    watch = app.world.watch()

    def surface(app: App) -> None:
        world = app.world
        for entity, settings, shown, selection in world.query(Surface, Representation, Selection):
            coordinates = world.get(shown.molecule, Coordinates)
            if not watch.changed(entity, coordinates, selection, settings.probe):
                continue
            molecule = world.get(shown.molecule, Molecule)
            rows = np.flatnonzero(selection.atoms).astype(np.int32)
            radii = molecule.topology.radii[rows]
            try:
                geometry = build_surface(coordinates.positions[rows], radii, settings.probe)
            except InputError as error:
                raise InputError(f"{molecule.name}: frame {coordinates.frame}: {error}") from error
            if (shape := world.find(entity, SurfaceShape)) is None:
                world.add(entity, SurfaceShape(geometry, rows))
            else:
                shape.geometry, shape.rows = geometry, rows

    app.add_system(surface, Phase.DERIVE, after=["selection"])
