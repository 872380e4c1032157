"""The style `tunnels`."""

from ...engine.features.analyses import Record
from ...engine.features.atoms import Atoms
from ...engine.features.primitives import Labels, Primitive
from ...engine.features.styles import style
from ..shared.routes import DRAWING, IN_GLASS, tubes


@style(analysis="tunnels", parameters=DRAWING, companions=IN_GLASS, routes="out")
def tunnels(atoms: Atoms, found: Record, most: int, labels: bool) -> list[Primitive]:
    """The ways out of a buried site, as tubes of their true radius."""
    if found["widest"] is None:
        return [Labels(found["start"], ["Already outside"])]
    if not found["tunnels"]:
        shut = ", ".join(found["widest_residues"])
        return [Labels(found["start"], [f"Shut by {shut}: {found['widest']:.2f} Å at best"])]
    return tubes(found["tunnels"][:most], labels)
