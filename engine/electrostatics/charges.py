"""A molecule's point charges: the file's, or else standard ones, residue by residue."""

from enum import Enum, auto
from typing import NamedTuple
from weakref import WeakKeyDictionary, ref

import numpy as np

from ..contacts.chemistry import Chemistry
from ..molecule import VIRTUAL, Kind, Topology
from ..numeric.arrays import Bools, Doubles, Floats, Ints
from .amber import Group
from .others import (
    SEVERAL_STATES,
    WATER,
    gasteiger_groups,
    ion_charge,
    with_bare_sulfides,
    with_whole_alcohols,
)
from .standard import Fit, Heavy, fit_amino_acid, fit_nucleotide, whole_charge

_TO_HYDROGEN = {"C": 1.09, "N": 1.01, "O": 0.96, "S": 1.34}  # Å
_TO_OXYGEN = 1.25  # Å in a carboxylate

_known: WeakKeyDictionary[Topology, "Charges"] = WeakKeyDictionary()


class Source(Enum):
    """Where a residue's charges come from."""

    FILE = auto()
    STANDARD = auto()
    INCOMPLETE = auto()  # standard, with missing atoms' charges on the outermost that is there
    BEADS = auto()  # only the whole charge of its name, on its last bead
    NO_ATOMS = auto()  # it has only virtual sites
    ION = auto()
    LIKELY_ION = auto()  # it holds a metal that has other oxidation states too
    GUESSED = auto()  # from its bonds
    UNKNOWN = auto()  # some atoms are taken as neutral


class PointCharges(NamedTuple):
    positions: Floats
    charges: Floats  # in e


