"""The cavities of one frame, and how they overlap those of another.

Each cavity's probe positions are carried to the other frame by the motion of its own wall, so
neither the protein's tumbling nor that of a domain matters.
"""

from typing import NamedTuple

import numpy as np

from ..numeric.arrays import Doubles, Floats, Ints
from .build import SurfaceGeometry
from .locating import locate
from .measures import Measures, measure

_SAMPLES = 32  # probe positions to a cavity, at most
_PARTNERS = 6  # wall atoms that each is compared with
_ROUNDS = 3  # of reweighting, by which wall atoms that move on their own are ignored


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


def _steadiness(old: Doubles, new: Doubles, starts: Ints, owner: Ints) -> Doubles:
    """Near 1 for an atom that keeps its distances to others of its wall, near 0 for a stray."""
    sizes = np.bincount(owner)[owner]
    first = starts[owner]
    steps = 1 + np.arange(_PARTNERS)[:, None] * (sizes - 1) // _PARTNERS
    others = first + (np.arange(len(owner)) - first + steps) % sizes

    def distances(points: Doubles) -> Doubles:
        offsets = points.take(others, axis=1) - points[:, None]
        return np.asarray(np.sqrt((offsets * offsets).sum(axis=0)))

    return np.asarray((1 / (1 + (distances(new) - distances(old)) ** 2)).mean(axis=0) ** 2)


def _carry(here: Snapshot, there: Snapshot, points: Doubles, regions: Ints) -> Doubles:
    """Move points by the turn, shift and swelling that best fit their cavities' walls.

    Positions have a row to an axis here, since numpy is slow along rows of three.
    """
    atoms = here.lining.values[here.lining.first[1] :]
    starts = here.lining.first[1:-1] - here.lining.first[1]
    owner = here.lining.owners()[here.lining.first[1] :] - 1
    old = np.array(here.positions.take(atoms, axis=0).T, np.float64, order="C")
    new = np.array(there.positions.take(atoms, axis=0).T, np.float64, order="C")
    weights = _steadiness(old, new, starts, owner)

    def total(values: Doubles) -> Doubles:
        return np.asarray(np.add.reduceat(weights * values, starts, axis=-1))

    for _ in range(_ROUNDS):
        weights /= np.add.reduceat(weights, starts)[owner]
        source = total(old)
        target = total(new)
        before = old - source.take(owner, axis=1)
        after = new - target.take(owner, axis=1)
        left, sizes, right = np.linalg.svd(total(before[:, None] * after).transpose(2, 0, 1))
        left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
        swelling = sizes.sum(axis=1) / total((before * before).sum(axis=0))
        motion = (left @ right).transpose(1, 2, 0) * swelling
        misfit = (before[:, None] * motion.take(owner, axis=2)).sum(axis=0) - after
        weights = 1 / (1 + (misfit * misfit).sum(axis=0))  # Cauchy's, on a scale of 1 Å
    offsets = points.T - source.take(regions - 1, axis=1)
    moved = (offsets[:, None] * motion.take(regions - 1, axis=2)).sum(axis=0)
    return np.asarray(moved + target.take(regions - 1, axis=1)).T
