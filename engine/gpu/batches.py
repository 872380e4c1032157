"""Draw calls."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import moderngl
import numpy as np
from numpy.typing import NDArray

from .context import Gpu
from .shaders import set_inputs

Inputs: TypeAlias = Mapping[str, Any]  # uniforms and textures, by name
Draw: TypeAlias = Callable[[Inputs, int, str], None]  # given inputs, the GLSL version and a define

# llvmpipe's time grows with the square of a tessellated draw's size. A GPU takes it whole.
_SOFTWARE_PATCHES = 256


class Batch:
    """Primitives of one shader. Each is a row of vec4 attributes, and a quad or a patch.

    A `shell` is a closed skin with no inside of its own, which a clipping plane must cap.
    """

    def __init__(
        self,
        gpu: Gpu,
        shader: str,
        attributes: Sequence[str],
        patches: bool = False,
        shell: bool = False,
    ) -> None:
        self.count, self.shell = 0, shell
        self.rows = np.empty((0, 4 * len(attributes)), np.float32)
        self._gpu, self._shader, self._attributes, self._patches = gpu, shader, attributes, patches
        self._buffer = gpu.ctx.buffer(reserve=16, dynamic=True)
        self._arrays: dict[int, moderngl.VertexArray] = {}

    def write(self, rows: NDArray[Any]) -> "Batch":
        data = np.ascontiguousarray(rows, dtype=np.float32).reshape(-1, 4 * len(self._attributes))
        self.count, self.rows = len(data), data
        if self.count:
            self._buffer.orphan(data.nbytes)
            self._buffer.write(data)
        return self

    def draw(
        self, inputs: Inputs, copies: Sequence[Inputs], version: int = 410, *defines: str
    ) -> None:
        """Draw the same buffers once for each of `copies`, which hold their own uniforms."""
        if not self.count or not copies:
            return
        program = self._gpu.shaders.program(self._shader, version, *defines)
        set_inputs(program, inputs)
        array = self._array(program)
        step = _SOFTWARE_PATCHES if self._gpu.software else self.count
        self._gpu.ctx.patch_vertices = 1
        for copy in copies:
            set_inputs(program, copy)
            if not self._patches:
                array.render(moderngl.TRIANGLE_STRIP, 4, instances=self.count)
                continue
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
        self._arrays: dict[int, moderngl.VertexArray] = {}

    def draw(self, inputs: Inputs, *defines: str) -> None:
        program = self._gpu.shaders.program(self._shader, 410, *defines)
        if program.glo not in self._arrays:
            self._arrays[program.glo] = self._gpu.ctx.vertex_array(program, [])
        set_inputs(program, inputs)
        self._arrays[program.glo].render(moderngl.TRIANGLES, 3)
