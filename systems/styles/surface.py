"""The style `surface`."""

from ...engine.display.palettes import CAVITY_SCALE, GLASS
from ...engine.features.atoms import Atoms
from ...engine.features.parameters import Parameter
from ...engine.features.primitives import Primitive, Surface
from ...engine.features.styles import style


@style(
    key="5",
    color="chain",
    analysis="cavities",
    parameters=[
        Parameter("exponent", 2.0, "K; larger makes thin parts clearer", low=1, slider=(1, 10)),
        Parameter("cavities", False, "Whether its cavities are drawn"),
    ],
    when_clear={"color": GLASS, "cavities": True},
    carried=["probe"],
)
def surface(atoms: Atoms, probe: float, exponent: float, cavities: bool) -> list[Primitive]:
    """The solvent-excluded surface."""
    return [Surface(probe, exponent, cavities), *[CAVITY_SCALE] * cavities]
