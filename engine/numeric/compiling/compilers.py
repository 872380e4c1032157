"""The queue of kernels to compile, and the processes that work through it."""

import atexit
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba

from ...runtime.processes import can_start_python
from .jobs import Job, kernel_and_types
from .listing import stage_around, stages
from .store import writable_folder

_MOST_WORKERS = 6  # each takes 300 MB, and with more the longest kernel alone sets the time
_LINGER = 10.0  # seconds for which a worker with no job is kept
_GLANCE = 0.05  # seconds between calls of `meanwhile`


class Compilers:
    """Kernels that somebody waits for go first, then their stages, and then all the rest."""

    def __init__(self) -> None:
        self.meanwhile: Callable[[], None] | None = None  # called while the main thread waits
        self._changed = threading.Condition()
        self._queue: list[Job] = []
        self._taken: set[Job] = set()
        self._done: set[Job] = set()
        self._wanted: set[Job] = set()
        self._workers: dict[int, subprocess.Popen[str] | None] = {}
        self._are_usable = can_start_python()
        self._have_begun = False
        self._have_told = False
        atexit.register(self._stop, os.getpid())

    def wait_for(self, jobs: list[Job]) -> None:
        """Return once they have been tried. What is still not stored is the caller's to compile."""
        _give_up_if_abandoned()
        if not jobs or not self._can_help():
            return
        self._begin(wanted=[*jobs, *stage_around(jobs[0])])
        while True:
            with self._changed:
                is_over = self._changed.wait_for(
                    lambda: self._done.issuperset(jobs) or not self._are_usable, _GLANCE
                )
            _give_up_if_abandoned()
            if is_over:
                return
            if self.meanwhile is not None and threading.current_thread() is threading.main_thread():
                self.meanwhile()

    def prepare(self, stage: str) -> None:
        """Wait until the stage is compiled."""
        self.wait_for([job for job in stages()[stage] if self._is_missing(job)])

    def is_ready(self, stage: str) -> bool:
        """Whether `prepare` would return at once."""
        return not any(map(self._is_missing, stages()[stage])) or not self._can_help()

    def prepare_the_rest(self) -> None:
        """Start on whatever is missing, without waiting for it."""
        listed = [job for jobs in stages().values() for job in jobs]
        if any(map(self._is_missing, listed)) and self._can_help():
            self._begin(wanted=[])

    def progress(self) -> float | None:
        """From 0 to 1, of the stages that are wanted now; None if there are none."""
        with self._changed:
            if not self._are_usable or self._wanted <= self._done:
                return None
            return len(self._wanted & self._done) / len(self._wanted)

    def _can_help(self) -> bool:
        return self._are_usable and writable_folder() is not None

    def _is_missing(self, job: Job) -> bool:
        if job in self._done:
            return False
        try:
            kernel, types = kernel_and_types(job)
        except (ImportError, AttributeError, TypeError):  # the list is older than the source
            return False
        if hasattr(kernel, "store") and kernel.store.find(types) is None:
            return True
        with self._changed:
            self._done.add(job)
        return False

    def _begin(self, wanted: list[Job]) -> None:
        with self._changed:
            if not self._have_begun:
                self._have_begun = True
                self._queue = [job for jobs in stages().values() for job in jobs]
            if wanted and not self._have_told and self.meanwhile is None:  # a window has its bar
                self._have_told = True
                logging.getLogger("cavitas").info("Compiling kernels. Later runs start at once.")
            if self._wanted <= self._done:  # a new wait, whose progress starts from nothing
                self._wanted.clear()
            self._wanted.update(set(wanted) - self._done)
            self._queue = self._untried([*wanted, *self._queue])
            for number in range(min(numba.config.NUMBA_NUM_THREADS, _MOST_WORKERS)):
                if number not in self._workers and self._may_work(number):
                    self._workers[number] = None
                    threading.Thread(target=self._serve, args=[number], daemon=True).start()
            self._changed.notify_all()

    def _untried(self, jobs: Iterable[Job]) -> list[Job]:
        tried = self._taken | self._done
        return [job for job in dict.fromkeys(jobs) if job not in tried]

    def _may_work(self, number: int) -> bool:
        """When nothing is wanted, half of the cores are left to the user."""
        is_urgent = not self._wanted <= self._done
        return bool(self._queue) and (is_urgent or number % 2 == 0)

    def _serve(self, number: int) -> None:
        try:
            with _start_worker() as worker:
                assert worker.stdin is not None and worker.stdout is not None
                self._workers[number] = worker
                while (job := self._next_job(number)) is not None:
                    print(job, file=worker.stdin, flush=True)
                    if f"{job}\n" not in worker.stdout:  # Python's start-up may print lines too
                        raise BrokenPipeError
                    with self._changed:
                        self._done.add(job)
                        self._changed.notify_all()
        except OSError:  # it would not start, or has died
            with self._changed:
                self._are_usable = False
                self._changed.notify_all()

    def _next_job(self, number: int) -> Job | None:
        with self._changed:
            if not self._changed.wait_for(lambda: self._may_work(number), _LINGER):
                del self._workers[number]
                return None
            job = self._queue.pop(0)
            self._taken.add(job)
            return job

    def _stop(self, owner: int) -> None:
        if os.getpid() != owner:  # a forked child
            return
        self._are_usable = False
        for worker in filter(None, list(self._workers.values())):
            with suppress(OSError):
                worker.kill()


def compilers() -> Compilers:
    """One to a process: a forked child does not inherit its parent's threads."""
    with _making:
        return _compilers(os.getpid())


_making = threading.Lock()


@cache
def _compilers(process: int) -> Compilers:
    return Compilers()


def _give_up_if_abandoned() -> None:
    """End a thread whose work nobody will collect, since the program is ending.

    One of the kernels' pool would hold up the exit until all its kernels were compiled. A daemon
    would start compiling by itself, with LLVM being taken down around it.
    """
    thread = threading.current_thread()
    is_ending = getattr(threading, "_SHUTTING_DOWN", False)
    if is_ending and (thread.daemon or thread.name.startswith("kernel-")):
        raise SystemExit


def _start_worker() -> "subprocess.Popen[str]":
    package_home = str(Path(str(sys.modules["cavitas"].__file__)).parents[1])
    settings = {
        "PYTHONPATH": os.pathsep.join([package_home, *filter(None, map(str, sys.path))]),
        "NUMBA_CACHE_DIR": numba.config.CACHE_DIR,
        "OPENBLAS_NUM_THREADS": "1",
    }
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | settings,
        text=True,
        errors="replace",
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
