"""The roles of a molecule's atoms. A residue is perceived once, when it first comes into play."""

import threading
from typing import TYPE_CHECKING, Any, NamedTuple
from weakref import WeakKeyDictionary, ref

import numpy as np

from ..molecule import VIRTUAL, Kind, Topology, of_kind
from ..molecule.elements import UNKNOWN, is_metal
from ..numeric.arrays import Bools, Floats, Ints
from . import criteria
from .doubts import doubts_about
from .skeletons import LINK, Skeleton
from .templates import cofactor_template, template_for

if TYPE_CHECKING:
    from .perception import Perceived

_known: WeakKeyDictionary[Topology, "Chemistry"] = WeakKeyDictionary()
_one_at_a_time = threading.Lock()

_WATER = criteria.DONOR | criteria.ACCEPTOR | criteria.METAL_BINDER


class Graph(NamedTuple):
    """The covalent bonds. Atom `a` has the neighbours `others[first[a] : first[a + 1]]`."""

    first: Ints
    others: Ints
    is_hydrogen: Bools

    def neighbours(self, atom: int) -> list[int]:
        return list(self.others[self.first[atom] : self.first[atom + 1]].tolist())


class Chemistry:
    def __init__(self, topology: Topology, positions: Floats) -> None:
        """Where bond orders must be told from a residue's shape, it is that in `positions`."""
        self._topology = ref(topology)  # which is the key that keeps this alive
        self._positions = positions.astype(np.float64)
        self.metal = is_metal(topology.elements)
        self.heavy = ~np.isin(topology.elements, ("H", VIRTUAL, UNKNOWN))
        self.graph, self._bond_rows = _graph(topology, self.heavy & ~self.metal)
        self._on_metal = np.zeros(topology.atom_count, np.bool_)
        self._on_metal[topology.bonds[self.metal[topology.bonds].any(axis=1)]] = True
        self.roles = np.where(self.metal, criteria.METAL_ATOM, 0).astype(np.int32)
        self.water = of_kind(topology, Kind.WATER) & (topology.elements == "O")
        bare = np.diff(self.graph.first)[self.water] == 0
        self.roles[self.water] = _WATER | criteria.LACKS_HYDROGEN * bare
        self.rings = np.empty((0, 6), np.int32)  # aromatic; a ring of five ends in -1
        self.bond_orders = topology.bond_orders.copy()  # with those perceived in ligands
        self._pending = topology.residue_kinds != Kind.WATER
        self.doubts: dict[int, dict[str, str]] = {}  # warnings, by residue and then by topic

    def perceive(self, residues: Ints) -> None:
        """Fill in the roles and rings of these residues. Any thread may call it."""
        if self._pending[residues].any():
            with _one_at_a_time:
                for residue in np.unique(residues[self._pending[residues]]).tolist():
                    self._perceive(residue)
                    self._pending[residue] = False

    def molecule_of(self, residue: int) -> tuple[Any, list[int]]:
        """As RDKit's, with its atoms' rows. Those of other residues come last, as dummy atoms."""
        topology = self._topology()
        assert topology is not None
        skeleton, rows, _ = self._skeleton(topology, residue)
        return self._perceived(skeleton, rows).molecule, rows

    def _perceived(self, skeleton: Skeleton, rows: list[int]) -> "Perceived":
        from .perception import perceive, perceive_by_shape

        if not skeleton.needs_shape:
            return perceive(skeleton)
        hydrogens = [self._positions[self.hydrogens_on(row)] for row in rows]
        return perceive_by_shape(skeleton, self._positions[rows], hydrogens)

    def _perceive(self, residue: int) -> None:
        topology = self._topology()
        assert topology is not None
        skeleton, rows, bonds = self._skeleton(topology, residue)
        found = self._perceived(skeleton, rows)
        own = len(rows) - skeleton.elements.count(LINK)
        self.roles[rows[:own]] = found.roles[:own]
        if found.rings:
            rings = [[*(rows[atom] for atom in ring), -1][:6] for ring in found.rings]
            self.rings = np.vstack([self.rings, np.array(rings, np.int32)])
        if not skeleton.in_polymer:
            self.bond_orders[bonds] = np.where(skeleton.orders, skeleton.orders, found.orders)
        if doubts := doubts_about(topology, rows, skeleton, found):
            self.doubts[residue] = doubts

    def hydrogens_on(self, atom: int) -> list[int]:
        return [other for other in self.graph.neighbours(atom) if self.graph.is_hydrogen[other]]

    def _is_across_carboxyl(self, topology: Topology, one: int, other: int) -> bool:
        """The two oxygens of a badly refined one may lie near enough to have been bonded."""
        if topology.elements.item(one) != "O" or topology.elements.item(other) != "O":
            return False
        return not set(self.graph.neighbours(one)).isdisjoint(self.graph.neighbours(other))

    def _skeleton(self, topology: Topology, residue: int) -> tuple[Skeleton, list[int], list[int]]:
        """With the rows of its atoms and of its bonds. Links to other residues come last."""
        start, stop = topology.residue_offsets[residue : residue + 2]
        own = start + np.flatnonzero(self.heavy[start:stop] & ~self.metal[start:stop])
        rows: list[int] = own.tolist()
        places = {row: place for place, row in enumerate(rows)}
        hydrogens = [0] * len(own)
        bonds: dict[tuple[int, int], int] = {}
        for row, place in places.items():
            for slot in range(self.graph.first[row], self.graph.first[row + 1]):
                other = int(self.graph.others[slot])
                if self.graph.is_hydrogen[other]:
                    hydrogens[place] += 1
                elif other not in places:
                    bonds[place, len(rows)] = int(self._bond_rows[slot])
                    rows.append(other)
                elif other > row and not self._is_across_carboxyl(topology, row, other):
                    bonds[place, places[other]] = int(self._bond_rows[slot])
        links = len(rows) - len(own)
        names = topology.atom_names[own].tolist()
        elements = topology.elements[own].tolist()
        kind = topology.residue_kinds[residue]
        in_polymer = kind in (Kind.PROTEIN, Kind.NUCLEIC)
        carbons = (name for name, element in zip(names, elements, strict=True) if element == "C")
        name = str(topology.residue_names[residue])
        if in_polymer:
            template = template_for(name, carbons, kind == Kind.NUCLEIC)
        else:
            template = cofactor_template(name, carbons)
        # A dictionary's orders for a standard residue need not suit the file's hydrogens.
        orders = topology.bond_orders[list(bonds.values())] * (template is None)
        skeleton = Skeleton(
            names=(*names, *[LINK] * links),
            elements=(*elements, *[LINK] * links),
            hydrogens=(*hydrogens, *[0] * links),
            on_metal=(*self._on_metal[own].tolist(), *[False] * links),
            bonds=tuple(bonds),
            orders=tuple(orders.tolist()),
            template=template,
            in_polymer=bool(in_polymer),
            starts_chain=bool(topology.chain_offsets[topology.residue_chain[residue]] == residue),
        )
        return skeleton, rows, list(bonds.values())


def chemistry_of(topology: Topology, positions: Floats) -> Chemistry:
    """The same object for as long as the topology lives, made from the first `positions` given."""
    if topology not in _known:
        _known.setdefault(topology, Chemistry(topology, positions))
    return _known[topology]


def _graph(topology: Topology, heavy: Bools) -> tuple[Graph, Ints]:
    """And for each neighbour, the row of its bond. Rigid water's H–H bond is left out."""
    is_hydrogen = np.asarray(topology.elements == "H")
    pairs = topology.bonds
    kept = np.flatnonzero((heavy | is_hydrogen)[pairs].all(axis=1) & heavy[pairs].any(axis=1))
    atoms, others = np.vstack([pairs[kept], pairs[kept, ::-1]]).T
    order = np.argsort(atoms, kind="stable")
    first = np.searchsorted(atoms[order], np.arange(topology.atom_count + 1))
    graph = Graph(first.astype(np.int32), others[order].astype(np.int32), is_hydrogen)
    return graph, np.tile(kept, 2)[order].astype(np.int32)
