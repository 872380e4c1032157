"""What the benchmarks share."""

import multiprocessing
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
SIZE = (1280, 720)
GPCR = "md/gpcr_ligand/top.pdb", "md/gpcr_ligand/traj.xtc"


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


def alone(work: Callable[..., T], *arguments: Any) -> T:
    """In a new process, with its own OpenGL context and its own peak of memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def peak_megabytes() -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM"))


def row(work: str, figures: str, value: float | None = None, target: str = "") -> None:
    """A line of a Markdown table. `target` is such as "≥ 5×" or "≤ 2 ms"."""
    result = ""
    if value is not None:
        sign, bound, *unit = target.replace("×", " ×").split()
        met = value >= float(bound) if sign == "≥" else value <= float(bound)
        amount = f"{value:.3g}" + ("×" if unit == ["×"] else f" {''.join(unit)}")
        result = amount if met else f"{amount}, **missed**"
    print(f"| {work} | {figures} | {result} | {target} |", flush=True)
