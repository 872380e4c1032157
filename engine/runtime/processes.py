"""Calling functions on the main thread of another process."""

import _thread
import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
_START = (
    "import os, pickle, signal, sys; "
    "signal.signal(signal.SIGINT, signal.SIG_IGN); "  # Ctrl-C is for the parent to act on
    "questions = os.fdopen(os.dup(0), 'rb'); "
    "sys.path[:] = pickle.load(questions); "
    f"from {__name__} import serve; serve(questions)"
)
_PATIENCE = 1  # seconds for a child to end by itself

_children: dict[str, "Child"] = {}  # at most one, by its run
_one_at_a_time = threading.Lock()


def can_start_python() -> bool:
    """In a program that has Python built in, `sys.executable` would start that program."""
    return Path(sys.executable or "").name.lower().startswith("python")


def pack_call(function: Callable[..., Any], *arguments: Any) -> bytes:
    """For `on_main_thread`. The process that hands it on need not import what it names."""
    return pickle.dumps((function, arguments))


def on_main_thread(run: str, call: bytes) -> Any:
    """Return or raise what the call does in a child process.

    If that dies, the call is made once more in a new one; then ChildProcessError is raised.
    The calls of one run share a child, and so its modules' state. It ends when another run starts,
    or this process ends. `multiprocessing` cannot serve, since it gives Dask's workers no children.
    """
    with _one_at_a_time:
        try:
            result, error = _ask_child(run, call)
        except ChildProcessError:
            result, error = _ask_child(run, call)
    if error is not None:
        raise error
    return result


def _ask_child(run: str, call: bytes) -> Any:
    if run not in _children:
        _end_child()
        _children[run] = Child()
    try:
        return _children[run].ask(call)
    except ChildProcessError:
        _end_child()
        raise


@atexit.register
def _end_child() -> None:
    while _children:
        _children.popitem()[1].end()


class Child:
    def __init__(self, settings: Mapping[str, str] | None = None) -> None:
        """`settings` are added to its environment."""
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **(settings or {})},
        )
        assert self._process.stdin is not None and self._process.stdout is not None
        self._questions = self._process.stdin
        self._answers = self._process.stdout
        _send(self._questions, sys.path)

    def ask(self, call: bytes) -> Any:
        try:
            _send(self._questions, call)
            return pickle.load(self._answers)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            self.end()
            status = self._process.returncode
            raise ChildProcessError(f"a process ended with status {status}") from error

    def kill(self) -> None:
        self._process.kill()

    def end(self) -> None:
        with suppress(OSError):
            self._questions.close()
        try:
            self._process.wait(_PATIENCE)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._answers.close()


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def serve(questions: IO[bytes]) -> None:
    """The other process: answer calls until its input ends."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    # On Windows, loading a library hangs while a thread waits on the standard input.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a plugin prints stays out of the answers
    calls: SimpleQueue[bytes | None] = SimpleQueue()
    threading.Thread(target=_listen, args=(questions, calls), daemon=True).start()
    while (call := calls.get()) is not None:
        try:
            function, arguments = pickle.loads(call)
            answer: tuple[Any, Exception | None] = (function(*arguments), None)
        except Exception as error:
            answer = (None, _portable(error))
        try:
            _send(answers, answer)
        except OSError:  # the parent has gone
            with suppress(OSError):
                answers.close()
            return


def _listen(questions: IO[bytes], calls: SimpleQueue[bytes | None]) -> None:
    """Pass the calls on. Once the parent has gone, stop the one under way, which may be long."""
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        while True:
            calls.put(pickle.load(questions))
    calls.put(None)
    main = threading.main_thread()
    time.sleep(_PATIENCE / 2)
    if main.is_alive():
        _thread.interrupt_main(signal.SIGTERM)  # so that it removes its temporary files
    time.sleep(_PATIENCE)
    if main.is_alive():
        os._exit(1)


def _portable(error: Exception) -> Exception:
    """With its traceback as a note, and as a plain error if it would not survive pickling."""
    note = "".join(traceback.format_exception(error))
    try:
        copy: Exception = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = RuntimeError(f"{type(error).__name__}: {error}")
    copy.add_note(note)
    return copy
