"""Draw calls for tessellated ribbons, and for the strips that stand in for them."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from ..runtime.errors import GraphicsError
from .batches import Batch, Copy, Inputs
from .context import OLDEST, Gpu

_STEPS = 8  # of a strip, to each residue


class RibbonBatch(Batch):
    """Each pass has a variant of the shader, and a driver may refuse any one of them."""

    def __init__(self, gpu: Gpu) -> None:
        tessellates = gpu.paths.takes("tessellation")
        super().__init__(gpu, "ribbon/ribbon", ["a_piece"], patches=True, shell=tessellates)
        self._tessellates = tessellates
        inputs = {"u_steps": _STEPS, "u_merged": 1}
        self._strips = Batch(gpu, "ribbon/far", ["a_piece"], corners=2 * _STEPS + 2, inputs=inputs)

    def write(self, rows: NDArray[Any]) -> Batch:
        if not self._tessellates:
            self._strips.write(rows)
        return super().write(rows)

    def draw(
        self, inputs: Inputs, copies: Sequence[Copy], version: int = OLDEST, *defines: str
    ) -> None:
        if not self._tessellates:
            self._strips.draw(inputs, copies, version, *defines)
            return
        try:
            super().draw(inputs, copies, version, *defines)
        except GraphicsError as refusal:
            # If the strips are refused too, it is the pass that is at fault.
            self._strips.write(self.rows).draw(inputs, copies, version, *defines)
            self._gpu.paths.give_up("tessellation", str(refusal))
            self._tessellates = self.shell = False
