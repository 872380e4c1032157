"""A run: frames are measured into a checkpoint, from which every output is then written."""

import json
import logging
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from functools import cached_property
from pathlib import Path
from typing import Self

from ..features.analyses import Column, Record
from ..features.registry import is_built_in
from ..runtime.errors import InputError
from .analyst import Analyst
from .checkpoints import Checkpoint
from .jobs import Job
from .rounding import public
from .running import measure_frames
from .spools import Spool

_log = logging.getLogger("cavitas")

_MOST_WARNINGS = 5  # of skipped frames; the outputs list them all


class Run:
    """Use it in a `with` block. Tables, plots and exports read its `records()` and `summary`."""

    def __init__(
        self, job: Job, frames: slice, checkpoint: Path | None = None, as_json: bool = False
    ) -> None:
        """With `as_json`, a frame's text is made while later ones are measured, as its ids are."""
        self._as_json = as_json
        self.analysis = job.analysis
        self.values = job.values
        with ExitStack() as stack:
            self.analyst = stack.enter_context(closing(Analyst(job, frames)))
            self.name = self.analyst.molecule.name
            path = checkpoint or Path(stack.enter_context(tempfile.TemporaryDirectory())) / "frames"
            self.checkpoint = stack.enter_context(closing(Checkpoint(path, self.analyst)))
            self._tracked: Spool[Record] = stack.enter_context(closing(Spool(path.parent)))
            self._texts: Spool[str] = stack.enter_context(closing(Spool(path.parent)))
            self._stack = stack.pop_all()
        self.skipped: list[Record] = []  # each with its frame and reason
        self.timed = False  # whether any frame has a time
        self._keys: Record = {}  # all that any record has had
        self._keys_of_things: set[str] = set()
        self._warned: set[str] = set()  # topics
        self._tracker = None
        if is_built_in(self.analysis) and self.analysis.tracker is not None:
            self._tracker = self.analysis.start_tracker(self.values)
        for record in self.checkpoint.records():
            self._note(record)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if not self.measured:
            self.discard()
        self._stack.close()

    @property
    def measured(self) -> int:
        """How many frames have a result so far."""
        return self.checkpoint.count - len(self.skipped)

    @property
    def frame_columns(self) -> list[Column]:
        return self.analysis.frame_columns(self._keys)

    def measure(self, jobs: int = 1, scheduler: str | None = None, progress: bool = False) -> None:
        """All the frames that the checkpoint lacks."""
        from tqdm import tqdm

        done = self.checkpoint.count
        if done:
            _log.info("Resuming after the %d frames in %s.", done, self.checkpoint.path)
        lines = measure_frames(self.analyst, done, jobs, scheduler)
        bar = tqdm(
            lines,
            total=len(self.analyst.frames),
            initial=done,
            unit="frame",
            delay=1,
            mininterval=0.1 if sys.stderr.isatty() else 10.0,  # a log gets a line now and then
            disable=not progress,
        )
        with closing(lines), bar:
            self.checkpoint.extend(self._noting(bar))
        if not self.measured:
            raise InputError(self.skipped[0]["reason"])
        if self.skipped:
            total = self.checkpoint.count
            _log.warning("%d of %d frames are skipped.", len(self.skipped), total)
        if not is_built_in(self.analysis) and self.analysis.tracker is None:
            self._warn_of_empty_columns()

    def discard(self) -> None:
        """Delete the checkpoint, once the outputs are safe."""
        self.checkpoint.path.unlink(missing_ok=True)

    def records(self) -> Iterator[Record]:
        """Tracked, in order. They are read from disk each time, so memory stays flat."""
        if self._tracked.count == self.measured:
            return iter(self._tracked)
        tracker = self.analysis.start_tracker(self.values)
        return (tracker.update(r) for r in self.checkpoint.records() if "skipped" not in r)

    def texts(self) -> Iterator[str]:
        """Each of `records()` as the JSON that is written out."""
        if self._texts.count == self.measured:
            return iter(self._texts)
        return map(self._text_of, self.records())

    def _text_of(self, record: Record) -> str:
        return json.dumps(public(record, self.analysis))

    @cached_property
    def summary(self) -> Record:
        """What the analysis makes of the whole run, such as its "sites"."""
        if self.analysis.conclude is not None:
            return self.analysis.conclude(self)
        return self.analysis.summarise(self.records()) if self.analysis.summarise else {}

    def _noting(self, lines: Iterable[str]) -> Iterator[str]:
        warned = len(self.skipped)
        for line in lines:
            yield line
            self._note(json.loads(line))
            # Until a frame has worked, the fault may be the whole input's, and end the run.
            while self.measured and warned < min(len(self.skipped), _MOST_WARNINGS):
                _log.warning("A frame is skipped. %s", self.skipped[warned]["reason"])
                warned += 1

    def _note(self, record: Record) -> None:
        self.timed |= "time_ps" in record
        if "skipped" in record:
            self.skipped.append({"frame": record["frame"], "reason": record["skipped"]})
        else:
            self._keys |= dict.fromkeys(record)
            self._keys_of_things.update(*self.analysis.things_in(record))
            if self._tracker is not None:
                self._tracked.add(tracked := self._tracker.update(record))
                if self._as_json:
                    self._texts.add(self._text_of(tracked))
        self._warn(record.get("_warnings", {}))

    def _warn(self, warnings: dict[str, str]) -> None:
        """Once for each topic, whichever process or earlier run has measured the frame."""
        for topic, warning in warnings.items():
            if topic not in self._warned:
                self._warned.add(topic)
                _log.warning("%s", warning)

    def _warn_of_empty_columns(self) -> None:
        things = self.analysis.things
        empty = [column for column in self.analysis.columns if column.key not in self._keys]
        if things is not None and self._keys_of_things:
            empty += [column for column in things.columns if column.key not in self._keys_of_things]
        for column in empty:
            _log.warning(
                '%s has a column "%s", but gave no such key.', self.analysis.name, column.key
            )
