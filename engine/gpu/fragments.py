"""Per-pixel lists of transparent fragments, in storage buffers. See shaders/transparency/."""

import math
from collections.abc import Iterator

import moderngl
import numpy as np
from numpy.typing import NDArray

from ..runtime.errors import InputError
from .batches import Draw
from .calls import calls_of
from .context import LARGEST_BUFFER, STORAGE_BUFFERS, Gpu
from .shaders import set_inputs
from .targets import Targets

_NODE_BYTES = 20
_GROUP = 8  # the side of the resolve shader's work group


class FragmentLists:
    """The store grows when it overflows. At its largest, the picture is drawn in bands."""

    def __init__(self, gpu: Gpu, nodes: int = 2**20, most: int = LARGEST_BUFFER // _NODE_BYTES):
        self._gpu = gpu
        self._most = most
        self._heads = gpu.ctx.buffer(reserve=8, dynamic=True)
        self._nodes = gpu.ctx.buffer(reserve=nodes * _NODE_BYTES, dynamic=True)
        self._count = gpu.ctx.buffer(reserve=4, dynamic=True)  # a copy; see compute.read_copy
        self._roomy_at: tuple[int, int] | None = None  # the size at which half the store sufficed
        self._unchecked = False

    @property
    def capacity(self) -> int:
        return self._nodes.size // _NODE_BYTES

    def compose(self, targets: Targets, draw: Draw) -> None:
        """Blend over `targets` what `draw` appends. It gets uniforms, and may be called often."""
        self._roomy_at = None
        self._unchecked = False
        for rows, count in self._fill(targets, draw, range(targets.size[1]), "LISTS"):
            self._resolve(targets, rows)
            if len(rows) == targets.size[1] and 2 * count < self.capacity:
                self._roomy_at = targets.size

    def capture(self, targets: Targets, draw: Draw, rows: range) -> NDArray[np.uint32]:
        """What `draw` draws in those rows, for the CPU's lists: a pixel and a layer in each row."""
        parts = [
            self._nodes.read(count * _NODE_BYTES, _NODE_BYTES)  # node 0 is not used
            for _, count in self._fill(targets, draw, rows, "LISTS", "UNLINKED")
            if count
        ]
        return np.frombuffer(b"".join(parts), np.uint32).reshape(-1, _NODE_BYTES // 4)

    def compose_unchecked(self, targets: Targets, draw: Draw) -> None:
        """The same without waiting, if there was room to spare. Ask `overflowed` next."""
        if self._roomy_at != targets.size:
            self.compose(targets, draw)
            if self._roomy_at is None and self.capacity < self._most:
                self._nodes.orphan(min(2 * self.capacity, self._most) * _NODE_BYTES)
            return
        self._append(targets, draw, range(targets.size[1]), "LISTS")
        self._resolve(targets, range(targets.size[1]))
        self._unchecked = True

    def overflowed(self) -> bool:
        """Whether the last picture lacks fragments, and must be drawn again."""
        needed = self._needed() if self._unchecked else 0
        self._unchecked = False
        if 2 * needed >= self.capacity:
            self._roomy_at = None
        return needed >= self.capacity

    def _needed(self) -> int:
        return int(np.frombuffer(self._count.read(), np.uint32)[0])

    def _fill(
        self, targets: Targets, draw: Draw, rows: range, *defines: str
    ) -> Iterator[tuple[range, int]]:
        """Yields each band of the rows, and its count of fragments, while the store holds it."""
        step = LARGEST_BUFFER // 4 // targets.size[0] - 1
        bands = [rows[start : start + step] for start in range(0, len(rows), step)]
        while bands:
            band = bands.pop()
            self._append(targets, draw, band, *defines)
            if (needed := self._needed()) < self.capacity:
                yield band, needed
            elif needed < self._most:
                self._nodes.orphan(min(needed * 3 // 2 + 1, self._most) * _NODE_BYTES)
                bands.append(band)
            elif len(band) > 1:
                bands += [band[: len(band) // 2], band[len(band) // 2 :]]
            else:
                raise InputError("One row of pixels has too many layers. Show fewer surfaces.")

    def _append(self, targets: Targets, draw: Draw, rows: range, *defines: str) -> None:
        ctx = self._gpu.ctx
        width = targets.size[0]
        heads = 0 if "UNLINKED" in defines else width * len(rows)
        self._heads.orphan(8 + 4 * heads)
        self._heads.write(np.zeros(self._heads.size, np.uint8))
        self._heads.bind_to_storage_buffer(0)
        self._nodes.bind_to_storage_buffer(1)
        targets.over_geometry.use()
        targets.over_geometry.scissor = (0, rows.start, width, len(rows))
        # It stops only the shaders that ask to be tested early.
        ctx.enable_only(moderngl.DEPTH_TEST)
        inputs = {"u_band": (width, rows.start, rows.stop), "u_capacity": self.capacity}
        try:
            draw(inputs, STORAGE_BUFFERS, defines)
        finally:
            targets.over_geometry.scissor = (0, 0, *targets.size)
        ctx.memory_barrier()
        ctx.copy_buffer(self._count, self._heads, 4)
        calls_of(ctx).flush()  # so that drawing and sorting are timed apart; see compute.dispatch

    def _resolve(self, targets: Targets, rows: range) -> None:
        shader = self._gpu.shaders.compute("transparency/resolve")
        width = targets.size[0]
        band = width, rows.start, rows.stop
        set_inputs(shader, {"u_band": band, "u_geometry": targets.geometry})
        targets.color.bind_to_image(0)
        targets.ids.bind_to_image(1)
        targets.glass.bind_to_image(2)
        shader.run(math.ceil(width / _GROUP), math.ceil(len(rows) / _GROUP))
        self._gpu.ctx.memory_barrier()
