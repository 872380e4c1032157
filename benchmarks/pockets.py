"""Pockets beside pyKVFinder on the receptor's frames, and their time and memory as atoms grow.

Both programs start from files and end with measured pockets, on the same number of threads.
"""

import logging
import os
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path
from unittest.mock import patch

from common import entry, in_turns, median_seconds, ms, peak_megabytes, receptor, row, span

from cavitas import find_pockets
from cavitas.engine.molecule import load, surface_atoms

_OUR_FRAMES = 25
_PEER_FRAME = 12


def our_frame_seconds(at: str | None) -> float:
    """The first frames, from opening the files to the ranked sites, over their number."""
    find_pockets(*receptor(), at=at, frames=slice(2))
    start = time.perf_counter()
    find_pockets(*receptor(), at=at, frames=slice(_OUR_FRAMES))
    return (time.perf_counter() - start) / _OUR_FRAMES


def peer_frame_seconds(threads: int) -> float:
    """Its standard workflow with depth and hydropathy, on the protein of one of those frames."""
    import MDAnalysis
    import pyKVFinder  # type: ignore[import-not-found, import-untyped, unused-ignore]

    logging.disable(logging.WARNING)  # it names each atom that its dictionary lacks
    warnings.simplefilter("ignore")
    structure, trajectory = receptor()
    universe = MDAnalysis.Universe(str(structure))
    universe.atoms.positions = load(structure, [trajectory]).frames.read(_PEER_FRAME)
    with tempfile.TemporaryDirectory() as folder:
        universe.select_atoms("protein").write(file := str(Path(folder) / "frame.pdb"))
        start = time.perf_counter()
        pyKVFinder.run_workflow(file, include_depth=True, include_hydropathy=True, nthreads=threads)
        return time.perf_counter() - start


def growth(name: str) -> tuple[float, float]:
    """The time for each atom of the wall, and the process's peak of memory in MB."""
    path = entry(name)
    topology = load(path).topology
    atoms = int((surface_atoms(topology) & (topology.elements != "H")).sum())
    return median_seconds(lambda: find_pockets(path), 1) / atoms, peak_megabytes()


def main() -> None:
    for threads in sorted({1, os.cpu_count() or 1}):
        with patch.dict(os.environ, NUMBA_NUM_THREADS=str(threads)):
            ours, peer = in_turns(
                partial(our_frame_seconds, None), partial(peer_frame_seconds, threads)
            )
        work = f"pockets of a gpcr_ligand frame, {threads} thread{'s' * (threads > 1)}"
        row(work, f"{ms(ours)}; pyKVFinder {ms(peer)}", peer / ours, "≥ 20×")
    (one,) = in_turns(partial(our_frame_seconds, "resname LIG"))
    row("its drug's pocket alone", ms(one))
    (small, _), (large, megabytes) = in_turns(partial(growth, "1af6"), partial(growth, "1aon"))
    figures = f"{span(1e6 * large, 'µs')} and {span(1e6 * small, 'µs')}"
    row("pockets' time an atom, 1aon over 1af6", figures, large / small, "≤ 1.5×")
    row("pockets of 1aon, peak memory", "", megabytes, "≤ 1000 MB")
