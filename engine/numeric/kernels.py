"""Compiling numba kernels and running them on every core.

Kernels release the GIL and are spread over a pool of ordinary threads. numba's own `parallel`
compiles several times slower, and its fallback threading layer aborts the process when two
threads call into it at once, which a viewer that builds in the background would do.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar, cast

import numba

from .compiling.compilers import compilers
from .compiling.jobs import Job, job_of, types_of
from .compiling.store import Store

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

_BLOCKS_PER_THREAD = 2
MOST_SIDE_BY_SIDE = 8  # tasks, each of which holds its own memory
_this_thread = threading.local()
called: list[Job] = []  # in this process, in order; `scripts/list_kernels.py` reads it


def kernel(function: F) -> F:
    """Compile `function` at its first call, or before, and keep the result on disk."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    if numba.config.DISABLE_JIT:
        return function
    compiled.store = compiled._cache = Store(function)
    load_or_compile = compiled._compile_for_args

    def first_call(*arguments: Any) -> Any:
        """numba calls this for each new list of argument types."""
        job = job_of(function, arguments) if function.__module__.startswith("cavitas.") else None
        if job is not None:
            called.append(job)
            if compiled.store.find(types_of(arguments)) is None:
                compilers().wait_for([job])
        return load_or_compile(*arguments)

    compiled._compile_for_args = first_call
    compiled._compilation_chain_init_hook = lambda: None  # a search for numba's extensions
    return cast(F, compiled)


def helper(function: F) -> F:
    """Compile a function that only kernels call, and that allocates no array.

    It is inlined by LLVM and counts no references, which would otherwise cost two atomic
    operations for each array in each call.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(F, numba.njit(error_model="numpy", forceinline=True, **options)(function))


def in_blocks(work: Callable[[int, int], T], count: int, smallest: int = 256) -> list[T]:
    """Call `work(start, stop)` on blocks that cover `range(count)`, in threads, in order."""
    blocks = max(1, min(usable_threads() * _BLOCKS_PER_THREAD, count // smallest))
    if blocks == 1 or usable_threads() == 1 or getattr(_this_thread, "is_pooled", False):
        return [work(0, count)]
    if compilers().progress() is not None:  # the pool's threads may all be waiting for a kernel
        return [work(0, count)]
    edges = [count * block // blocks for block in range(blocks + 1)]
    pool = _pool(os.getpid())
    return [job.result() for job in [pool.submit(work, *span) for span in pairwise(edges)]]


def side_by_side(tasks: Iterable[Callable[[], T]]) -> Iterator[Callable[[], T]]:
    """Run a few tasks ahead, a thread to each. For each, yield a call that gives its outcome.

    This suits tasks of which only a part could be spread by `in_blocks`.
    """
    ahead = min(usable_threads(), MOST_SIDE_BY_SIDE)
    if ahead == 1:
        yield from tasks
        return
    pending: deque[Future[T]] = deque()
    try:
        for task in tasks:
            pending.append(_pool(os.getpid()).submit(task))
            if len(pending) > ahead:
                yield pending.popleft().result
        while pending:
            yield pending.popleft().result
    finally:
        for future in pending:
            future.cancel()


def usable_threads() -> int:
    """The cores that this process may run on, unless NUMBA_NUM_THREADS says otherwise."""
    return int(numba.config.NUMBA_NUM_THREADS)


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool to a process: a forked child does not inherit its parent's threads."""
    return ThreadPoolExecutor(usable_threads(), f"kernel-{process}", _mark_as_pooled)


def _mark_as_pooled() -> None:
    """Such a thread does its own blocks, since it could wait for ever for the others."""
    _this_thread.is_pooled = True
