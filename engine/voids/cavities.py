"""A surface's cavities as a record, their ids through the frames, and their summary as sites."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from sys import intern
from typing import Any, NamedTuple

import numpy as np

from ..features.analyses import Record
from ..features.atoms import Atoms
from ..molecule import VIRTUAL, Kind, of_kind
from ..numeric.arrays import Ints
from ..surface import OUTER, Links, SurfaceGeometry, Tracker, grouped, in_cavities, take_snapshot


class Site(NamedTuple):
    """A cavity over the whole trajectory."""

    id: int
    persistence: float  # the share of the frames in which it exists
    mean_volume: float  # Å³, over those frames
    max_volume: float
    first_frame: int
    last_frame: int
    residues: tuple[str, ...]  # those that line it half of the time or more, the steadiest first
    contents: tuple[str, ...]  # whatever it held, the most frequent first


def describe_cavities(atoms: Atoms, surface: SurfaceGeometry, outer: bool = True) -> Record:
    """`surface` was built on `atoms`. With `outer`, the outer surface is measured too."""
    topology = atoms.topology
    positions = atoms.molecule.positions
    snapshot = take_snapshot(surface, atoms.rows, positions, outer)
    small = ~of_kind(topology, Kind.PROTEIN, Kind.NUCLEIC) & (topology.elements != VIRTUAL)
    guests = np.flatnonzero(small & ~atoms.mask)
    homes = in_cavities(surface, positions[guests].astype(np.float64))
    regions = surface.cavity_count + 1
    contents: list[dict[str, int]] = [{} for _ in range(regions)]
    labels = atoms.residue_labels(topology.atom_residue[guests[homes > 0]])
    for region, label in zip(homes[homes > 0].tolist(), labels, strict=True):
        contents[region][label] = contents[region].get(label, 0) + 1

    owners = snapshot.lining.owners()
    residues = grouped(owners, topology.atom_residue[snapshot.lining.values], regions)
    names = _split(atoms.residue_labels(residues.values), residues.first)
    heavy = grouped(owners, topology.heavy_atoms[snapshot.lining.values], regions)
    walls = _split(heavy.values.tolist(), heavy.first)
    measured = [
        {"area": area, "volume": volume, "centre": centre, "residues": lining}
        for area, volume, centre, lining in zip(
            *(column.tolist() for column in snapshot.measures), names, strict=True
        )
    ]
    cavities = [
        measured[region] | {"contents": contents[region], "_wall": walls[region], "_region": region}
        for region in snapshot.order.tolist()
    ]
    return {**(measured[OUTER] if outer else {}), "cavities": cavities, "_held": snapshot}


def _split(values: list[Any], first: Ints) -> list[list[Any]]:
    return [values[start:stop] for start, stop in pairwise(first.tolist())]


class CavityTracker:
    """Small cavities are left out only after they have their ids, so they change no id."""

    def __init__(self, gap: int, min_volume: float) -> None:
        self._tracker = Tracker(gap)
        self._least = min_volume

    @property
    def living(self) -> set[int]:
        return self._tracker.living

    def update(self, record: Record) -> Record:
        cavities = record["cavities"]
        ids, events = self._tracker.update(
            record["frame"],
            [cavity["volume"] for cavity in cavities],
            [cavity["_wall"] for cavity in cavities],
            Links(*record["_overlap"]),
        )
        numbered = [{"id": id, **cavity} for id, cavity in zip(ids, cavities, strict=True)]
        return record | {
            "cavities": [cavity for cavity in numbered if cavity["volume"] >= self._least],
            "events": [event._asdict() for event in events if event.volume >= self._least],
        }


@dataclass(slots=True)
class _Tally:
    first: int
    last: int = 0
    frames: int = 0
    total: float = 0.0
    most: float = 0.0
    residues: dict[str, int] = field(default_factory=dict)  # the frames in which each is seen
    contents: dict[str, int] = field(default_factory=dict)

    def add(self, frame: int, cavity: Record) -> None:
        self.last = frame
        self.frames += 1
        self.total += cavity["volume"]
        self.most = max(self.most, cavity["volume"])
        _count(self.residues, cavity["residues"])
        _count(self.contents, cavity["contents"])

    def site(self, id: int, frames: int) -> Site:
        steady = (name for name in _ranked(self.residues) if 2 * self.residues[name] >= self.frames)
        return Site(
            id,
            persistence=self.frames / frames,
            mean_volume=self.total / self.frames,
            max_volume=self.most,
            first_frame=self.first,
            last_frame=self.last,
            residues=tuple(steady),
            contents=tuple(_ranked(self.contents)),
        )


def _count(counts: dict[str, int], names: Iterable[str]) -> None:
    """A Counter takes three times as long over so few names."""
    for name in names:
        if name in counts:
            counts[name] += 1
        else:
            counts[intern(name)] = 1


def _ranked(counts: dict[str, int]) -> list[str]:
    return sorted(counts, key=counts.__getitem__, reverse=True)


def summarise_cavities(records: Iterable[Record]) -> Record:
    """Sites are ranked by persistence × mean volume, which is the mean over all frames."""
    tallies: dict[int, _Tally] = {}
    frames = 0
    for record in records:
        frames += 1
        for cavity in record["cavities"]:
            if cavity["id"] not in tallies:
                tallies[cavity["id"]] = _Tally(record["frame"])
            tallies[cavity["id"]].add(record["frame"], cavity)
    ranked = sorted(tallies, key=lambda id: (-round(tallies[id].total, 3), id))
    return {"sites": [tallies[id].site(id, frames)._asdict() for id in ranked]}
