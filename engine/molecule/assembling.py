"""From a file's columns to a topology: residues, chains, elements, bonds and backbones."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..numeric.arrays import Floats
from ..runtime.errors import InputError
from .atoms import AtomTable
from .backbone import Residues, find_traces, protein_atoms
from .beads import BEAD_RADIUS, bead_elements, find_beads, without_springs
from .bonds import find_bonds, tidy
from .chains import find_chains
from .doubts import warn_of_breaks, warn_of_no_residues
from .elements import UNKNOWN, VIRTUAL, elements_of, van_der_waals_radii
from .frames import FrameSource
from .kinds import residue_kinds
from .labels import Labels, distinct_codes
from .reference import reference_frame
from .residues import find_water, main_parts, residue_starts
from .topology import Kind, Topology


def topology_of(table: AtomTable, source: FrameSource) -> Topology:
    """The topology of the table's first conformer. Missing bonds are told from `source`."""
    keep = table.first_conformer()
    table = table.subset(keep)
    reference = reference_frame(table, source, keep)
    try:
        topology = assemble(table, reference.positions, source.path)
    except InputError as error:
        raise InputError(f"{source.path}: {error}") from error
    return replace(topology, has_noise=reference.after_noise)


def assemble(table: AtomTable, positions: Floats, path: Path | None = None) -> Topology:
    """`positions` are those of one frame, from which missing bonds are told.

    With the `path` of their file, what had to be guessed is logged.
    """
    new_residue = residue_starts(table, positions)
    firsts = np.flatnonzero(new_residue).astype(np.int32)
    offsets = np.append(firsts, len(table)).astype(np.int32)
    atom_residue = (np.cumsum(new_residue) - 1).astype(np.int32)
    alone = np.diff(offsets) == 1

    elements = elements_of(table.elements, table.names, table.residue_names, alone[atom_residue])
    beads = find_beads(table, atom_residue, positions)
    if beads.any():
        elements = bead_elements(table, beads, elements)
    water = find_water(table, elements, atom_residue)
    has_oxygen = np.bincount(atom_residue, elements == "O") > 0
    extra_sites = (water & has_oxygen)[atom_residue] & (elements == UNKNOWN)
    elements = np.where(extra_sites, VIRTUAL, elements)
    radii = np.where(beads & (elements != VIRTUAL), BEAD_RADIUS, van_der_waals_radii(elements))

    bonds = find_bonds(table, elements, positions, atom_residue, water)
    if beads.any():
        bonds = without_springs(bonds, beads, atom_residue, positions)

    labels = Labels.of(table, firsts)
    small = water | (alone & ~np.isin(table.names[firsts], ("CA", "BB", "P")))
    residues = Residues(
        atom_names=table.names,
        elements=elements,
        atom_residue=atom_residue,
        offsets=offsets,
        names=table.residue_names[firsts],
        chain=(np.cumsum(labels.stated_chains(small) | labels.new_molecule) - 1).astype(np.int32),
        main_part=main_parts(table, elements, atom_residue, bonds.pairs),
        coarse=beads[firsts],
        bonds=bonds.pairs,
        all_bonds=table.all_bonds,
        positions=positions,
    )
    backbone = protein_atoms(residues)
    traces = find_traces(residues, backbone)
    kinds = residue_kinds(residues, backbone, traces, water)
    new_chain, chain_names, guesses = find_chains(labels, residues, kinds, traces)
    chain = (np.cumsum(new_chain) - 1).astype(np.int32)
    polymer = (kinds <= Kind.NUCLEIC) & ~residues.detached
    topology = Topology(
        atom_names=table.names,
        elements=elements,
        radii=radii if table.radii is None else table.radii,
        bfactors=table.bfactors,
        charges=_charges(table),
        atom_residue=atom_residue,
        residue_offsets=offsets,
        residue_names=residues.names,
        residue_numbers=labels.numbers,
        insertion_codes=distinct_codes(labels, residues.names, polymer, chain),
        residue_segments=table.segments[firsts],
        residue_kinds=kinds,
        residue_chain=chain,
        backbone=backbone,
        chain_offsets=np.append(np.flatnonzero(new_chain), len(firsts)).astype(np.int32),
        chain_names=chain_names,
        bonds=bonds.pairs,
        bond_orders=bonds.orders,
        traces=tuple(replace(trace, chain=int(chain[trace.residues[0]])) for trace in traces),
        frame_bonds={frame: tidy(own, elements) for frame, own in table.frame_bonds.items()},
    )
    if path is not None:
        warn_of_breaks(path, topology, guesses)
        warn_of_no_residues(path, topology)
    return topology


def _charges(table: AtomTable) -> Floats:
    """Programs that know no charges write zeros."""
    if table.charges is None or not np.nan_to_num(table.charges).any():
        return np.full(len(table), np.nan, np.float32)
    return table.charges
