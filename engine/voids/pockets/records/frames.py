"""One frame's pockets as a record of plain numbers and names."""

import logging
import threading
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....display.words import few
from ....features.analyses import Record
from ....features.atoms import Atoms
from ....molecule import VIRTUAL, Kind, of_kind
from ....molecule.elements import is_metal, van_der_waals_radii
from ....numeric.arrays import Bools, Doubles, Ints
from ....numeric.grid import make_grid
from ....numeric.kernels import in_blocks
from ....runtime.errors import InputError
from ...ranking import atom_types
from ..balls import Balls
from ..finding import Chemistry, Found, pocket_at, ranked_pockets
from ..measures import Measures, filled_share, measure_pocket, rows_within
from ..space import WIDEST, Space, map_space
from .places import fix_place

_FEWEST_LINING = 12  # atoms
_IN_THE_OPEN = 0.6  # the burial below which a place with no pocket lies in the solvent
_MOST_THREADS = 8  # that share a frame's pockets


class _Roles(NamedTuple):
    """What the molecule's atoms are to pockets. It changes only when the selection does."""

    chosen: Bools
    wall: Ints  # the chosen heavy atoms
    chemistry: Chemistry
    polar: Bools  # [wall]
    guests: Ints  # every other heavy atom
    counts: Ints  # [guests] 1, and the hydrogens that each carries
    ligand: Bools  # [guests] neither water nor an ion


class Finder:
    """It keeps what is worked out from the first frame, and nothing of any other."""

    def __init__(
        self,
        first: Atoms,
        at: str | tuple[float, float, float] | None,
        reach: float,
        min_score: float,
        at_least: int,
    ) -> None:
        self._reach = reach
        self._listed = (min_score, at_least)
        self._roles = _roles_of(first)
        if not len(self._roles.wall):
            raise InputError("the selection holds no heavy atom to make a wall of. Widen it.")
        _warn_if_plugged(first, self._roles.wall)
        self._place = None if at is None else fix_place(first, self._roles.wall, at)

    def record(self, atoms: Atoms) -> Record:
        """It holds each pocket's `Balls`."""
        same = np.array_equal(atoms.mask, self._roles.chosen)
        roles = self._roles if same else _roles_of(atoms)
        if not len(roles.wall):
            raise InputError("the selection holds no heavy atom to make a wall of. Widen it.")
        positions = atoms.molecule.positions
        space = map_space(
            positions[roles.wall].astype(np.float64), atoms.topology.radii[roles.wall]
        )
        if self._place is None:
            found = ranked_pockets(space, roles.chemistry, self._reach, *self._listed)
        else:
            anchor = self._place.at(positions)
            found = iter([pocket_at(space, roles.chemistry, self._reach, anchor)])
        pockets, balls = _Frame(atoms, roles, space, self._reach).describe_all(found)
        record: Record = {"pockets": pockets, "_held": balls}
        if self._place is not None and is_in_the_open(pockets[0]):
            record["_warnings"] = {
                "open place": f"{atoms.molecule_name}: in frame {atoms.frame} the place lies in "
                "open solvent, so its volume is 0. To stay with a site that a ligand leaves, give "
                "a few of its residues or a point."
            }
        return record | {"_followed": self._place is not None}


def is_in_the_open(pocket: Record) -> bool:
    return bool(pocket["volume"] == 0 and pocket["burial"] < _IN_THE_OPEN)


def _warn_if_plugged(atoms: Atoms, wall: Ints) -> None:
    """A selection such as "chainID A" also takes the ligands and waters that fill its pockets."""
    topology = atoms.topology
    residues = np.unique(topology.atom_residue[wall])
    kinds = topology.residue_kinds[residues]
    ligands = atoms.residue_labels(residues[kinds == Kind.LIGAND])
    named = [few(ligands, 4)] * bool(ligands) + ["water"] * bool((kinds == Kind.WATER).any())
    if named and np.isin(kinds, (Kind.PROTEIN, Kind.NUCLEIC)).any():
        logging.getLogger("cavitas").warning(
            "%s: the wall includes %s, so no pocket is found in that space. If that is not meant, "
            'add "and polymer" to the selection.',
            *(atoms.molecule_name, " and ".join(named)),
        )


def _roles_of(atoms: Atoms) -> _Roles:
    topology = atoms.topology
    heavy = (topology.elements != "H") & (topology.elements != VIRTUAL)
    wall = np.flatnonzero(atoms.mask & heavy).astype(np.int32)
    guests = np.flatnonzero(~atoms.mask & heavy).astype(np.int32)
    elements = topology.elements[wall]
    carriers = topology.heavy_atoms[topology.elements != VIRTUAL]
    return _Roles(
        atoms.mask,
        wall,
        Chemistry(atom_types(topology, wall), van_der_waals_radii(elements)),
        np.isin(elements, ("N", "O")) | is_metal(elements),
        guests,
        np.bincount(carriers, minlength=topology.atom_count)[guests].astype(np.int32),
        ~of_kind(topology, Kind.WATER, Kind.ION)[guests],
    )


