"""Using all of one machine's cores, with no Dask.

A run starts on threads, which cost nothing to start. But a part of each frame is Python, which only
one thread can run at a time. So a long run that leaves cores idle moves on to a process to a core.
"""

import logging
import time
from collections import deque
from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from queue import SimpleQueue

from ..features.registry import is_built_in
from ..runtime.errors import InputError
from ..runtime.processes import ONE_THREAD, Child, can_start_python, pack_call
from .analyst import Analyst
from .blocks import measure_block, pack_job, spans_of
from .machine import idle_seconds, usable_cores, usable_memory

_WARM_UP = 10  # frames that are not timed, since they may wait for kernels
_TRIAL = 2.0  # seconds for which the threads are timed
_WORTH_STARTING = 15.0  # seconds that the rest would take on threads
_LEAST_GAIN = 1.3  # the processes, over the cores that the threads keep busy
_BYTES_TO_START = 300 * 2**20  # of a process
_BYTES_TO_READ = 1000  # for each atom of the molecule
_BYTES_TO_MEASURE = 4000  # for each atom that is measured
_SETTINGS = ONE_THREAD | {"PYTHONWARNINGS": "ignore"}
_log = logging.getLogger("cavitas")


def on_this_machine(analyst: Analyst, start: int) -> Generator[str, None, None]:
    """The lines of the analyst's `frames[start:]`. If a process fails, the threads finish them."""
    with ExitStack() as stack:
        trial = _Trial(analyst, start)
        team = None
        with closing(analyst.lines(start)) as lines:
            for line in lines:
                yield line
                start += 1
                if team is None and (count := trial.processes_wanted(start)):
                    with suppress(InputError, OSError):  # the job cannot be sent
                        team = stack.enter_context(closing(_Team(analyst, count)))
                if team is not None and team.is_ready():
                    break
            else:
                return
        try:
            for line in team.lines(start):
                yield line
                start += 1
        except (ChildProcessError, InputError, MemoryError) as error:
            _log.warning("The run goes on in one process, since another failed: %s", error)
    yield from analyst.lines(start)


class _Trial:
    """Times the threads for a while, and then says once whether processes would do better."""

    def __init__(self, analyst: Analyst, start: int) -> None:
        self._analyst = analyst
        self._first = start + _WARM_UP
        self._wall = 0.0
        self._processor = 0.0
        self._idle: float | None = None
        self._is_over = False

    def processes_wanted(self, done: int) -> int:
        if done == self._first:
            self._wall = time.perf_counter()
            self._processor = time.process_time()
            self._idle = idle_seconds()
        elapsed = time.perf_counter() - self._wall
        if self._is_over or done < self._first + _WARM_UP or elapsed < _TRIAL:
            return 0
        self._is_over = True
        busy = (time.process_time() - self._processor) / elapsed
        left = elapsed * (len(self._analyst.frames) - done) / (done - self._first)
        count = _most_processes(self._analyst) if left >= _WORTH_STARTING else 0
        if self._idle is not None and (idle := idle_seconds()) is not None:
            count = min(count, round(busy + (idle - self._idle) / elapsed))  # others use the rest
        return count if count > 1 and count >= _LEAST_GAIN * busy else 0


def _most_processes(analyst: Analyst) -> int:
    """None for a plugin, which may keep things between frames, or for input that is in no file."""
    job = analyst.job
    if not is_built_in(job.analysis) or not job.analysis.is_thread_safe(job.values):
        return 0
    if not can_start_python():
        return 0
    if analyst.molecule.frames.live or analyst.job_on_files() is None:
        return 0
    each = _BYTES_TO_START + _BYTES_TO_MEASURE * analyst.size
    each += _BYTES_TO_READ * analyst.molecule.topology.atom_count
    return min(usable_cores(), usable_memory() // 2 // each)


class _Team:
    """The processes open the files in the background, while the threads go on."""

    def __init__(self, analyst: Analyst, count: int) -> None:
        self._frames = analyst.frames
        self._packed = pack_job(analyst.job_on_files() or analyst.job)
        self._children: list[Child] = []
        self._is_closed = False
        self._idle: SimpleQueue[Child] = SimpleQueue()
        self._waiters = ThreadPoolExecutor(count, "process")
        self._opening = [self._waiters.submit(self._open) for _ in range(count)]

    def is_ready(self) -> bool:
        return all(each.done() and each.exception() is None for each in self._opening)

    def lines(self, start: int) -> Generator[str, None, None]:
        """Few blocks are under way at once, so that lines do not pile up."""
        count = len(self._children)
        pending: deque[Future[list[str]]] = deque()
        for span in spans_of(start, len(self._frames), count):
            pending.append(self._waiters.submit(self._measure, *span))
            if len(pending) > 2 * count:
                yield from pending.popleft().result()
        while pending:
            yield from pending.popleft().result()

    def close(self) -> None:
        self._is_closed = True
        self._waiters.shutdown(wait=False, cancel_futures=True)
        for child in self._children:
            child.kill()
        self._waiters.shutdown()
        for child in self._children:
            child.end()

    def _open(self) -> None:
        child = Child(_SETTINGS)
        self._children.append(child)
        if self._is_closed:  # while this one was starting
            child.kill()
        child.ask(pack_call(logging.disable))  # this process has given the input's warnings
        self._ask(child, 0, 1)
        self._idle.put(child)

    def _measure(self, start: int, stop: int) -> list[str]:
        child = self._idle.get()
        try:
            return self._ask(child, start, stop)
        finally:
            self._idle.put(child)

    def _ask(self, child: Child, start: int, stop: int) -> list[str]:
        lines, error = child.ask(
            pack_call(measure_block, "local", self._packed, self._frames, start, stop)
        )
        if error is not None:
            raise error
        return list(lines)
