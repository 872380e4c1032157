"""Build each solvent-excluded surface afresh whenever its atoms or its probe have changed."""

import numpy as np

from ..components import (
    Coordinates,
    Copies,
    Molecule,
    Representation,
    Selection,
    Surface,
    SurfaceShape,
)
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
            positions, atoms = coordinates.positions, selection.atoms
            if parts := world.get(entity, Copies).merged:
                positions = np.concatenate([part.placed(positions) for part in parts]).reshape(
                    -1, 3
                )
                atoms = np.concatenate(
                    [np.tile(atoms & part.atoms, len(part.copies)) for part in parts]
                )
            rows = np.flatnonzero(atoms).astype(np.int32)
            radii = molecule.topology.radii[rows % molecule.topology.atom_count]
            try:
                geometry = build_surface(positions[rows], radii, settings.probe)
            except InputError as error:
                raise InputError(f"{molecule.name}: frame {coordinates.frame}: {error}") from error
            if (shape := world.find(entity, SurfaceShape)) is None:
                world.add(entity, SurfaceShape(geometry, positions, rows))
            else:
                shape.geometry, shape.positions, shape.rows = geometry, positions, rows

    app.add_system(surface, Phase.DERIVE, after=["selection"])
