"""One frame's share of an occupancy map, as a record. It depends on no other but the first."""

import logging
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..features.analyses import Record
from ..features.atoms import Atoms
from ..molecule import VIRTUAL, Frame, Kind, of_kind, surface_atoms
from ..molecule.motion import superposed_frame
from ..numeric.arrays import Bools, Doubles, Ints
from ..runtime.errors import InputError
from .images import Imager, count_overlaps
from .lattice import lattice_around, pack

NO_ALIGNMENT = "none"
_FEWEST_ANCHORS = 6  # fewer may lie nearly on a line
_BLURRED = 5.0  # Å of RMSD
_WITNESSES = 4000  # atoms, at most, by which a frame's box is checked
_TRIED = 100  # of those that it moves
_OVERLAPPING = 3  # of those

_log = logging.getLogger("cavitas")

# From a frame's atoms to the centres and radii of the balls that fill its pockets.
PocketSpace = Callable[[Atoms], tuple[Doubles, Doubles]]


class _Fit(NamedTuple):
    """The rigid motion that lays a frame on the first."""

    turn: Doubles
    shift: Doubles
    rmsd: float | None

    def moved(self, places: np.ndarray) -> Doubles:
        return np.asarray(places.astype(np.float64) @ self.turn + self.shift)


class Sampler:
    """It changes nothing once it is made, so any number of threads may use it."""

    def __init__(
        self,
        first: Atoms,
        spacing: float,
        margin: float,
        around: str | None,
        align: str | None,
        spheres: bool,
        wrap: bool,
        pocket_space: PocketSpace | None = None,
    ) -> None:
        """`first` is the trajectory's first frame, which gives the map its coordinates."""
        topology = first.topology
        self.first = first
        self.is_density = not spheres and pocket_space is None
        self._pocket_space = pocket_space
        self._heavy = ~np.isin(topology.elements, ("H", VIRTUAL))
        self._solvent = of_kind(topology, Kind.WATER, Kind.ION, Kind.LIPID)
        self.fitted = _fitted_rows(first, align)
        self._target = first.molecule.positions[self.fitted]
        middle = first.molecule.positions[_middle(first, around)].astype(np.float64)
        self.lattice = lattice_around(middle, margin, spacing)
        self._imager = Imager(self.lattice, middle) if wrap and pocket_space is None else None
        if self.is_density and (first.mask & ~self._heavy & of_kind(topology, Kind.WATER)).any():
            _log.warning(
                "The selection holds the hydrogens of water, so bulk water will read 0.10 atoms "
                'per Å³ and not 0.033. To count molecules, add "and element O".'
            )

    def record(self, atoms: Atoms) -> Record:
        fit = self._fit(atoms)
        warnings: dict[str, str] = {}
        if self._pocket_space is not None:
            centres, radii = self._pocket_space(atoms)
            centres = fit.moved(centres)
            points = self.lattice.within(centres, radii)
            record: Record = {}
        else:
            centres = self._imaged(atoms, fit, warnings)
            points = self.lattice.cubes_of(centres)
            record = {"selected": len(atoms), "inside": len(points)}
            solute = centres[~self._solvent[atoms.rows]]
            if missing := len(solute) - len(self.lattice.cubes_of(solute)):
                warnings["outside"] = (
                    f"In frame {atoms.frame}, {missing} of the {len(atoms)} atoms lie outside "
                    "the map, and are not counted. Raise --margin to hold them."
                )
            if not self.is_density:
                points = self.lattice.within(centres, atoms.radii)
        if not self.is_density:
            record["volume"] = len(points) * self.lattice.spacing**3
        if fit.rmsd is not None:
            record["rmsd"] = fit.rmsd
            if fit.rmsd > _BLURRED:
                warnings["blurred"] = (
                    f"Frame {atoms.frame} fits frame 0 only to {fit.rmsd:.1f} Å RMSD, which blurs "
                    "the map. Superpose on a rigid part near the site, with --align."
                )
        return record | {"_points": pack(points), "_warnings": warnings}

    def _fit(self, atoms: Atoms) -> _Fit:
        if not len(self.fitted):
            return _Fit(np.eye(3), np.zeros(3), None)
        moving = atoms.molecule.positions[self.fitted]
        every = np.ones(len(moving), np.bool_)
        turn = superposed_frame(Frame(moving, np.eye(3)), self._target, every).box  # turned axes
        assert turn is not None
        shift = self._target.mean(axis=0, dtype=float) - moving.mean(axis=0, dtype=float) @ turn
        misses = moving @ turn + shift - self._target
        return _Fit(turn, shift, float(np.sqrt((misses * misses).sum() / len(misses))))

    def _imaged(self, atoms: Atoms, fit: _Fit, warnings: dict[str, str]) -> Doubles:
        """Turning the box with the frame is the same as choosing the images before superposing."""
        places = fit.moved(atoms.positions)
        if self._imager is None or atoms.box is None:
            return places
        box = atoms.box @ fit.turn
        if self._box_is_false(atoms, fit, self._imager, box):
            warnings["false box"] = (
                f"In frame {atoms.frame} periodic images land on other atoms, so the box does "
                "not fit the coordinates. If the trajectory was superposed after it was "
                "wrapped, add --no-wrap."
            )
        if not np.array_equal(atoms.mask, self.first.mask):
            warnings["moving selection"] = (
                "The selection is made on each frame as it is read, before it is superposed, and "
                "misses atoms across the box. To map only a part, use --around and --margin."
            )
        return self._imager.nearest(places, box)

    def _box_is_false(self, atoms: Atoms, fit: _Fit, imager: Imager, box: Doubles) -> bool:
        """The solvent bears witness too, since a few ions or a ligand seldom land on an atom."""
        positions = atoms.molecule.positions
        witnesses = np.flatnonzero(self._heavy & (self._solvent | atoms.mask))
        places = fit.moved(positions[witnesses[:: len(witnesses) // _WITNESSES + 1]])
        imaged = imager.nearest(places, box)
        moved = imaged[(np.abs(imaged - places) > 1).any(axis=1)]
        if len(moved) < _OVERLAPPING:
            return False
        tried = (moved[:: len(moved) // _TRIED + 1] - fit.shift) @ fit.turn.T
        return count_overlaps(tried, positions.compress(self._heavy, axis=0)) >= _OVERLAPPING


def _fitted_rows(first: Atoms, align: str | None) -> Ints:
    """By default one atom of each residue's backbone, or in a short chain all the heavy ones."""
    if align == NO_ALIGNMENT:
        return np.empty(0, np.int32)
    if align is not None:
        rows = first.molecule.select(align).rows
        if len(rows) < 3:
            raise InputError(
                f'--align "{align}" selects {len(rows)} atoms. It takes three or more.'
            )
        return rows
    topology = first.topology
    anchors = np.concatenate([np.empty(0, np.int32), *(each.anchors for each in topology.traces)])
    polymer = of_kind(topology, Kind.PROTEIN, Kind.NUCLEIC) & (topology.elements != "H")
    rows = anchors if len(anchors) >= _FEWEST_ANCHORS else np.flatnonzero(polymer).astype(np.int32)
    if len(rows) >= 3:
        return rows
    _log.warning(
        "%s has no protein or nucleic acid, so its frames are not superposed. "
        "Name the atoms to superpose with --align, or give --align none.",
        first.molecule_name,
    )
    return np.empty(0, np.int32)


def _middle(first: Atoms, around: str | None) -> Bools:
    """The atoms that the map is laid around."""
    if around is None:
        usual = surface_atoms(first.topology)
        return usual if usual.any() else first.molecule.mask
    if not len(chosen := first.molecule.select(around)):
        raise InputError(f'--around "{around}" matches no atom. Widen it.')
    return chosen.mask
