"""The cores and the memory that this process may use. A container or a batch job may limit both."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..numeric.kernels import usable_threads

_GROUPS = Path("/sys/fs/cgroup")
_OWN_GROUPS = Path("/proc/self/cgroup")
_MEMORY = Path("/proc/meminfo")
_TIMES = Path("/proc/stat")
_IDLE_COLUMN = 4  # of its first line
_ASSUMED_MEMORY = 4 * 2**30  # bytes, where the system does not say


def usable_cores() -> int:
    """Fewer than the threads, where only a share of the processors' time is granted."""
    shares = [quota / period for quota, period in _limits("", "cpu.max")]
    old = zip(_limits("cpu", "cpu.cfs_quota_us"), _limits("cpu", "cpu.cfs_period_us"), strict=False)
    shares += [quota / period for (quota,), (period,) in old if quota > 0]
    return min([usable_threads(), *map(math.ceil, shares)])


def usable_memory() -> int:
    """In bytes."""
    free = _ASSUMED_MEMORY
    with suppress(AttributeError, OSError, ValueError):
        free = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    with suppress(OSError, IndexError, ValueError):
        free = 1024 * int(_MEMORY.read_text().partition("MemAvailable:")[2].split()[0])
    limits = [*_limits("", "memory.max"), *_limits("memory", "memory.limit_in_bytes")]
    return min([free, *(limit for (limit,) in limits)])


def idle_seconds() -> float | None:
    """For which the machine's cores have had nothing to do, in all. Only Linux says."""
    with suppress(OSError, IndexError, ValueError):
        return int(_TIMES.read_text().split()[_IDLE_COLUMN]) / os.sysconf("SC_CLK_TCK") or None
    return None


def _limits(controller: str, name: str) -> Iterator[list[int]]:
    """A file's numbers, in each of Linux's control groups from this process's up to the root.

    Version 2 of the groups names no controller. Its "max" is no number, and no limit.
    """
    lines = []
    with suppress(OSError):
        lines = _OWN_GROUPS.read_text().splitlines()
    for line in lines:
        _, controllers, group = line.split(":", 2)
        if controller in controllers.split(","):
            own = Path(group.lstrip("/"))
            for folder in (own, *own.parents):
                with suppress(OSError, ValueError):
                    words = (_GROUPS / controller / folder / name).read_text().split()
                    yield list(map(int, words))
