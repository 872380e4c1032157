"""What does not change from frame to frame: parallel arrays with offset tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from typing import Literal

import numpy as np

from ..numeric.arrays import Bytes, Doubles, Floats, Ints, Strings
from .atoms import Bonds


class Kind(IntEnum):
    """What a residue is."""

    PROTEIN = 0
    NUCLEIC = 1
    LIGAND = 2
    WATER = 3
    ION = 4
    VIRTUAL = 5
    LIPID = 6


@dataclass(frozen=True, eq=False)
class Trace:
    """An unbroken run of backbone."""

    chain: int
    kind: Literal["protein", "nucleic"]
    closed: bool
    residues: Ints
    anchors: Ints  # the atom that the ribbon follows: Cα, or C4′ or P
    guides: Ints  # the atom that turns the ribbon: O, or one of the base; -1 where missing


@dataclass(frozen=True, eq=False)
class Topology:
    """Atoms in the file's order. A residue is a run of atoms, and a chain a run of residues."""

    atom_names: Strings
    elements: Strings
    radii: Doubles  # van der Waals, in Å; 0 for a virtual site
    bfactors: Floats
    charges: Floats  # the file's partial charges, in e; NaN where it has none
    atom_residue: Ints
    residue_offsets: Ints  # [residues + 1] into the atoms
    residue_names: Strings
    residue_numbers: Ints
    insertion_codes: Strings
    residue_segments: Strings
    residue_kinds: Bytes  # of `Kind`
    residue_chain: Ints
    backbone: Ints  # [residues, 4] the atoms N, Cα, C and O; -1 where missing
    chain_offsets: Ints  # [chains + 1] into the residues
    chain_names: Strings  # a name returns where ligands follow all the polymers
    bonds: Ints  # [bonds, 2]
    bond_orders: Bytes  # 1, 2 or 3, 4 for aromatic, and 0 where the file does not say
    traces: tuple[Trace, ...]
    # The bonds of each frame that has others than these, as an isomer in an SDF file has.
    frame_bonds: Mapping[int, Bonds] = field(default_factory=dict)
    has_noise: bool = False  # whether the first frames are noise, in which bonds have any length

    def of_frame(self, frame: int) -> "Topology":
        """This topology, or for a frame with other bonds one that differs only in those."""
        if frame in self.frame_bonds and frame not in self._of_frames:
            own = self.frame_bonds[frame]
            self._of_frames[frame] = replace(
                self, bonds=own.pairs, bond_orders=own.orders, frame_bonds={}
            )
        return self._of_frames.get(frame, self)

    @cached_property
    def _of_frames(self) -> dict[int, "Topology"]:
        return {}

    @property
    def atom_count(self) -> int:
        return len(self.atom_names)

    @property
    def residue_count(self) -> int:
        return len(self.residue_names)

    @property
    def chain_count(self) -> int:
        """The number of different chain names."""
        return len(set(self.chain_names.tolist()))

    @cached_property
    def heavy_atoms(self) -> Ints:
        """For a hydrogen the atom that carries it, and for any other atom itself."""
        rows = np.arange(self.atom_count, dtype=np.int32)
        for light, heavy in (self.bonds.T, self.bonds.T[::-1]):
            chosen = self.elements[light] == "H"
            rows[light[chosen]] = heavy[chosen]
        return rows

    def residue_label(self, residue: int) -> str:
        """Such as "A:LEU84"."""
        name = str(self.residue_names[residue])
        gap = " " if name[-1:].isdigit() else ""
        number = f"{self.residue_numbers[residue]}{self.insertion_codes[residue]}"
        return f"{self.chain_names[self.residue_chain[residue]]}:{name}{gap}{number}"

    def atom_label(self, atom: int) -> str:
        """Such as "A:LEU84 CA"."""
        return f"{self.residue_label(self.atom_residue[atom])} {self.atom_names[atom]}"
