"""What the benchmarks share."""

import statistics
import time
from collections.abc import Callable
from pathlib import Path

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
SIZE = (1280, 720)


def data(name: str) -> Path:
    if not (DATA / name).exists():
        raise SystemExit(f"This benchmark needs the reference file ../shared/data/{name}.")
    return DATA / name


def median_seconds(work: Callable[[], object], count: int) -> float:
    """After one call that is not timed."""
    times = []
    for _ in range(count + 1):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def verdict(label: str, ratio: float, target: float, at_most: bool = False) -> bool:
    met = ratio <= target if at_most else ratio >= target
    bound = "at most" if at_most else "at least"
    print(f"{label}: {ratio:.2f}× ({bound} {target:g}×: {'met' if met else 'MISSED'})")
    return met
