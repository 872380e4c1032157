"""Draw calls for triangles and lines that share their vertices."""

from collections.abc import Sequence
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from .batches import Batch, Copy, Inputs
from .context import Gpu


class MeshBatch(Batch):
    """`indices` has rows of three for triangles, or of two for wires.

    `paint` is red, green, blue and the item for picking: a row to each vertex, or one for all.
    """

    def __init__(
        self,
        gpu: Gpu,
        vertices: NDArray[Any],
        normals: NDArray[Any],
        paint: NDArray[Any],
        indices: NDArray[np.int32],
        closed: bool = False,
    ) -> None:
        self._is_wire = indices.shape[1] == 2
        shader = "mesh/wires" if self._is_wire else "mesh/triangles"
        super().__init__(gpu, shader, ["a_position"], shell=closed and not self._is_wire)
        self.count = len(indices)
        self.wire = 1.2  # the width of its lines, in outlines
        self.paleness = 0.0  # the background's share of their colour
        self._width = 1  # pixels
        self._indices = gpu.ctx.buffer(np.ascontiguousarray(indices))
        self._contents = [
            (gpu.ctx.buffer(np.ascontiguousarray(rows, np.float32)), layout, name)
            for rows, layout, name in (
                (vertices, "3f", "a_position"),
                (normals, "3f", "a_normal"),
                (paint, "4f/r" if len(paint) == 1 else "4f", "a_paint"),
            )
        ]

    def draw(
        self, inputs: Inputs, copies: Sequence[Copy], version: int = 410, *defines: str
    ) -> None:
        self._width = max(round(self.wire * inputs["u_line"]), 1)
        own = {"u_wire": self._width, "u_paleness": self.paleness, "u_pale": inputs["u_background"]}
        super().draw({**inputs, **own}, copies, version, *defines)

    def _render(self, array: moderngl.VertexArray, count: int) -> None:
        if self._is_wire:
            array.render(moderngl.LINES, 2 * count, instances=2 * self._width - 1)
        else:
            array.render(moderngl.TRIANGLES, 3 * count)

    def _array(self, program: moderngl.Program) -> moderngl.VertexArray:
        if program.glo not in self._arrays:
            used = [each for each in self._contents if program.get(each[2], None) is not None]
            self._arrays[program.glo] = self._gpu.ctx.vertex_array(program, used, self._indices)
        return self._arrays[program.glo]
