"""The surface build in compute shaders. See shaders/ses/.

The patches stay on the GPU for drawing. The graph is also read back, because volumes, lining
atoms and tracking are worked out on the CPU whichever way it was built.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import moderngl
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..numeric.arrays import Bools, Doubles, Ints
from ..runtime.errors import GraphicsError
from ..surface import SurfaceGeometry
from ..surface.arcs import Spheres
from ..surface.build import prepare_atoms
from ..surface.graph import Graph
from ..surface.probes import Probes
from ..surface.regions import label_regions
from .batches import Batch
from .compute import dispatch, read_copy
from .context import LARGEST_BUFFER, STORAGE_BUFFERS, Gpu
from .shaders import set_inputs
from .tables import table_from_buffer, upload_table

_NUDGE = 1e-4  # Å by which the atoms in a tie grow before the next attempt
_ATTEMPTS = 5
_NOT_CLOSED = 2
_ARCS_PER_ATOM = 10  # a protein has 5 to 6
_AT_ONCE = 2**13  # items to a dispatch
_USUAL_REACH = 8.0  # Å; beyond it, the neighbours that an atom must try grow with its cube
_COUNTERS = ("failure", "arcs", "patches", "probes", "cuts", "cavities", "outwards", "pieces")


class GpuSurface(NamedTuple):
    geometry: SurfaceGeometry
    areas: Doubles  # of the cavities, from region 1 on
    build: "_Build"

    @property
    def bytes(self) -> int:
        return sum(buffer.size for buffer in self.build.buffers)

    def pack(
        self, rows: Ints, shown: Bools, origin: Doubles, batches: Mapping[str, Batch]
    ) -> dict[str, moderngl.Texture]:
        """Fill the three batches, as `surface.pack` would, and return their textures."""
        build = self.build
        ctx = build.gpu.ctx
        counts = build.counts
        inputs = {
            "u_atom_rows": upload_table(ctx, rows[:, None]),
            "u_shown": upload_table(ctx, shown[:, None]),
            "u_shift": tuple(self.geometry.origin - origin),
        }
        build.buffers[1].write(bytes(4), 4 * _COUNTERS.index("pieces"))
        for kind, items, written in (
            ("convex", "patches", "patches"),
            ("toroidal", "arcs", "pieces"),
            ("concave", "probes", "probes"),
        ):
            batches[kind].reserve(counts[written]).bind_to_storage_buffer(7)
            build.run("pack", counts[items], kind.upper(), **inputs)
        return {
            "u_arcs": table_from_buffer(ctx, build.buffers[2], 3 * counts["arcs"]),
            "u_cuts": table_from_buffer(ctx, build.buffers[6], counts["cuts"]),
        }


def wants_gpu(backend: str, gpu: Gpu) -> bool:
    """For "cpu", "gpu" or "auto". A driver that fails is passed over, with a warning."""
    if backend == "gpu":
        gpu.require(STORAGE_BUFFERS, "--backend gpu")
        return gpu.paths.works("surface")
    return backend == "auto" and gpu.paths.takes("surface")


def build_on_gpu(
    gpu: Gpu, positions: ArrayLike, radii: ArrayLike, probe: float
) -> GpuSurface | None:
    """None where float32 leaves the graph open, something does not fit, or the driver fails.

    Use the CPU then.
    """
    gpu.ctx.gc()  # the builds before, also where no picture has been drawn since
    origin, centres, sizes, _ = prepare_atoms(positions, radii, probe)
    if not gpu.paths.fault("surface"):
        with gpu.paths.trying("surface"):
            try:
                return _built(gpu, origin, centres, sizes, probe)
            except (IndexError, ValueError) as error:  # what was read back is no graph
                raise GraphicsError(f"Its surface makes no sense ({error}).") from error
    return None


def _built(
    gpu: Gpu, origin: Doubles, centres: Doubles, sizes: Doubles, probe: float
) -> GpuSurface | None:
    if not 0 < len(sizes) * _ARCS_PER_ATOM * 48 < LARGEST_BUFFER:
        return None
    random = np.random.default_rng(0)
    atoms = np.column_stack([centres, sizes + probe]).astype(np.float32)
    for attempt in range(_ATTEMPTS):
        build = _Build(gpu, atoms, probe)
        build.run("grid", len(atoms))
        build.run("arcs", len(atoms))
        if build.is_sound() or build.counts["failure"] == _NOT_CLOSED:
            build.run("graph", build.counts["arcs"])
        if build.is_sound():
            break
        if build.counts["failure"] != _NOT_CLOSED or attempt == _ATTEMPTS - 1:
            return None
        blamed = build.work("u_blamed", len(atoms)) > 0
        atoms[blamed, 3] += _NUDGE * random.uniform(1, 2, blamed.sum()).astype(np.float32)
    for number in range(4):
        build.run("regions", build.counts["patches"], u_pass=number)
    build.is_sound()
    spheres = Spheres(atoms[:, :3].astype(np.float64), atoms[:, 3].astype(np.float64), float(probe))
    graph, region = _read_graph(build, spheres)
    build.run("probes", build.counts["arcs"])
    build.is_sound()
    build.run("cuts", build.counts["probes"])
    build.run("areas", build.counts["patches"])
    build.run("areas", build.counts["probes"], "PROBES")
    build.run("pack", build.counts["arcs"], "COUNT")
    if not build.is_sound():
        return None
    cavities = build.counts["cavities"]
    geometry = SurfaceGeometry(origin, spheres, graph, region, _read_probes(build), cavities)
    return GpuSurface(geometry, build.work("u_areas", cavities + 1)[1:] / 4096, build)


class _Build:
    """The buffers of shaders/ses/buffers.glsl, each linear in the atoms."""

    def __init__(self, gpu: Gpu, atoms: NDArray[np.float32], probe: float) -> None:
        count = len(atoms)
        self.gpu = gpu
        arcs = _ARCS_PER_ATOM * count + 4096
        cells = 2 ** math.ceil(math.log2(count + 1))
        table = 2 ** math.ceil(math.log2(1.5 * arcs))
        patches = arcs // 2 + count
        self.inputs: dict[str, Any] = {
            "u_cells": cells,
            "u_next": 2 * cells,
            "u_blamed": 2 * cells + count,
            "u_table": (2 * (cells + count), table),
            "u_areas": 2 * (cells + count) + table,
            "u_capacity": (arcs, arcs),
            "u_reach": 2 * float(atoms[:, 3].max()),
            "u_probe": probe,
        }
        work = np.zeros(len(_COUNTERS) + self.inputs["u_areas"] + patches, np.int32)
        sizes = 48 * arcs, 32 * arcs, 32 * (arcs + count), 96 * (arcs // 3 + 1), 16 * arcs
        self.buffers = [
            gpu.ctx.buffer(atoms),
            gpu.ctx.buffer(work),
            *(gpu.ctx.buffer(reserve=n) for n in sizes),
        ]
        self.counts: dict[str, int] = {}

    def run(self, stage: str, count: int, *defines: str, **inputs: Any) -> None:
        for binding, buffer in enumerate(self.buffers):
            buffer.bind_to_storage_buffer(binding)
        shader = self.gpu.shaders.compute(f"ses/{stage}", *defines)
        set_inputs(shader, self.inputs | inputs | {"u_count": count})
        crowding = max(self.inputs["u_reach"] / _USUAL_REACH, 1) ** 3
        dispatch(shader, count, int(_AT_ONCE / crowding))
        self.gpu.ctx.memory_barrier()

    def is_sound(self) -> bool:
        values = np.frombuffer(read_copy(self.buffers[1], 4 * len(_COUNTERS)), np.int32)
        self.counts = dict(zip(_COUNTERS, values.tolist(), strict=True))
        return not self.counts["failure"]

    def work(self, offset: str, count: int) -> Ints:
        start = 4 * (len(_COUNTERS) + self.inputs[offset])
        return np.frombuffer(read_copy(self.buffers[1], 4 * count, start), np.int32)

    def read(self, binding: int, what: str, columns: int, kind: type = np.int32) -> Any:
        data = read_copy(self.buffers[binding], 4 * columns * self.counts[what])
        return np.frombuffer(data, kind).reshape(-1, columns)


def _read_graph(build: _Build, spheres: Spheres) -> tuple[Graph, Ints]:
    """In the order of the atoms, as the CPU has it. Also returns each patch's region."""
    patches = build.read(4, "patches", 8)
    links = build.read(3, "arcs", 8)
    by_atom = np.lexsort((patches[:, 1], patches[:, 0]))
    owner = np.argsort(by_atom).astype(np.int32)[links[:, 6]]
    order = np.argsort(owner, kind="stable")
    place = np.argsort(order).astype(np.int32)
    links = links[order]
    graph = Graph(
        np.ascontiguousarray(links[:, :4]),
        build.read(2, "arcs", 12, np.float32)[order].astype(np.float64),
        place[links[:, 4]],
        place[links[:, 5]],
        owner[order],
        np.searchsorted(owner[order], np.arange(len(patches) + 1)).astype(np.int32),
        patches[by_atom, 0],
    )
    if build.counts["outwards"] > 1 and build.counts["cavities"]:
        # A molecule may float in a cavity. That is rare, and is settled on the CPU.
        patches = patches.copy()
        patches[by_atom, 6], cavities = label_regions(spheres, graph)
        build.buffers[4].write(patches)
        build.buffers[1].write(np.int32(cavities).tobytes(), 4 * _COUNTERS.index("cavities"))
    return graph, patches[by_atom, 6]


def _read_probes(build: _Build) -> Probes:
    numbers = build.read(5, "probes", 24, np.float32)
    whole = build.read(5, "probes", 24)
    order = np.lexsort(whole[:, 16:19].T)
    numbers = numbers[order].astype(np.float64)
    whole = whole[order]
    sizes = whole[:, 21] - whole[:, 20]
    first = np.append(0, np.cumsum(sizes)).astype(np.int32)
    cuts = build.read(6, "cuts", 4, np.float32)[
        np.repeat(whole[:, 20] - first[:-1], sizes) + np.arange(first[-1])
    ].astype(np.float64)
    sides = numbers[:, 4:16].reshape(-1, 4)[:, :3]
    # Trimming in float64 needs directions that are of unit length in float64.
    sides, cuts[:, :3] = (
        v / np.linalg.norm(v, axis=1, keepdims=True) for v in (sides, cuts[:, :3])
    )
    atoms = np.ascontiguousarray(whole[:, 16:19])
    region = whole[:, 19].copy()
    return Probes(
        np.ascontiguousarray(numbers[:, :3]), atoms, region, sides.reshape(-1, 9), first, cuts
    )