class _Frame:
    def __init__(self, atoms: Atoms, roles: _Roles, space: Space, reach: float) -> None:
        self._atoms = atoms
        self._roles = roles
        self._space = space
        places: Doubles = atoms.molecule.positions[roles.guests].astype(np.float64)
        self._guests = Balls(places, atoms.topology.radii[roles.guests])
        self._grid = make_grid(places, reach + WIDEST)

    def describe_all(self, found: Iterator[Found]) -> tuple[list[Record], list[Balls]]:
        """Each shape depends on the better ones, so one thread shapes while the others measure."""
        shaping = threading.Lock()
        balls: list[Balls] = []
        pockets: dict[int, Record] = {}

        def take_turns(*_: int) -> None:
            while True:
                with shaping:
                    if (pocket := next(found, None)) is None:
                        return
                    row = len(balls)
                    balls.append(pocket.shape.balls)
                pockets[row] = self._describe(pocket)

        in_blocks(take_turns, _MOST_THREADS, smallest=1)
        return [pockets[row] for row in range(len(balls))], balls

    def _describe(self, found: Found) -> Record:
        anchor, balls, *_ = found.shape
        measures = measure_pocket(self._space, found.shape, self._roles.polar)
        if measures.volume > 0 and len(measures.lining) < _FEWEST_LINING:
            measures = self._lined_by_nearest(measures, balls)
        near = rows_within(self._grid, self._guests.centres, anchor, self._grid.reach)
        near.sort()
        ligand = self._guests.take(near[self._roles.ligand[near]])
        inside = near[balls.depths(self._guests.centres[near]) > 0]
        return {
            "score": found.score,
            "volume": measures.volume,
            "area": measures.area,
            "depth": measures.depth,
            "centre": (measures.middle if found.centre is None else found.centre).tolist(),
            "anchor": anchor.tolist(),
            "mouths": len(measures.mouths),
            "mouth_radii": [mouth.radius for mouth in measures.mouths],
            "burial": measures.burial,
            "polar": measures.polar,
            "apolar": 1 - measures.polar if len(measures.lining) else 0.0,
            "filled": filled_share(balls, measures.volume, ligand),
            "residues": self._residues(measures.lining),
            "contents": self._contents(inside),
            "subpockets": [
                {"volume": volume, "centre": centre.tolist(), "residues": self._residues(lining)}
                for centre, volume, lining in measures.subpockets
            ],
            "_atoms": self._roles.wall[measures.lining].tolist(),
            "_holds": self._ligands(inside),
            "_part_of": found.part_of,
        }

    def _lined_by_nearest(self, measures: Measures, balls: Balls) -> Measures:
        """A shallow pocket's balls shrink away from the wall, but its id needs a lining."""
        wall = self._space.wall
        gaps = -balls.depths(wall.centres) - wall.radii
        lining = np.sort(np.argsort(gaps)[:_FEWEST_LINING]).astype(np.int32)
        return measures._replace(lining=lining, polar=float(self._roles.polar[lining].mean()))

    def _residues(self, lining: Ints) -> list[str]:
        residues = self._atoms.topology.atom_residue[self._roles.wall[lining]]
        return self._atoms.residue_labels(sorted(set(residues.tolist())))

    def _ligands(self, inside: Ints) -> list[int]:
        """All the atoms of each residue, other than water and ions, that lies mostly inside."""
        topology = self._atoms.topology
        inside = inside[self._roles.ligand[inside]]
        counts: Counter[int] = Counter()
        for guest in inside.tolist():
            counts[topology.atom_residue[self._roles.guests[guest]]] += self._roles.counts[guest]
        spans = {row: range(*topology.residue_offsets[row : row + 2]) for row in counts}
        return [
            atom for row, span in spans.items() if 2 * counts[row] >= len(span) for atom in span
        ]

    def _contents(self, inside: Ints) -> dict[str, int]:
        """The largest guest first."""
        residues = self._atoms.topology.atom_residue[self._roles.guests[inside]]
        held, owners = np.unique(residues, return_inverse=True)
        counts = np.bincount(owners, self._roles.counts[inside]).astype(int)
        order = np.argsort(-counts, kind="stable")
        contents: dict[str, int] = {}
        for label, count in zip(
            self._atoms.residue_labels(held[order]), counts[order], strict=True
        ):
            contents[label] = contents.get(label, 0) + int(count)  # waters' numbers may repeat
        return contents
