"""A run's finished frames on disk, a line of JSON each, so that it can resume.

The first line says which run it is. Each later line is one frame's record, before tracking.
"""

import hashlib
import json
import marshal
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ..features.analyses import ANALYSES, Record, values_of
from ..features.registry import is_built_in
from ..runtime.errors import InputError
from .analyst import Analyst
from .migrations import upgrade

FORMAT = 2
_ROUNDING = 1e-6  # of a number


class Checkpoint:
    """It is locked against a second run until it is closed."""

    def __init__(self, path: Path, analyst: Analyst) -> None:
        """Take up what the same run left at `path`, up to a line that was cut short."""
        self.path = path
        self.count = 0
        self._lock = FileLock(f"{path}.lock")
        try:
            self._lock.acquire(timeout=0)
        except Timeout as error:
            raise InputError(
                f"{path} is in use by another run. Wait for that, or give this one another output."
            ) from error
        except NotImplementedError:  # a file system without locks, as on some clusters
            pass
        except OSError as error:
            raise self._unwritable(error) from error
        try:
            self._take_up(analyst)
        except BaseException:
            self.close()
            raise

    def extend(self, lines: Iterable[str]) -> None:
        for line in lines:
            try:
                with self.path.open("a", encoding="ascii", newline="\n") as file:
                    file.write(line + "\n")
            except OSError as error:
                raise self._unwritable(error) from error
            self.count += 1

    def records(self) -> Iterator[Record]:
        with self.path.open("rb") as file:
            file.readline()
            for _ in range(self.count):
                if (record := _parse(file.readline())) is None:
                    raise InputError(f"{self.path} was changed during the run. Run it again.")
                yield record

    def close(self) -> None:
        self._lock.release()
        with suppress(OSError):
            Path(self._lock.lock_file).unlink()

    def _take_up(self, analyst: Analyst) -> None:
        run = _describe(analyst)
        header = (json.dumps(run) + "\n").encode()
        try:
            upgrade(self.path, run, analyst)
            with self.path.open("a+b") as file:
                file.seek(0)
                if not header.startswith(found := file.readline()):
                    raise InputError(
                        f"{self.path} holds an unfinished run on other files or settings. "
                        "Repeat that run's command to finish it, or delete the file."
                    )
                end = len(found) if found == header else 0
                last = None
                for frame, line in zip(analyst.frames, file, strict=False):
                    if (record := _parse(line)) is None or record.get("frame") != frame:
                        break
                    self.count += 1
                    end += len(line)
                    last = last if "skipped" in record else record
                if last is not None and not _measures_alike(last, analyst):
                    raise InputError(
                        f"{self.path} holds a run on other coordinates or by other code: "
                        f"frame {last['frame']} now measures otherwise. Delete it to start afresh."
                    )
                file.truncate(end)
                file.write(b"" if end else header)
        except OSError as error:
            raise self._unwritable(error) from error

    def _unwritable(self, error: OSError) -> InputError:
        return InputError(f"{self.path}: cannot be written: {error.strerror or error}.")


def _describe(analyst: Analyst) -> dict[str, Any]:
    """All that a frame's record depends on."""
    job = analyst.job
    spec = job.molecule
    run = {
        "journal": FORMAT,
        "analysis": job.analysis.name,
        "code": None if is_built_in(job.analysis) else _code_digest(job.analysis.function),
        "files": [(file.name, _age(file)) for file in job.files],
        "parameters": values_of(job.analysis.parameters, job.values),
        "select": job.select,
        "group": None if job.group is None else _digest(job.group.atoms.indices.tobytes()),
        "whole": spec.whole,
        "subset": spec.subset,
        "assembly": spec.assembly,
        "align": spec.align,
        "radii": spec.radii if isinstance(spec.radii, str) else None,
        "frames": (analyst.frames.start, analyst.frames.stop, analyst.frames.step),
    }
    return dict(json.loads(json.dumps(run, default=str)))


def _measures_alike(old: Record, analyst: Analyst) -> bool:
    """Files vouch for a run from the command line. A Universe or a script's variables cannot."""
    analysis = analyst.job.analysis
    from_files = is_built_in(analysis) or ANALYSES.plugin_of(analysis) is not None
    if analyst.job.group is None and from_files:
        return True
    new = json.loads(analysis.line(analyst.measure(old["frame"]), None))
    unsteady = dict.fromkeys(("_overlap", "_warnings", "build_ms"))
    return _alike(new | unsteady, old | unsteady)


def _alike(new: Any, old: Any) -> bool:
    """Apart from rounding, which differs between machines and between versions."""
    if isinstance(new, dict) and isinstance(old, dict):
        return new.keys() == old.keys() and all(_alike(new[key], old[key]) for key in new)
    if isinstance(new, list) and isinstance(old, list):
        return len(new) == len(old) and all(map(_alike, new, old))
    if isinstance(new, float) and isinstance(old, float):
        return math.isclose(new, old, rel_tol=_ROUNDING) or (math.isnan(new) and math.isnan(old))
    return bool(new == old)


def _code_digest(function: Any) -> str:
    """So that the frames of an edited plugin are not mixed with those of its earlier self."""
    file = Path(function.__code__.co_filename)
    return _digest(file.read_bytes() if file.is_file() else marshal.dumps(function.__code__))


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _age(file: Path) -> tuple[int, int] | None:
    """None for an entry's id."""
    return (file.stat().st_size, file.stat().st_mtime_ns) if file.exists() else None


def _parse(line: bytes) -> Record | None:
    try:
        record = json.loads(line)
    except ValueError:
        return None
    return record if isinstance(record, dict) and line.endswith(b"\n") else None
