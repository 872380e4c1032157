"""The style `pores`."""

from ...engine.features.analyses import Record
from ...engine.features.atoms import Atoms
from ...engine.features.primitives import Primitive
from ...engine.features.styles import style
from ..shared.routes import DRAWING, IN_GLASS, tubes


@style(analysis="pores", parameters=DRAWING, companions=IN_GLASS, routes="through")
def pores(atoms: Atoms, found: Record, most: int, labels: bool) -> list[Primitive]:
    """The ways right through, as tubes of their true radius."""
    return tubes(found["pores"][:most], labels)
