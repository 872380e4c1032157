"""A process that compiles kernels into the store. It echoes each line, a job, when it is done."""

import gc
import os
import signal
import sys
from contextlib import ExitStack, suppress

import numba
from filelock import FileLock
from numba.core.registry import cpu_target

from . import shortcuts
from .jobs import Job, kernel_and_types
from .store import Store, writable_folder

_LONGEST_WAIT = 60  # seconds, for another process that is compiling the same kernel


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends it
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # for whatever an import may print
    gc.disable()  # nearly all that numba makes stays alive, so searching it is a waste
    cpu_target.target_context.refresh()
    shortcuts.take()
    # A kernel that another one calls is compiled as a part of that, and cannot stand alone.
    Store.is_used = False
    for line in sys.stdin:
        with suppress(Exception):  # whoever calls the kernel compiles it then, and hears the fault
            _compile(Job(line.strip()))
        print(f"\n{line.strip()}", file=answers, flush=True)


def _compile(job: Job) -> None:
    kernel, types = kernel_and_types(job)
    store = kernel.store
    if store.find(types) is not None or (folder := writable_folder()) is None:
        return
    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):  # a lock only saves work
            held.enter_context(FileLock(folder / f"{store.name}.lock", _LONGEST_WAIT))
        if store.find(types) is None:
            shortcuts.aim_at(kernel.py_func)
            alone = numba.jit(**kernel.targetoptions)(kernel.py_func)
            alone.compile(types)
            store.save(types, alone.overloads[types])


if __name__ == "__main__":
    main()
