"""A run's tracked records in a temporary file, so that they are tracked once for all outputs."""

import pickle
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO

from ..features.analyses import Record, Tracker


class Spool:
    """It only saves time. If `count` falls behind, as on a full disk, track the records anew."""

    def __init__(self, tracker: Tracker, folder: Path) -> None:
        self.count = 0
        self._tracker = tracker
        self._end = 0
        self._file: IO[bytes] | None = None
        with suppress(OSError):
            self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115

    def add(self, record: Record) -> None:
        if self._file is None:
            return
        packed = pickle.dumps(self._tracker.update(record), pickle.HIGHEST_PROTOCOL)
        try:
            self._file.seek(self._end)
            self._file.write(packed)
            self._file.flush()
        except OSError:
            self.close()
            return
        self._end += len(packed)
        self.count += 1

    def __iter__(self) -> Iterator[Record]:
        """Several readers may take turns."""
        place = 0
        for _ in range(self.count):
            assert self._file is not None
            self._file.seek(place)
            record = pickle.load(self._file)
            place = self._file.tell()
            yield record

    def close(self) -> None:
        if self._file is not None:
            with suppress(OSError):
                self._file.close()
        self._file = None
        self.count = 0
