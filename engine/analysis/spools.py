"""Values kept in a temporary file, so that a run works them out once and its memory stays flat."""

import pickle
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Generic, TypeVar

T = TypeVar("T")


class Spool(Generic[T]):
    """It only saves time. If `count` falls behind, as on a full disk, work the values out anew."""

    def __init__(self, folder: Path) -> None:
        self.count = 0
        self._end = 0
        self._file: IO[bytes] | None = None
        with suppress(OSError):
            self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115

    def add(self, value: T) -> None:
        if self._file is None:
            return
        packed = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        try:
            self._file.seek(self._end)
            self._file.write(packed)
            self._file.flush()
        except OSError:
            self.close()
            return
        self._end += len(packed)
        self.count += 1

    def __iter__(self) -> Iterator[T]:
        """Several readers may take turns."""
        place = 0
        for _ in range(self.count):
            assert self._file is not None
            self._file.seek(place)
            value = pickle.load(self._file)
            place = self._file.tell()
            yield value

    def close(self) -> None:
        if self._file is not None:
            with suppress(OSError):
                self._file.close()
        self._file = None
        self.count = 0
