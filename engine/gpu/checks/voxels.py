"""Voxels, and the light that gets through them, by compute shader and by numba."""

import numpy as np

from ...numeric.voxels import Lattice, Occluders, occluders
from ...runtime.errors import GraphicsError
from ..context import Gpu
from ..occlusion import OcclusionVolume


def check(gpu: Gpu) -> None:
    random = np.random.default_rng(0)
    count = 100  # more than one work group, and overlapping, so that atomic sums are tried
    rows = occluders(random.uniform(6, 14, (count, 3)), 1.2, random.uniform(0, 1, (count, 3)))
    shifted = np.eye(4)
    shifted[:3, 3] = 3
    occupancies = []
    lights = []
    for on_gpu in (True, False):
        volume = OcclusionVolume(gpu, Lattice((0.0, 0.0, 0.0), 1.0, (24, 24, 24)), on_gpu)
        volume.fill([Occluders(rows, np.stack([np.eye(4), shifted]))])
        volume.trace()
        gpu.ctx.finish()
        occupancies.append(np.frombuffer(volume.occupancy.read(), np.float32))
        lights.append(np.frombuffer(volume.openness.read(), np.uint8).astype(int))
    if not np.allclose(occupancies[0], occupancies[1], rtol=0.01, atol=0.01):
        raise GraphicsError("Its voxels differ from the CPU's.")
    if np.abs(lights[0] - lights[1]).mean() > 2:
        raise GraphicsError("Its coarser voxels differ from the CPU's.")
