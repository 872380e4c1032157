"""Draw calls."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import moderngl
import numpy as np
from numpy.typing import NDArray

from .calls import calls_of
from .context import Gpu
from .shaders import set_inputs

Inputs: TypeAlias = Mapping[str, Any]  # uniforms and textures, by name
Draw: TypeAlias = Callable[[Inputs, int, Sequence[str]], None]  # inputs, GLSL version and defines

# llvmpipe loses triangles once a tessellated draw makes 65,536 vertices, and a patch makes up to
# 575. Its time also grows with the square of a draw's size. A GPU takes the draw whole.
_SOFTWARE_PATCHES = 112
_JOB = 2**18  # primitives, after which a GPU's work is sent off; see compute.dispatch


@dataclass
class Copy:
    """One placing of a drawing in this frame."""

    matrix: NDArray[np.float64]  # to view space
    depth: float  # of its centre
    inputs: dict[str, Any]
    skipped: Collection[str] = ()  # the batches that it does without, by name
    rows: NDArray[np.int32] | None = None  # the only primitives that can be seen of it


class Batch:
    """Primitives of one shader. Each is a row of vec4 attributes, and a strip or a patch.

    A `shell` is a closed skin with no inside of its own, which a clipping plane must cap.
    While `sprites` is set, each primitive is one point, and its shader has SPRITES defined.
    """

    def __init__(
        self,
        gpu: Gpu,
        shader: str,
        attributes: Sequence[str],
        patches: bool = False,
        shell: bool = False,
        corners: int = 4,
        inputs: dict[str, Any] | None = None,
    ) -> None:
        self.inputs = {} if inputs is None else inputs  # its own, which win over its drawing's
        self.count = 0
        self.shell = shell
        self.sprites = False
        self.widest = math.inf  # Å across the largest primitive, if its shader can draw sprites
        self._corners = corners
        self._narrowed = False
        self.rows = np.empty((0, 4 * len(attributes)), np.float32)
        self._gpu = gpu
        self._shader = shader
        self._attributes = attributes
        self._patches = patches
        self._buffer = gpu.ctx.buffer(reserve=16, dynamic=True)
        self._arrays: dict[int, moderngl.VertexArray] = {}

    def write(self, rows: NDArray[Any]) -> "Batch":
        data = np.ascontiguousarray(rows, dtype=np.float32).reshape(-1, 4 * len(self._attributes))
        self.count = len(data)
        self.rows = data
        self._send(data)
        return self

    def draw(
        self, inputs: Inputs, copies: Sequence[Copy], version: int = 410, *defines: str
    ) -> None:
        """Draw the same buffers once for each copy."""
        if not self.count or not copies:
            return
        program = self._gpu.shaders.program(
            self._shader, version, *defines, *["SPRITES"] * self.sprites
        )
        set_inputs(program, {**inputs, **self.inputs})
        array = self._array(program)
        unsent = 0
        for copy in copies:
            set_inputs(program, copy.inputs)
            count = self.count if copy.rows is None else len(copy.rows)
            if copy.rows is not None or self._narrowed:
                self._narrowed = copy.rows is not None
                self._send(self.rows if copy.rows is None else self.rows.take(copy.rows, axis=0))
            if count:
                self._render(array, count)
            unsent += count
            if unsent >= _JOB and not self._gpu.software:
                calls_of(self._gpu.ctx).flush()
                unsent = 0

    def reserve(self, count: int) -> moderngl.Buffer:
        """A buffer for a compute shader to write this many rows to."""
        self.count = count
        self._buffer.orphan(max(count, 1) * 16 * len(self._attributes))
        return self._buffer

    def _render(self, array: moderngl.VertexArray, count: int) -> None:
        if self._patches:
            self._gpu.ctx.patch_vertices = 1
            step = _SOFTWARE_PATCHES if self._gpu.software else count
            for first in range(0, count, step):
                array.render(moderngl.PATCHES, min(step, count - first), first)
        elif self.sprites:
            self._gpu.ctx.enable(moderngl.PROGRAM_POINT_SIZE)
            array.render(moderngl.POINTS, count)
        else:
            array.render(moderngl.TRIANGLE_STRIP, self._corners, instances=count)

    def _send(self, rows: NDArray[np.float32]) -> None:
        if len(rows):
            self._buffer.orphan(rows.nbytes)
            self._buffer.write(rows)

    def _array(self, program: moderngl.Program) -> moderngl.VertexArray:
        if program.glo not in self._arrays:
            used = [name for name in self._attributes if program.get(name, None) is not None]
            layout = " ".join("4f" if name in used else "4x4" for name in self._attributes)
            content = (
                self._buffer,
                layout + ("" if self._patches or self.sprites else "/i"),
                *used,
            )
            self._arrays[program.glo] = self._gpu.ctx.vertex_array(program, [content])
        return self._arrays[program.glo]


class PatchBatch(Batch):
    """A surface's patches of one kind. Those that the CPU holds, it can cast too: see sorted.py."""

    def __init__(
        self, gpu: Gpu, kind: str, attributes: Sequence[str], inputs: dict[str, Any]
    ) -> None:
        super().__init__(gpu, f"surface/{kind}", attributes, shell=True, inputs=inputs)
        self.kind = kind
        self.trims: NDArray[np.float32] | None = None  # its arcs or cuts, if `rows` holds it

    def reserve(self, count: int) -> moderngl.Buffer:
        self.trims = None
        return super().reserve(count)


class ScreenPass:
    """A fragment shader run on every pixel of the framebuffer in use."""

    def __init__(self, gpu: Gpu, shader: str) -> None:
        self._gpu = gpu
        self._shader = shader
        self._arrays: dict[int, moderngl.VertexArray] = {}

    def draw(self, inputs: Inputs, *defines: str) -> None:
        self._prepared(inputs, defines).render(moderngl.TRIANGLES, 3)

    def draw_within(
        self, areas: Sequence[tuple[int, int, int, int]], inputs: Inputs, *defines: str
    ) -> None:
        """The same on those pixels only: left, bottom, width and height."""
        array = self._prepared(inputs, defines)
        buffer = self._gpu.ctx.fbo
        for area in areas:
            buffer.scissor = area
            array.render(moderngl.TRIANGLES, 3)
        buffer.scissor = 0, 0, *buffer.size

    def _prepared(self, inputs: Inputs, defines: Sequence[str]) -> moderngl.VertexArray:
        program = self._gpu.shaders.program(self._shader, 410, *defines)
        if program.glo not in self._arrays:
            self._arrays[program.glo] = self._gpu.ctx.vertex_array(program, [])
        set_inputs(program, inputs)
        return self._arrays[program.glo]
