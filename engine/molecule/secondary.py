"""Secondary structure by DSSP (Kabsch and Sander, 1983), in time linear in the residues.

The eight classes are reduced to three: helix is H, G and I; strand is E; coil is the rest.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..numeric.arrays import Bools, Bytes, Doubles, Floats, Ints
from ..numeric.grid import Grid, make_grid, near, room
from ..numeric.kernels import helper, in_blocks, kernel
from ..numeric.vectors import add, length, load, sub, unit
from .alpha_carbons import helices_and_strands
from .topology import Topology

COIL = 0
HELIX = 1
STRAND = 2

_FEWEST_SHARED = 1000  # residues that are worth a thread
_REACH = 9.0  # Å between the Cα atoms of residues that can share a hydrogen bond
_COUPLING = 27.888  # kcal/mol · Å: 332 × 0.42 e × 0.20 e
_WEAKEST_BOND = -0.5  # kcal/mol
_PARALLEL = 1
_ANTIPARALLEL = -1
# Classes that are told apart only on the way.
_ALPHA = 3
_SHORT_OR_WIDE = 4
_BRIDGE = 5


class Peptides(NamedTuple):
    """The residues that have a whole backbone."""

    residues: Ints
    atoms: Ints  # [residues, 4] N, Cα, C, O
    run: Ints  # equal along an unbroken stretch
    donates: Bools  # has an amide hydrogen
    coarse: Ints  # [residues, 3] residue, anchor and trace, in the traces that are mostly Cα alone


def find_peptides(topology: Topology) -> Peptides:
    traces = []
    coarse = [np.empty((0, 3), np.int32)]
    for number, trace in enumerate(topology.traces):
        if trace.kind == "protein" and (topology.backbone[trace.residues] >= 0).mean() > 0.8:
            traces.append(trace.residues)
        elif trace.kind == "protein":
            coarse.append(
                np.column_stack([trace.residues, trace.anchors, 0 * trace.anchors + number])
            )
    residues = np.concatenate([np.empty(0, np.int32), *traces])
    starts = np.isin(residues, [trace[0] for trace in traces])
    whole = (topology.backbone[residues] >= 0).all(axis=1)
    starts = (starts | ~np.roll(whole, 1))[whole]
    residues = residues[whole]
    donates = ~starts & ~np.isin(topology.residue_names[residues], ("PRO", "DPR", "HYP"))
    return Peptides(
        residues,
        topology.backbone[residues],
        np.cumsum(starts, dtype=np.int32),
        donates,
        np.concatenate(coarse),
    )


def secondary_structure(
    topology: Topology, positions: Floats, peptides: Peptides | None = None
) -> Bytes:
    """COIL, HELIX or STRAND for each residue. Keep `peptides` from frame to frame to save time."""
    peptides = find_peptides(topology) if peptides is None else peptides
    codes = np.zeros(topology.residue_count, np.uint8)
    if len(peptides.residues):
        atoms = positions.take(peptides.atoms, axis=0).reshape(-1, 12).astype(np.float64)
        acceptors = np.full((len(atoms), 2), -1, np.int32)
        grid = make_grid(atoms[:, 3:6], _REACH)
        find = partial(_hydrogen_bonds, grid, atoms, peptides.donates, acceptors)
        in_blocks(find, len(atoms), _FEWEST_SHARED)
        codes[peptides.residues] = _assign(acceptors, peptides.run)
    if len(peptides.coarse):
        residues, anchors, run = peptides.coarse.T
        helix, strand = helices_and_strands(positions[anchors], run)
        codes[residues[helix]] = HELIX
        codes[residues[strand]] = STRAND
    return codes


def secondary_letters(codes: Bytes) -> str:
    return "".join("CHE"[code] for code in codes)


@kernel
def _hydrogen_bonds(
    grid: Grid, atoms: Doubles, donates: Bools, acceptors: Ints, start: int, stop: int
) -> None:
    """Give each N–H in that range the two C=O groups that bind it best. The rest stay -1."""
    found = np.empty(room(grid), np.int32)
    for donor in range(max(start, 1), stop):
        if not donates[donor]:
            continue
        n = load(atoms, donor, 0)
        h = add(n, unit(sub(load(atoms, donor - 1, 6), load(atoms, donor - 1, 9))))
        best = second = _WEAKEST_BOND
        for other in found[: near(grid, load(atoms, donor, 3), found)]:
            if other == donor or other == donor - 1:
                continue
            c, o = load(atoms, other, 6), load(atoms, other, 9)
            attraction = 1 / length(sub(o, h)) + 1 / length(sub(c, n))
            energy = _COUPLING * (1 / length(sub(o, n)) + 1 / length(sub(c, h)) - attraction)
            if energy < best:
                acceptors[donor, 1] = acceptors[donor, 0]
                acceptors[donor, 0] = other
                second = best
                best = energy
            elif energy < second:
                acceptors[donor, 1] = other
                second = energy


@helper
def _bond(acceptors: Ints, carbonyl: int, amide: int) -> bool:
    return bool(acceptors[amide, 0] == carbonyl or acceptors[amide, 1] == carbonyl)


@helper
def _bridge(acceptors: Ints, run: Ints, i: int, j: int) -> int:
    if i < 1 or j < i + 3 or j + 1 >= len(run) or run[i - 1] != run[i + 1]:
        return 0
    if run[j - 1] != run[j + 1]:
        return 0
    for a, b in ((i, j), (j, i)):
        if _bond(acceptors, a - 1, b) and _bond(acceptors, b, a + 1):
            return _PARALLEL
    for step in (0, 1):
        if _bond(acceptors, i - step, j + step) and _bond(acceptors, j - step, i + step):
            return _ANTIPARALLEL
    return 0


@helper
def _extend_ladder(acceptors: Ints, run: Ints, i: int, j: int, codes: Bytes) -> None:
    """Mark a bridge, and as strand the stretch to the next one, across a bulge if need be."""
    sense = _bridge(acceptors, run, i, j)
    if sense == 0:
        return
    for end in (i, j):
        if codes[end] != STRAND:
            codes[end] = _BRIDGE
    for di in range(1, 6):
        for dj in range(0, 6 if di < 3 else 3):  # a bulge skips at most one and four residues
            k = i + di
            m = j + sense * dj
            if _bridge(acceptors, run, k, m) == sense and run[k] == run[i] and run[m] == run[j]:
                for residue in range(i, k + 1):
                    codes[residue] = STRAND
                for residue in range(min(j, m), max(j, m) + 1):
                    codes[residue] = STRAND
                return


@helper
def _mark_helices(acceptors: Ints, run: Ints, pitch: int, codes: Bytes) -> None:
    """Two turns in a row make a helix. α overrides all; 3-10 and π yield to what is there."""
    for i in range(1, len(run) - pitch):
        turns = _bond(acceptors, i - 1, i - 1 + pitch) and _bond(acceptors, i, i + pitch)
        if not turns or run[i - 1] != run[i + pitch]:
            continue
        free = True
        for residue in range(i, i + pitch):
            code = codes[residue]
            free &= code in (COIL, _SHORT_OR_WIDE) or (pitch == 5 and code == _ALPHA)
        for residue in range(i, i + pitch if free or pitch == 4 else i):
            codes[residue] = _ALPHA if pitch == 4 else _SHORT_OR_WIDE


@kernel
def _assign(acceptors: Ints, run: Ints) -> Bytes:
    codes = np.zeros(len(run), np.uint8)
    for donor in range(len(run)):
        for acceptor in acceptors[donor]:
            # Every bridge has a bond in one of these three places relative to its residues.
            for a, b in ((donor, acceptor + 1), (donor, acceptor + 0), (donor - 1, acceptor + 1)):
                if acceptor >= 0:
                    _extend_ladder(acceptors, run, min(a, b), max(a, b), codes)
    for pitch in (4, 3, 5):
        _mark_helices(acceptors, run, pitch, codes)
    for residue in range(len(run)):
        if codes[residue] != STRAND:
            codes[residue] = HELIX if codes[residue] in (_ALPHA, _SHORT_OR_WIDE) else COIL
    return codes
