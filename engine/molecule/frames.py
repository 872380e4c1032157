"""Coordinates, frame by frame: read on demand, and one frame ahead in the background."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InputError

_FARTHEST = 1e6  # Å; only a simulation that has blown up goes beyond


class FrameSource(NamedTuple):
    """The frames of one file."""

    path: Path
    frames: int
    atoms: int
    read: Callable[[int], Floats]
    close: Callable[[], None] = lambda: None


class Frames:
    """The frames of several files, one after another. At most two are held in memory."""

    def __init__(self, sources: Sequence[FrameSource], keep: Bools) -> None:
        """`keep` picks the shown atoms from a file that also holds alternate locations."""
        self._sources = list(sources)
        self._starts = [0, *accumulate(source.frames for source in sources)]
        self._keep = keep
        # All reading is done on this one thread, so readers need no lock.
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="frames")
        self._held: dict[int, Future[Floats]] = {}
        self._last = -1

    def __len__(self) -> int:
        return self._starts[-1]

    def check(self, frame: int) -> None:
        if not 0 <= frame < len(self):
            raise InputError(
                f"{self._sources[-1].path}: there is no frame {frame}. "
                f"Frames count from 0, and the last is {len(self) - 1}."
            )

    def read(self, frame: int) -> Floats:
        """Read-only [atoms, 3] in Å. The frame one more such step away is fetched meanwhile."""
        self.check(frame)
        ahead = (frame + (frame - self._last if self._last >= 0 else 1)) % len(self)
        self._last = frame
        self._held = {
            wanted: self._held.get(wanted) or self._thread.submit(self._load, wanted)
            for wanted in dict.fromkeys((frame, ahead))
        }
        return self._held[frame].result()

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)
        for source in self._sources:
            source.close()

    def _load(self, frame: int) -> Floats:
        number = bisect_right(self._starts, frame) - 1
        source, index = self._sources[number], frame - self._starts[number]
        positions = np.array(source.read(index), dtype=np.float32, order="C")
        if len(positions) == len(self._keep) and not self._keep.all():
            positions = positions[self._keep]
        sound = np.abs(positions) < _FARTHEST
        if not sound.all():
            atom = int(np.argmin(sound.all(axis=1)))
            raise InputError(
                f"{source.path}: frame {index}: atom {atom + 1} lies at "
                f"{positions[atom].tolist()}, which is not a finite position. "
                "The simulation blew up, or the file is damaged."
            )
        positions.setflags(write=False)
        return positions
