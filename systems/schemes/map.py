"""The colour scheme `map`."""

from ...engine.features.atoms import Atoms
from ...engine.features.fields import Field
from ...engine.features.schemes import color_scheme

_POISSON_BOLTZMANN = "kT/e"


@color_scheme
def map(atoms: Atoms) -> Field:
    """From red to blue by the first open map, or as `map:NAME` by that one."""
    assert atoms.map is not None
    name, grid = atoms.map
    title = f"{name}, {grid.units}" if grid.units else name
    if grid.units == _POISSON_BOLTZMANN:
        return Field(title, grid, -5.0, 5.0, offset=1.4)
    return Field(title, grid)
