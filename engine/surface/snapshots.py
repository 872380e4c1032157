"""The cavities of one frame, and how they overlap those of another.

Each cavity's probe positions are carried to the other frame by the motion of its own wall, so
neither the protein's tumbling nor that of a domain matters.
"""

from typing import NamedTuple

import numpy as np

from ..numeric.arrays import Doubles, Floats, Ints
from .build import SurfaceGeometry
from .carrying import carry
from .locating import locate
from .measures import Measures, measure

_SAMPLES = 32  # probe positions to a cavity, at most


class Groups(NamedTuple):
    """Values in groups, one to a region."""

    values: Ints
    first: Ints  # [regions + 1]

    def of(self, region: int) -> Ints:
        return self.values[self.first[region] : self.first[region + 1]]

    def owners(self) -> Ints:
        """The region of each value."""
        return np.repeat(np.arange(len(self.first) - 1, dtype=np.int32), np.diff(self.first))


def grouped(regions: Ints, values: Ints, count: int) -> Groups:
    """Each of `count` regions' values, in ascending order and each once."""
    span = np.int64(values.max(initial=0)) + 1
    pairs = np.sort(regions * span + values)
    pairs = pairs[np.diff(pairs, prepend=-1) != 0]
    first = np.searchsorted(pairs, np.arange(count + 1) * span)
    return Groups((pairs % span).astype(np.int32), first.astype(np.int32))


class Snapshot(NamedTuple):
    surface: SurfaceGeometry
    positions: Floats  # of the whole molecule
    measures: Measures
    lining: Groups  # the molecule's rows of the atoms that each region touches
    order: Ints  # the cavities' regions, largest first; a cavity's rank is its place here, from 1


class Links(NamedTuple):
    """Rows of (rank here, rank there, share of the cavity here that lies there).

    There, 0 is the solvent, and what lies within the molecule has no row.
    """

    forward: list[tuple[int, int, float]]
    backward: list[tuple[int, int, float]]


def take_snapshot(surface: SurfaceGeometry, rows: Ints, positions: Floats, outer: bool) -> Snapshot:
    """`surface` was built on `positions[rows]`. `outer`: measure the outer surface too."""
    measures = measure(surface, outer)
    lining = grouped(surface.patch_region, rows[surface.graph.patch_atom], surface.cavity_count + 1)
    order = 1 + np.argsort(-measures.volume[1:].round(3), kind="stable")
    return Snapshot(surface, positions, measures, lining, order.astype(np.int32))


def link(before: Snapshot | None, after: Snapshot) -> Links:
    if before is None:
        return Links([], [])
    return Links(_overlaps(before, after), _overlaps(after, before))


def _ranks(snapshot: Snapshot) -> Ints:
    return np.argsort(np.append(0, snapshot.order)).astype(np.int32)


def _overlaps(here: Snapshot, there: Snapshot) -> list[tuple[int, int, float]]:
    if not len(here.order):
        return []
    probes = here.surface.probes
    rows = np.flatnonzero(probes.region)
    rows = rows[np.argsort(probes.region[rows], kind="stable")]
    regions = probes.region[rows]
    place = np.arange(len(rows)) - np.searchsorted(regions, regions)
    rows = rows[place % -(-np.bincount(regions)[regions] // _SAMPLES) == 0]
    regions = probes.region[rows]
    landed = locate(
        there.surface, _carry(here, there, probes.centres[rows] + here.surface.origin, regions)
    )
    ranks = _ranks(here)[regions]
    span = np.int64(len(there.order) + 1)
    pairs, counts = np.unique(
        (ranks * span + _ranks(there)[landed])[landed >= 0], return_counts=True
    )
    own, other = np.divmod(pairs, span)
    shares = counts / np.bincount(ranks)[own]
    return list(zip(own.tolist(), other.tolist(), shares.tolist(), strict=True))


def _carry(here: Snapshot, there: Snapshot, points: Doubles, regions: Ints) -> Doubles:
    """Move points with the walls of their cavities."""
    skipped = here.lining.first[1]  # the atoms of the outer surface
    atoms = here.lining.values[skipped:]
    old = here.positions.take(atoms, axis=0).astype(np.float64)
    new = there.positions.take(atoms, axis=0).astype(np.float64)
    return carry(old, new, here.lining.first - skipped, points, regions)