class Charges:
    """A residue gets its charges when it first comes into play.

    Hydrogens that the file lacks are one charge, where their centre would be. Around a trigonal
    or a tetrahedral atom the directions of the bonds add up to nothing, which gives that place.
    """

    def __init__(self, topology: Topology, positions: Floats) -> None:
        self._topology = ref(topology)  # which is the key that keeps this alive
        self._chemistry = Chemistry(topology, positions)
        self._on_atoms = np.zeros(topology.atom_count)
        self._implied = np.zeros(topology.atom_count)  # the charge that each atom holds out
        self._reach = np.zeros(topology.atom_count)  # Å of that, to each of its bonds
        graph = self._chemistry.graph
        self._bonds = np.repeat(np.arange(topology.atom_count), np.diff(graph.first)), graph.others
        self.sources = np.full(topology.residue_count, None, object)
        self.guesses: dict[int, str] = {}  # by residue, the molecule that was guessed, as SMILES
        self.said: set[str] = set()  # what the user has been told
        self._ends = _chain_ends(topology)
        given = _given(topology)
        self.sources[given] = Source.FILE
        atoms = given[topology.atom_residue]
        self._on_atoms[atoms] = topology.charges[atoms]
        self._pending = ~given

    def of(self, residues: Ints, positions: Floats) -> PointCharges:
        """Those of whole residues. `positions` are of all the molecule's atoms."""
        topology = self._settle(residues)
        wanted = np.zeros(topology.residue_count, np.bool_)
        wanted[residues] = True
        chosen = wanted[topology.atom_residue]
        atoms = chosen & (self._on_atoms != 0)
        holders = chosen & (self._implied != 0)
        places = np.vstack([positions[atoms], self._implied_places(holders, positions)])
        charges = np.concatenate([self._on_atoms[atoms], self._implied[holders]])
        return PointCharges(places.astype(np.float32), charges.astype(np.float32))

    def by_residue(self, residues: Ints) -> Doubles:
        """The net charge of each."""
        topology = self._settle(residues)
        sums = np.bincount(topology.atom_residue, self._on_atoms + self._implied)
        return np.asarray(sums[residues], np.float64)

    def _implied_places(self, holders: Bools, positions: Floats) -> Doubles:
        own, others = (atoms[holders[self._bonds[0]]] for atoms in self._bonds)
        away = positions[own] - positions[others]
        away /= np.maximum(np.linalg.norm(away, axis=1, keepdims=True), 1e-6)
        sums = np.column_stack([np.bincount(own, axis, len(holders)) for axis in away.T])[holders]
        sums = sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True) / 1.2, 1)
        return np.asarray(positions[holders] + self._reach[holders, None] * sums)

    def _settle(self, residues: Ints) -> Topology:
        topology = self._topology()
        assert topology is not None
        for residue in residues[self._pending[residues]].tolist():
            self.sources[residue] = self._assign(topology, residue)
            self._pending[residue] = False
        return topology

    def _assign(self, topology: Topology, residue: int) -> Source:
        start, stop = topology.residue_offsets[residue : residue + 2].tolist()
        rows = [row for row in range(start, stop) if topology.elements[row] != VIRTUAL]
        heavy = [row for row in rows if self._chemistry.heavy[row]]
        name = str(topology.residue_names[residue])
        kind = topology.residue_kinds[residue]
        if not rows:
            return Source.NO_ATOMS
        if kind == Kind.ION:
            return self._ions(topology, rows, name)
        if kind == Kind.WATER:
            for row in heavy:
                self._give(topology, row, WATER)
            return Source.STANDARD
        if not heavy:
            whole = whole_charge(name) if kind in (Kind.PROTEIN, Kind.NUCLEIC) else None
            self._on_atoms[rows[-1]] = whole or 0
            return Source.UNKNOWN if whole is None else Source.BEADS
        if (fit := self._standard(topology, residue, heavy)) is None:
            return self._guess(topology, residue, rows)
        for row, group in fit.groups.items():
            self._give(topology, row, group)
        if fit.lone_carboxyl is not None:
            carbon, self._implied[carbon] = fit.lone_carboxyl
            self._reach[carbon] = _TO_OXYGEN
        return Source.INCOMPLETE if fit.lacks_atoms else Source.STANDARD

    def _standard(self, topology: Topology, residue: int, heavy: list[int]) -> Fit | None:
        atoms: dict[str, Heavy] = {}
        for row in heavy:
            neighbours = self._chemistry.graph.neighbours(row)
            is_linked = any(self._chemistry.heavy[n] and n not in heavy for n in neighbours)
            atom = Heavy(row, len(self._own_hydrogens(topology, row)), is_linked)
            # A name that comes again is an alternate location, in a format that cannot say so.
            atoms.setdefault(str(topology.atom_names[row]), atom)
        name = str(topology.residue_names[residue])
        if len(atoms) < len(heavy) and "CA" not in atoms and "C1'" not in atoms:
            return None  # its atoms are named by their elements alone
        if topology.residue_kinds[residue] == Kind.NUCLEIC:
            return fit_nucleotide(name, atoms)
        return fit_amino_acid(name, atoms, *self._ends[residue].tolist())

    def _guess(self, topology: Topology, residue: int, rows: list[int]) -> Source:
        from rdkit import Chem

        molecule, own = self._chemistry.molecule_of(residue)
        molecule = with_whole_alcohols(molecule)
        if self._chemistry.metal[rows].any():
            molecule = with_bare_sulfides(molecule)
        for row, group in zip(own, gasteiger_groups(molecule), strict=False):
            self._give(topology, row, group)
        self.guesses[residue] = Chem.MolToSmiles(molecule)
        rest = [row for row in rows if row not in own and topology.elements[row] != "H"]
        source = self._ions(topology, rest, "")
        return source if source == Source.UNKNOWN else Source.GUESSED

    def _ions(self, topology: Topology, rows: list[int], name: str) -> Source:
        """Beads have no element, and go by their name."""
        source = Source.ION
        for row in rows:
            element = str(topology.elements[row])
            if name and not self._chemistry.heavy[row]:
                element = str(topology.atom_names[row]).strip("+-").capitalize()
            charge = ion_charge(element, name)
            self._on_atoms[row] = charge or 0
            if charge is None:
                source = Source.UNKNOWN
            elif element in SEVERAL_STATES and source == Source.ION:
                source = Source.LIKELY_ION
        return source

    def _own_hydrogens(self, topology: Topology, row: int) -> list[int]:
        """In a clash another residue's may seem bonded to it, and would carry its charge off."""
        residues = topology.atom_residue
        return [
            each for each in self._chemistry.hydrogens_on(row) if residues[each] == residues[row]
        ]

    def _give(self, topology: Topology, row: int, group: Group) -> None:
        present = self._own_hydrogens(topology, row)
        missing = group.hydrogens - len(present)
        self._on_atoms[present] = group.on_each
        self._on_atoms[row] = group.charge + min(missing, 0) * group.on_each
        if missing > 0:
            element = str(topology.elements[row])
            # A hydroxyl's hydrogen turns freely, so it shares its place with two lone pairs.
            places = missing + 2 * (element in ("O", "S"))
            self._implied[row] = missing * group.on_each
            self._reach[row] = _TO_HYDROGEN.get(element, 1.0) / places


def charges_of(topology: Topology, positions: Floats) -> Charges:
    """The same object for as long as the topology lives, made from the first `positions` given."""
    if topology not in _known:
        _known[topology] = Charges(topology, positions)
    return _known[topology]


def _given(topology: Topology) -> Bools:
    """The residues whose charges the file has. Zeros on all of a polar one stand for none."""

    def any_of(atoms: Bools) -> Bools:
        return np.bincount(topology.atom_residue, atoms) > 0

    polar = any_of(np.isin(topology.elements, ("N", "O"))) | (topology.residue_kinds == Kind.ION)
    blank = polar & ~any_of(topology.charges != 0)
    return np.asarray(~any_of(~np.isfinite(topology.charges)) & ~blank)


def _chain_ends(topology: Topology) -> Bools:
    """[residues, 2]: whether each is the first, and the last, amino acid of its chain."""
    ends = np.ones((topology.residue_count, 2), np.bool_)
    rows = np.flatnonzero(topology.residue_kinds == Kind.PROTEIN)
    same_chain = np.diff(topology.residue_chain[rows]) == 0
    ends[rows[1:], 0] = ~same_chain
    ends[rows[:-1], 1] = ~same_chain
    return ends
