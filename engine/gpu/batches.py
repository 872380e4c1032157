"""Draw calls."""

from collections.abc import Mapping, Sequence
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from .context import Gpu
from .shaders import set_inputs

# llvmpipe's time grows with the square of a tessellated draw's size. A GPU takes it whole.
_SOFTWARE_PATCHES = 256


class Batch:
    """Primitives of one shader. Each is a row of vec4 attributes, and a quad or a patch."""

    def __init__(self, gpu: Gpu, shader: str, attributes: Sequence[str], patches: bool = False):
        self.count = 0
        self._gpu, self._shader, self._attributes, self._patches = gpu, shader, attributes, patches
        self._buffer = gpu.ctx.buffer(reserve=16, dynamic=True)
        self._arrays: dict[int, moderngl.VertexArray] = {}

    def write(self, rows: NDArray[Any]) -> None:
        data = np.ascontiguousarray(rows, dtype=np.float32).reshape(-1, 4 * len(self._attributes))
        self.count = len(data)
        if self.count:
            self._buffer.orphan(data.nbytes)
            self._buffer.write(data)

    def draw(self, inputs: Mapping[str, Any], version: int = 410, *defines: str) -> None:
        if not self.count:
            return
        program = self._gpu.shaders.program(self._shader, version, *defines)
        set_inputs(program, inputs)
        array = self._array(program)
        if not self._patches:
            array.render(moderngl.TRIANGLE_STRIP, 4, instances=self.count)
            return
        self._gpu.ctx.patch_vertices = 1
        step = _SOFTWARE_PATCHES if self._gpu.software else self.count
        for first in range(0, self.count, step):
            array.render(moderngl.PATCHES, min(step, self.count - first), first)

    def _array(self, program: moderngl.Program) -> moderngl.VertexArray:
        if program.glo not in self._arrays:
            used = [name for name in self._attributes if program.get(name, None) is not None]
            layout = " ".join("4f" if name in used else "4x4" for name in self._attributes)
            content = (self._buffer, layout + ("" if self._patches else "/i"), *used)
            self._arrays[program.glo] = self._gpu.ctx.vertex_array(program, [content])
        return self._arrays[program.glo]


class ScreenPass:
    """A fragment shader run on every pixel of the framebuffer in use."""

    def __init__(self, gpu: Gpu, shader: str) -> None:
        self._gpu, self._shader = gpu, shader
        self._array: moderngl.VertexArray | None = None

    def draw(self, inputs: Mapping[str, Any]) -> None:
        program = self._gpu.shaders.program(self._shader)
        self._array = self._array or self._gpu.ctx.vertex_array(program, [])
        set_inputs(program, inputs)
        self._array.render(moderngl.TRIANGLES, 3)
