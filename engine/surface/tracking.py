"""Ids that stay with cavities from frame to frame, and the events in their lives."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Literal, NamedTuple

from .regions import OUTER
from .snapshots import Links
from .walls import Walls

DEFAULT_GAP = 20  # frames that a cavity may be away and still take its id back
# A returning cavity is known by its wall: the cosine between its lining atoms and those that an
# absent one usually had. Cubic cells that share a face reach 0.5.
_SAME_WALL = 0.55

EventKind = Literal["birth", "return", "split", "close", "death", "merge", "open"]


class Event(NamedTuple):
    """In `frame` the cavity `id` is there for the first time, or is there no longer."""

    frame: int
    kind: EventKind
    id: int
    other: int | None  # the cavity that it split from, or merged into
    volume: float  # Å³, when it was nearest to the event


class _Seen(NamedTuple):
    id: int
    volume: float
    step: int


class Tracker:
    """Feed it the frames in order. It needs no coordinates, so they can be analysed anywhere."""

    def __init__(self, gap: int = DEFAULT_GAP) -> None:
        self._gap = gap
        self._step = 0
        self._last_id = 0
        self._walls = Walls()
        self._present: list[_Seen] = []
        self._away: dict[int, _Seen] = {}

    @property
    def living(self) -> set[int]:
        """The ids that are present, or may yet return."""
        return {seen.id for seen in self._present} | self._away.keys()

    def update(
        self, frame: int, volumes: Sequence[float], walls: Iterable[Collection[int]], links: Links
    ) -> tuple[list[int], list[Event]]:
        """The ids of this frame's cavities, which come by rank, and what has happened."""
        self._step += 1
        old = dict(enumerate(self._present, start=1))
        linings = dict(enumerate(walls, start=1))
        fate = _likeliest(links.forward)
        origin = _likeliest(links.backward)
        ids = self._continued(volumes, links, fate, origin)
        kept = set(ids.values())
        before = {seen.id for seen in self._present}
        self._away = {n: s for n, s in self._away.items() if self._step - s.step <= self._gap + 1}
        self._away |= {seen.id: seen for seen in self._present if seen.id not in kept}
        returned = self._returned({rank: wall for rank, wall in linings.items() if rank not in ids})
        arrivals = [rank for rank in range(1, len(volumes) + 1) if rank not in ids]
        for rank in arrivals:
            self._last_id += rank not in returned
            ids[rank] = returned.get(rank, self._last_id)

        events = []
        kind: EventKind
        for rank, seen in old.items():
            if seen.id in self._away:
                into = fate.get(rank)
                kind = "death" if into is None else "open" if into == OUTER else "merge"
                events.append(Event(frame, kind, seen.id, ids.get(into or 0), seen.volume))
        for rank in arrivals:
            if ids[rank] in before:
                continue  # it never left: only its wall, not its overlap, showed that
            source = origin.get(rank)
            fresh: EventKind = "return" if rank in returned else "birth"
            kind = fresh if source is None else "close" if source == OUTER else "split"
            events.append(
                Event(frame, kind, ids[rank], old[source].id if source else None, volumes[rank - 1])
            )
        self._present = [_Seen(ids[rank], volumes[rank - 1], self._step) for rank in linings]
        self._walls.remember({ids[rank]: wall for rank, wall in linings.items()}, self._away)
        return [seen.id for seen in self._present], events if self._step > 1 else []

    def _continued(
        self, volumes: Sequence[float], links: Links, fate: dict[int, int], origin: dict[int, int]
    ) -> dict[int, int]:
        """Ids by rank. In a merge or a split, the id goes with the larger volume."""
        shared: dict[tuple[int, int], float] = defaultdict(float)
        for old, new, share in links.forward:
            shared[old, new] += share * self._present[old - 1].volume
        for new, old, share in links.backward:
            shared[old, new] += share * volumes[new - 1]
        # What a cavity leaves behind on opening to the solvent does not inherit its id.
        candidates = {
            (new, self._present[old - 1].id): volume
            for (old, new), volume in shared.items()
            if OUTER not in (old, new, fate.get(old), origin.get(new))
            and (fate.get(old) == new or origin.get(new) == old)
        }
        return _best_pairs(candidates)

    def _returned(self, walls: dict[int, Collection[int]]) -> dict[int, int]:
        """Ids by rank. Of two that fit, the better established wins, or ids would alternate."""
        fitting = self._walls.like(walls, self._away, _SAME_WALL)
        pairs = _best_pairs(
            {(rank, id): cosine**2 * math.sqrt(weight) for rank, id, cosine, weight in fitting}
        )
        for number in pairs.values():
            del self._away[number]
        return pairs


def _likeliest(overlaps: Iterable[tuple[int, int, float]]) -> dict[int, int]:
    """Where most of each cavity lies in the other frame."""
    return {here: there for here, there, _ in sorted(overlaps, key=lambda row: row[2])}


def _best_pairs(scores: dict[tuple[int, int], float]) -> dict[int, int]:
    """Pair off ranks and ids, the best first. Among equals the older id wins."""
    pairs: dict[int, int] = {}
    taken = set()
    for rank, number in sorted(
        scores, key=lambda pair: (-round(scores[pair], 3), pair[1], pair[0])
    ):
        if rank not in pairs and number not in taken:
            pairs[rank] = number
            taken.add(number)
    return pairs
