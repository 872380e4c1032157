"""The surface of a few atoms around a cavity, and of a ring, by compute shaders and by numba."""

import moderngl
import numpy as np

from ...numeric.arrays import Doubles, Floats
from ...runtime.errors import GraphicsError
from ...surface import build_surface, measure, pack
from ..batches import Batch
from ..casting import KINDS
from ..compute import read_copy
from ..context import Gpu
from ..surface import GpuSurface, build_on_gpu

_CENTRE_AND_RADIUS = slice(16, 20)  # columns of a patch of any kind
_HALF_LENGTHS = [7, 11, 15]  # of its box


def check(gpu: Gpu) -> None:
    # A hollow cube with 5 atoms to a side, shaken so that no four touch one probe.
    grid = np.indices((5, 5, 5)).reshape(3, -1).T - 2
    grid = grid[np.abs(grid).max(axis=1) == 2]
    _compare(gpu, 2.6 * grid + np.random.default_rng(0).uniform(-0.4, 0.4, grid.shape))
    # A ring, through whose hole the probes on its two sides cut each other.
    _compare(gpu, np.array([(2.9, 0.1, 0.2), (-1.4, 2.5, 0.0), (-1.5, -2.4, -0.3)]))


def _compare(gpu: Gpu, positions: Doubles) -> None:
    radii = np.full(len(positions), 1.7)
    built = build_on_gpu(gpu, positions, radii, 1.4)
    if built is None:
        raise GraphicsError(gpu.paths.fault("surface") or "Its surface does not close.")
    twin = build_surface(positions, radii)
    if built.geometry.cavity_count != twin.cavity_count:
        raise GraphicsError("It finds other cavities than the CPU.")
    if not np.allclose(np.sort(built.areas), np.sort(measure(twin).area[1:]), rtol=0.01, atol=0.1):
        raise GraphicsError("Its cavities' areas differ from the CPU's.")
    if len(built.geometry.probes.cuts) != len(twin.probes.cuts):
        raise GraphicsError("Its probes cut each other elsewhere than the CPU's.")
    _compare_patches(gpu, built, [*pack(twin, *_all_of(built), np.zeros(3))[: len(KINDS)]])


class _ReadableBatch(Batch):
    def reserve(self, count: int) -> moderngl.Buffer:
        self.reserved = super().reserve(count)
        return self.reserved


def _all_of(built: GpuSurface) -> tuple[np.ndarray, np.ndarray]:
    """Its atoms' rows, and which regions are shown."""
    atoms = np.arange(len(built.geometry.spheres.radii), dtype=np.int32)
    return atoms, np.ones(built.geometry.cavity_count + 1, np.bool_)


def _compare_patches(gpu: Gpu, built: GpuSurface, expected: list[Floats]) -> None:
    batches = {
        kind: _ReadableBatch(gpu, f"surface/{kind}", [""] * (rows.shape[1] // 4))
        for kind, rows in zip(KINDS, expected, strict=True)
    }
    built.pack(*_all_of(built), np.zeros(3), batches)
    for (kind, batch), rows in zip(batches.items(), expected, strict=True):
        found = np.frombuffer(read_copy(batch.reserved, batch.reserved.size), np.float32)
        if found.size != rows.size or not _are_alike(found.reshape(rows.shape), rows):
            raise GraphicsError(f"Its {kind} patches differ from the CPU's.")


def _are_alike(found: Floats, expected: Floats) -> bool:
    """They come in any order, and a box may be turned another way."""
    places = [np.sort(rows[:, _CENTRE_AND_RADIUS], axis=0) for rows in (found, expected)]
    sizes = [rows[:, _HALF_LENGTHS].sum() for rows in (found, expected)]
    return np.allclose(places[0], places[1], atol=0.01) and np.allclose(sizes[0], sizes[1], 0.05)
