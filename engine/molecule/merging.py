"""An assembly's copies as one molecule, so that what lies between them can be measured."""

from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..numeric.arrays import Floats, Ints
from .assemblies import Part
from .topology import Topology, Trace

BY_ATOM = ("atom_names", "elements", "radii", "bfactors", "charges")
BY_RESIDUE = (
    "residue_names", "residue_numbers", "insertion_codes", "residue_segments", "residue_kinds",
)  # fmt: skip


class Merged(NamedTuple):
    """The second copy of chain A is called A-2, as in the PDB's own assembly files."""

    topology: Topology
    source: Ints  # each atom's row in the molecule that was copied
    parts: tuple[Part, ...]

    def placed(self, positions: Floats) -> Floats:
        clouds = [part.placed(positions, part.atoms).reshape(-1, 3) for part in self.parts]
        return np.concatenate(clouds)


def atoms_in(parts: tuple[Part, ...]) -> int:
    return sum(int(part.atoms.sum()) * len(part.copies) for part in parts)


def merge(topology: Topology, parts: tuple[Part, ...]) -> Merged:
    source = np.concatenate([np.tile(np.flatnonzero(p.atoms), len(p.copies)) for p in parts])
    masks = [part.atoms for part in parts for _ in part.copies]
    copy = np.repeat(np.arange(len(masks)), [mask.sum() for mask in masks])
    new_copy = np.diff(copy, prepend=-1) != 0

    new_residue = new_copy | (np.diff(topology.atom_residue[source], prepend=-1) != 0)
    first_atoms = np.flatnonzero(new_residue)
    residues = topology.atom_residue[source[first_atoms]]
    atom_residue = np.cumsum(new_residue, dtype=np.int32) - 1
    new_chain = new_copy[first_atoms] | (np.diff(topology.residue_chain[residues], prepend=-1) != 0)
    first_residues = np.flatnonzero(new_chain)
    residue_chain = np.cumsum(new_chain, dtype=np.int32) - 1
    chains = topology.residue_chain[residues[first_residues]]

    bonds = []
    orders = []
    backbones = []
    traces = []
    for number, mask in enumerate(masks):
        # One more row at the end takes -1, the mark of a missing atom, to itself.
        rows = np.full(topology.atom_count + 1, -1, np.int32)
        rows[:-1][mask] = np.flatnonzero(copy == number)
        kept = mask[topology.bonds].all(axis=1)
        bonds.append(rows[topology.bonds[kept]])
        orders.append(topology.bond_orders[kept])
        backbones.append(rows[topology.backbone[residues[copy[first_atoms] == number]]])
        for trace in (trace for trace in topology.traces if mask[trace.anchors].all()):
            anchors = rows[trace.anchors]
            own = atom_residue[anchors]
            chain = int(residue_chain[own[0]])
            traces.append(Trace(chain, trace.kind, trace.closed, own, anchors, rows[trace.guides]))

    columns: dict[str, Any] = {name: getattr(topology, name)[source] for name in BY_ATOM}
    columns |= {name: getattr(topology, name)[residues] for name in BY_RESIDUE}
    columns |= {
        "atom_residue": atom_residue,
        "residue_offsets": np.append(first_atoms, len(source)).astype(np.int32),
        "residue_chain": residue_chain,
        "backbone": np.concatenate(backbones),
        "chain_offsets": np.append(first_residues, len(residues)).astype(np.int32),
        "chain_names": _numbered(
            topology.chain_names[chains].tolist(), copy[first_atoms[first_residues]].tolist(), parts
        ),
        "bonds": np.concatenate(bonds),
        "bond_orders": np.concatenate(orders),
        "traces": tuple(traces),
        "frame_bonds": {},
    }
    return Merged(replace(topology, **columns), source.astype(np.int32), parts)


def _numbered(names: list[str], copies: list[int], parts: tuple[Part, ...]) -> Any:
    """A chain's runs that one motion has moved keep one name."""
    motions = [motion.tobytes() for part in parts for motion in part.copies]
    counts: Counter[str] = Counter()
    given: dict[tuple[str, bytes], str] = {}
    for name, copy in zip(names, copies, strict=True):
        if (name, motions[copy]) not in given:
            counts[name] += 1
            given[name, motions[copy]] = name if counts[name] == 1 else f"{name}-{counts[name]}"
    return np.array([given[name, motions[copy]] for name, copy in zip(names, copies, strict=True)])
