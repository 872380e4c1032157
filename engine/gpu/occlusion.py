"""The occupancy pyramid, and the volume of what cones see through it. See shaders/occlusion/."""

import math
from collections.abc import Sequence

import moderngl
import numpy as np

from ..numeric.arrays import Doubles, Floats
from ..numeric.voxels import Lattice, Occluders, voxelize
from .batches import ScreenPass
from .calls import calls_of
from .compute import dispatch
from .context import Gpu
from .shaders import set_inputs

_LEVELS = 3  # of the pyramid, above the finest
_RADIUS = 3  # columns of an occluder's row
_HALF_LENGTHS = [7, 11, 12]
_LARGEST_OCCLUDER = 2**18  # voxels, which one invocation of the shader visits in turn
_VOXELS_AT_ONCE = 2**26  # that a dispatch may visit


class OcclusionVolume:
    """Cones are traced for each cell, not each pixel, so a moving camera costs little."""

    def __init__(self, gpu: Gpu, lattice: Lattice, on_gpu: bool) -> None:
        self.lattice = lattice
        self.on_gpu = on_gpu  # whether compute shaders fill it
        self._gpu = gpu
        ctx = gpu.ctx
        (x, y, z) = (side // 2 for side in lattice.shape)
        self.occupancy = ctx.texture3d(lattice.shape, 1, dtype="f4")
        self.openness = ctx.texture3d((x, y, z), 4)
        # The GPU makes the coarser levels as mipmaps. In software that is slower than numpy, whose
        # levels get textures of their own.
        self._levels = [
            self.occupancy
            if on_gpu
            else ctx.texture3d((x >> level, y >> level, z >> level), 1, dtype="f4")
            for level in range(_LEVELS)
        ]
        for texture in (self.occupancy, self.openness, *self._levels):
            texture.repeat_x = texture.repeat_y = texture.repeat_z = False
        self._slices = ctx.framebuffer([ctx.texture((x, y * z), 4)])
        self._transfer = ctx.buffer(reserve=4 * x * y * z)
        self._cones = ScreenPass(gpu, "occlusion/cones")

    @property
    def from_scene(self) -> Doubles:
        """The matrix to texture coordinates."""
        extent = np.array(self.lattice.shape) * self.lattice.voxel
        matrix = np.diag([*1 / extent, 1])
        matrix[:3, 3] = -np.array(self.lattice.corner) / extent
        return matrix

    def fill(self, groups: Sequence[Occluders]) -> None:
        if self.on_gpu:
            if not self._voxelize_on_gpu(groups):
                self.occupancy.write(voxelize(groups, self.lattice))
            self.occupancy.build_mipmaps(0, _LEVELS)
            self.occupancy.filter = moderngl.LINEAR_MIPMAP_NEAREST, moderngl.LINEAR
            return
        grid = voxelize(groups, self.lattice)
        self.occupancy.write(grid)
        for texture in self._levels:
            grid = _halved(grid)
            texture.write(grid)

    def trace(self) -> None:
        self._slices.use()
        self._gpu.ctx.enable_only(moderngl.NOTHING)
        sizes = {"u_cells": self.openness.size, "u_voxel": self.lattice.voxel}
        levels = {f"u_level{number}": level for number, level in enumerate(self._levels, start=1)}
        self._cones.draw(sizes | levels)
        self._slices.read_into(self._transfer, components=4)
        self.openness.write(self._transfer)

    def _voxelize_on_gpu(self, groups: Sequence[Occluders]) -> bool:
        """False if an occluder is too large for one invocation, or the driver fails."""
        spans = [_most_voxels(rows, self.lattice.voxel) for rows, _ in groups]
        if max(spans, default=0) > _LARGEST_OCCLUDER or not self._gpu.paths.works("voxels"):
            return False
        with self._gpu.paths.trying("voxels", wait=False):
            self._run_shaders(groups, spans)
            return True
        return False

    def _run_shaders(self, groups: Sequence[Occluders], spans: Sequence[int]) -> None:
        ctx = self._gpu.ctx
        (corner, voxel, shape) = self.lattice
        splat = self._gpu.shaders.compute("occlusion/voxelize")
        finish = self._gpu.shaders.compute("occlusion/to_float")
        sums = ctx.buffer(np.zeros(shape, np.uint32))
        sums.bind_to_storage_buffer(0)
        for (rows, copies), span in zip(groups, spans, strict=True):
            ctx.buffer(rows).bind_to_storage_buffer(1)
            set_inputs(splat, {"u_shape": shape, "u_voxel": voxel, "u_count": len(rows)})
            at_once = _VOXELS_AT_ONCE // span
            for number, copy in enumerate(copies.copy(), start=1):
                copy[:3, 3] -= corner
                set_inputs(splat, {"u_to_grid": copy})
                dispatch(splat, len(rows), at_once)
                if number % max(at_once // len(rows), 1) == 0:  # small copies add up too
                    calls_of(ctx).flush()
        ctx.memory_barrier()
        set_inputs(finish, {"u_shape": shape})
        finish.run(*(side // 4 for side in shape))
        ctx.memory_barrier()
        self.occupancy.write(sums)


def _most_voxels(rows: Floats, voxel: float) -> int:
    """A bound on those that one of the occluders touches."""
    reach = rows[:, _RADIUS] + np.linalg.norm(rows[:, _HALF_LENGTHS], axis=1)
    return math.ceil(2 * float(reach.max(initial=0)) / voxel + 3) ** 3


def _halved(grid: Floats) -> Floats:
    """The mean of every eight voxels."""
    grid = grid[::2] + grid[1::2]
    grid = grid[:, ::2] + grid[:, 1::2]
    return (grid[:, :, ::2] + grid[:, :, 1::2]) / np.float32(8)
