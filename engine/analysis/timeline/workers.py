"""Running a `Recorder` in a process of its own, at low priority.

On a thread, an analysis written in Python would hold the interpreter's lock, and the window would
wait for it after every call into numpy or OpenGL.
"""

import logging
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any

from ...features.analyses import ANALYSES
from ...features.atoms import Moment, choose, moves
from ...features.registry import is_built_in
from ...runtime.errors import CavitasError
from ...runtime.processes import ONE_THREAD
from .records import Order, Recorder
from .scans import Batch, Row

_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import serve; serve()"
)
_NICENESS = 10
_LOW_PRIORITY = getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)  # Windows's niceness


class Worker:
    """An analysis that cannot be sent, as one that holds an open file, is measured here."""

    def __init__(self, order: Order) -> None:
        self._order = order
        self._process: subprocess.Popen[bytes] | None = None
        self._here: Recorder | None = None
        self._closed = False
        self._lock = threading.Lock()

    def measure(self, batch: Batch) -> Iterator[Row]:
        if self._process is None and self._here is None and not self._start():
            self._here = Recorder(self._order)
        if self._here is not None:
            yield from self._here.measure(batch)
            return
        try:
            self._send(batch)
            for _ in batch:
                if isinstance(answer := self._receive(), str):
                    raise CavitasError(answer)
                yield answer
        except (OSError, EOFError, ValueError) as error:
            raise CavitasError("The process that was measuring it has ended.") from error

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._process is not None:
                self._process.kill()
                with suppress(OSError), self._process:  # which closes its pipes, and waits
                    pass

    def _start(self) -> bool:
        """Whether the process has taken the order."""
        try:
            packed = _pack(self._order)
            with self._lock:
                if self._closed:
                    raise CavitasError("It was stopped.")
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _START],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env=os.environ | ONE_THREAD,
                    creationflags=_LOW_PRIORITY,
                )
            self._send(sys.path)
            self._send(packed)
            return bool(self._receive())
        except (OSError, EOFError, ImportError, TypeError, ValueError, pickle.PicklingError):
            if self._closed:
                raise
            return False

    def _send(self, message: object) -> None:
        assert self._process is not None and self._process.stdin is not None
        _write(self._process.stdin, message)

    def _receive(self) -> Any:
        assert self._process is not None and self._process.stdout is not None
        return pickle.load(self._process.stdout)


def _pack(order: Order) -> bytes:
    """A built-in analysis goes by its name, and a plugin's with its code."""
    if not moves(order.wanted):  # which spares the other process the import of MDAnalysis
        chosen = choose(Moment(order.name, order.topology, order.first), order.wanted)
        order = replace(order, wanted="all", allowed=order.allowed & chosen)
    if is_built_in(order.analysis):
        return pickle.dumps(vars(order) | {"analysis": order.analysis.name})
    import cloudpickle

    if (module := sys.modules.get(order.analysis.function.__module__)) is not None:
        cloudpickle.register_pickle_by_value(module)
    return bytes(cloudpickle.dumps(vars(order)))


def _write(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def serve() -> None:
    """The other process: answer each frame with its row, until the input ends."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    logging.disable()
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a plugin prints stays out of the answers
    settings = pickle.loads(pickle.load(sys.stdin.buffer))
    if isinstance(settings["analysis"], str):
        settings["analysis"] = ANALYSES.get(settings["analysis"])
    recorder = Recorder(Order(**settings))
    _write(answers, True)
    try:
        while True:
            batch = pickle.load(sys.stdin.buffer)
            for _, frame in batch:  # as the window has them, so that the same kernels serve
                frame.positions.setflags(write=False)
            for row in recorder.measure(batch):
                _write(answers, row)
    except CavitasError as error:
        _write(answers, str(error))
