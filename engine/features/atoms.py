"""Atoms as a style, a colour scheme or an analysis gets them.

The window and the command line both come here for them: `choose`, and then `gather`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from ..maps import Map
from ..molecule import (
    VIRTUAL,
    Kind,
    Topology,
    is_dynamic,
    of_kind,
    secondary_structure,
    select,
    surface_atoms,
)
from ..molecule.merging import Merged
from ..numeric.arrays import Bools, Bytes, Doubles, Floats, Ints, Strings

_labels: WeakKeyDictionary[Topology, list[str]] = WeakKeyDictionary()


@dataclass(eq=False)
class Moment:
    """A whole molecule in one frame."""

    name: str
    topology: Topology
    positions: Floats
    frame: int = 0
    time_ps: float | None = None
    box: Doubles | None = None
    secondary: Bytes | None = None  # worked out when first wanted
    values: Any = None  # the `Values` that a script has attached
    orders: Bytes | None = None  # of the bonds, where some have been perceived
    # Which of "frame", "secondary", "values", "orders" and "drawn" have been read. The reader runs
    # again only when one of those changes, so one that ignores positions costs nothing in playback.
    read: set[str] = field(default_factory=set)
    # For a colour scheme: its layer's atoms and assembly, and the map that it names, by its name.
    drawn: tuple[Bools, Merged | None] | None = None
    map: tuple[str, Map] | None = None


class Atoms:
    """Some of a molecule's atoms in one frame. Each array has a row to an atom."""

    def __init__(self, moment: Moment, mask: Bools | None = None) -> None:
        self._moment = moment
        self.topology = moment.topology
        self.mask = np.ones(self.topology.atom_count, np.bool_) if mask is None else mask

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def rows(self) -> Ints:
        """Their places among all of the molecule's atoms."""
        return np.flatnonzero(self.mask).astype(np.int32)

    @property
    def molecule(self) -> "Atoms":
        """All of the molecule's atoms."""
        return Atoms(self._moment)

    @property
    def drawn(self) -> "Atoms":
        """For a colour scheme, those of the layer that it colours, in all of an assembly."""
        moment = self._reading("drawn")
        if moment.drawn is None:
            return self
        chosen, merged = moment.drawn
        if merged is not None:
            back = np.linalg.inv(first_motion(merged))
            parts = tuple(part._replace(copies=back @ part.copies) for part in merged.parts)
            merged = merged._replace(parts=parts)
        return gather(moment, chosen, merged)

    @property
    def map(self) -> tuple[str, Map] | None:
        """For the colour scheme `map`: the name, and the map in the molecule's coordinates."""
        return self._moment.map

    @property
    def molecule_name(self) -> str:
        return self._moment.name

    @property
    def frame(self) -> int:
        return self._reading("frame").frame

    @property
    def time_ps(self) -> float | None:
        return self._reading("frame").time_ps

    @property
    def box(self) -> Doubles | None:
        return self._reading("frame").box

    @property
    def positions(self) -> Floats:
        return self._reading("frame").positions.take(self.rows, axis=0)

    @property
    def radii(self) -> Doubles:
        return self.topology.radii[self.rows]

    @property
    def names(self) -> Strings:
        return self.topology.atom_names[self.rows]

    @property
    def elements(self) -> Strings:
        return self.topology.elements[self.rows]

    @property
    def residues(self) -> Ints:
        """Each atom's residue, as its place among the molecule's residues."""
        return self.topology.atom_residue[self.rows]

    @property
    def residue_names(self) -> Strings:
        return self.topology.residue_names[self.residues]

    @property
    def secondary(self) -> Bytes:
        """A COIL, HELIX or STRAND to each of the molecule's residues."""
        moment = self._reading("secondary")
        if moment.secondary is None:
            moment.secondary = secondary_structure(self.topology, moment.positions)
        return moment.secondary

    @property
    def values(self) -> Any:
        return self._reading("values").values

    @property
    def bond_orders(self) -> Bytes:
        """One to each of the molecule's bonds: the file's, or else one perceived, or else 0."""
        orders = self._reading("orders").orders
        return self.topology.bond_orders if orders is None else orders

    def select(self, text: str) -> "Atoms":
        """Those of them that a selection matches."""
        moment = self._reading("frame") if is_dynamic(text) else self._moment
        matched = select(self.topology, text, moment.positions, moment.secondary)
        return Atoms(moment, self.mask & matched)

    def where(self, mask: Bools) -> "Atoms":
        """Those of them that a mask over all the molecule's atoms holds."""
        return Atoms(self._moment, self.mask & mask)

    def residue_labels(self, residues: ArrayLike) -> list[str]:
        """Such as "A:LEU84", for places among the molecule's residues."""
        if self.topology not in _labels:
            rows = range(self.topology.residue_count)
            _labels[self.topology] = [self.topology.residue_label(row) for row in rows]
        labels = _labels[self.topology]
        return [labels[row] for row in np.asarray(residues).tolist()]

    def _reading(self, what: str) -> Moment:
        self._moment.read.add(what)
        return self._moment


class UsualAtoms(NamedTuple):
    """What a style or an analysis takes when it is given no selection."""

    words: str
    find: Callable[[Topology], Bools]


def _not_water(topology: Topology) -> Bools:
    water = of_kind(topology, Kind.WATER)
    return water if water.all() else ~water


POLYMERS = UsualAtoms("polymers", lambda topology: of_kind(topology, Kind.PROTEIN, Kind.NUCLEIC))
POLYMERS_OR_ALL = UsualAtoms("polymers, or else all but solvent", surface_atoms)
NOT_WATER = UsualAtoms("all but water", _not_water)


def choose(moment: Moment, wanted: str | UsualAtoms) -> Bools:
    """A selection is made on the file's own atoms, before any assembly. It has no virtual site."""
    topology = moment.topology
    if isinstance(wanted, str):
        atoms = select(topology, wanted, moment.positions, moment.secondary)
    else:
        atoms = wanted.find(topology)
    return np.asarray(atoms & (topology.elements != VIRTUAL))


def moves(wanted: str | UsualAtoms) -> bool:
    """Whether `choose` must be asked again in each frame."""
    return isinstance(wanted, str) and is_dynamic(wanted)


def first_motion(merged: Merged | None) -> Doubles:
    """From a molecule's own coordinates to those of the atoms that `gather` gives."""
    return np.eye(4) if merged is None else np.asarray(merged.parts[0].copies[0])


def gather(moment: Moment, chosen: Bools, merged: Merged | None = None) -> Atoms:
    """The chosen atoms, in all the copies of an assembly if there is one."""
    if merged is None:
        return Atoms(moment, chosen)
    positions = merged.placed(moment.positions)
    motions = np.concatenate([part.copies for part in merged.parts])
    only_shifted = len(motions) == 1 and np.allclose(motions[0, :3, :3], np.eye(3))
    box = moment.box if only_shifted else None
    whole = replace(moment, topology=merged.topology, positions=positions, box=box, secondary=None)
    whole.orders = None
    whole.drawn = None
    return Atoms(whole, chosen[merged.source])
