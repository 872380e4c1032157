"""What every reader returns: a file's atoms as plain columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..numeric.arrays import Bools, Bytes, Doubles, Floats, Ints, Strings
from ..runtime.errors import InputError
from .assemblies import Assemblies

MOST_ATOMS = 8_000_000  # with their residues, rows must be exact in float32
AROMATIC = 4  # as a bond's order. 1, 2 and 3 mean what they say, and 0 that it is not known


class Bonds(NamedTuple):
    pairs: Ints  # [bonds, 2] rows of atoms
    orders: Bytes

    def among(self, keep: Bools) -> "Bonds":
        """Those between kept atoms, with the rows that the atoms have once the others are gone."""
        rows = (np.cumsum(keep) - 1).astype(np.int32)
        kept = keep[self.pairs].all(axis=1)
        return Bonds(rows[self.pairs[kept]], self.orders[kept])


@dataclass(frozen=True)
class AtomTable:
    """Atoms in the file's order. An empty string means that the file does not say."""

    names: Strings
    elements: Strings
    residue_names: Strings
    residue_numbers: Ints
    insertion_codes: Strings
    chains: Strings
    segments: Strings
    altlocs: Strings
    bfactors: Floats
    starts_chain: Bools  # follows a TER record
    radii: Doubles | None = None  # where the file has its own
    charges: Floats | None = None  # partial ones in e, where the file has them; NaN for none
    bonds: Ints = field(default_factory=lambda: np.empty((0, 2), np.int32))
    assemblies: Assemblies = field(default_factory=dict)
    all_bonds: bool = False  # whether `bonds` is complete, so that none need be guessed
    bond_orders: Bytes | None = None  # of `bonds`, where the file gives them
    # The order of a bond within any residue of one name, such as ("GLY", "C", "O"): 2.
    named_orders: Mapping[tuple[str, str, str], int] = field(default_factory=dict)
    # The bonds in each of the file's own frames that differs in them from the first.
    frame_bonds: Mapping[int, Bonds] = field(default_factory=dict)
    displaced: Bools | None = (
        None  # an alternate that lies where an earlier one of another name does
    )

    def __len__(self) -> int:
        return len(self.names)

    @classmethod
    def blank(cls, count: int) -> "AtomTable":
        """Nameless atoms, each a residue by itself."""
        text = np.full(count, "")
        return cls(
            names=text,
            elements=text,
            residue_names=text,
            residue_numbers=np.arange(1, count + 1, dtype=np.int32),
            insertion_codes=text,
            chains=text,
            segments=text,
            altlocs=text,
            bfactors=np.zeros(count, np.float32),
            starts_chain=np.zeros(count, np.bool_),
        )

    @classmethod
    def joined(cls, tables: Sequence["AtomTable"]) -> "AtomTable":
        """The atoms and bonds of several tables from one reader, one after another."""
        columns: dict[str, Any] = {
            name: np.concatenate([getattr(table, name) for table in tables])
            for name in tables[0]._atom_columns()
        }
        firsts = np.cumsum([0, *map(len, tables[:-1])])
        pairs = [table.bonds + first for table, first in zip(tables, firsts, strict=True)]
        return replace(
            tables[0],
            bonds=np.concatenate(pairs).astype(np.int32),
            bond_orders=np.concatenate([table.listed_bonds.orders for table in tables]),
            assemblies={},
            **columns,
        )

    @property
    def listed_bonds(self) -> Bonds:
        if self.bond_orders is None:
            return Bonds(self.bonds, np.zeros(len(self.bonds), np.uint8))
        return Bonds(self.bonds, self.bond_orders)

    def subset(self, keep: Bools) -> "AtomTable":
        if keep.all():
            return self
        columns: dict[str, Any] = {name: getattr(self, name)[keep] for name in self._atom_columns()}
        if self.charges is not None:
            # What is left of a residue's charges, as without its hydrogens, means nothing.
            labels = self.chains, self.segments, self.residue_numbers, self.insertion_codes
            residues = np.cumsum(changes(self.residue_names, *labels))
            broken = np.isin(residues[keep], residues[~keep & (self.charges != 0)])
            columns["charges"][broken] = np.nan
        columns["assemblies"] = {
            name: tuple(part._replace(atoms=part.atoms[keep]) for part in parts)
            for name, parts in self.assemblies.items()
        }
        bonds = self.listed_bonds.among(keep)
        return replace(
            self,
            bonds=bonds.pairs,
            bond_orders=bonds.orders,
            frame_bonds={frame: own.among(keep) for frame, own in self.frame_bonds.items()},
            **columns,
        )

    def first_conformer(self) -> Bools:
        """Which atoms remain when each residue keeps only its first alternate location."""
        keep = np.ones(len(self), np.bool_) if self.displaced is None else ~self.displaced
        chosen: dict[tuple[object, ...], str] = {}
        rows = np.flatnonzero(self.altlocs != "")
        letters = self.altlocs[rows].tolist()
        for row, place, letter in zip(rows, self.places(rows), letters, strict=True):
            keep[row] &= chosen.setdefault(place, letter) == letter
        return keep

    def places(self, rows: Any) -> list[tuple[object, ...]]:
        """For each of these atoms, what tells its residue from all others."""
        columns = self.chains, self.segments, self.residue_numbers, self.insertion_codes
        return list(zip(*(column[rows].tolist() for column in columns), strict=True))

    def _atom_columns(self) -> list[str]:
        return [
            column.name
            for column in fields(self)
            if column.name not in ("bonds", "bond_orders")
            and isinstance(getattr(self, column.name), np.ndarray)
        ]


def check_atom_count(path: Path, count: int) -> None:
    if count > MOST_ATOMS:
        raise InputError(
            f"{path}: it has {count:,} atoms, beyond the limit of {MOST_ATOMS:,}. "
            "Leave out the solvent."
        )


def changes(*columns: Any) -> Bools:
    """True in the first row, and where any column differs from the row before."""
    changed = np.ones(len(columns[0]), np.bool_)
    changed[1:] = np.any([column[1:] != column[:-1] for column in columns], axis=0)
    return changed
