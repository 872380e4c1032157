"""Print the tables of docs/performance.md, with the peers measured in the same run.

    python benchmarks/run.py                  # all but maps, electrostatics and steadiness
    python benchmarks/run.py glass --runs 5   # one part

Entries come by their ids through the download cache, and the receptor with ProLIF.
"""

import argparse
import importlib
import os
import sys
import time
from pathlib import Path

from common import alone, runs

PARTS = {  # each one's module and function
    "glass": ("drawing", "glass"),
    "film": ("drawing", "film"),
    "opaque": ("drawing", "opaque"),
    "scaling": ("drawing", "scaling"),
    "virus": ("drawing", "virus"),
    "starting": ("starting", "main"),
    "surface": ("surface", "main"),
    "contacts": ("contacts", "main"),
    "pockets": ("pockets", "main"),
    "tunnels": ("tunnels", "main"),
    "memory": ("memory", "main"),
    "maps": ("maps", "main"),
    "electrostatics": ("electrostatics", "main"),
    "steadiness": ("steadiness", "main"),
}
_ON_REQUEST = {"maps", "electrostatics", "steadiness"}  # their figures are on their own pages


def renderer() -> str:
    from cavitas.engine.gpu import headless

    return headless().renderer


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--runs", type=int, default=len(runs()), help="that a range is taken over")
    parser.add_argument("--no-virus", action="store_true", help="skip it: PyMOL needs 9 GB")
    parser.add_argument(
        "--caver",
        nargs=2,
        type=Path,
        default=(),
        metavar=("STRUCTURE", "TRAJECTORY"),
        help="the 50 snapshots of DhaA in CAVER's guided example, for the row beside CAVER",
    )
    options = parser.parse_args()
    if unknown := [part for part in options.parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]}. Choose from {', '.join(PARTS)}.")
    if options.runs < 1:
        parser.error("--runs must be at least 1.")
    return options


def main() -> None:
    options = parse()
    os.environ["CAVITAS_BENCHMARK_RUNS"] = str(options.runs)
    skipped = _ON_REQUEST | ({"virus"} if options.no_virus else set())
    print(f"{alone(renderer)}, {os.cpu_count()} cores; ranges are over {options.runs} runs\n")
    print("| work | measured | result | target |\n| --- | --- | --- | --- |", flush=True)
    for part in options.parts or [part for part in PARTS if part not in skipped]:
        module, name = PARTS[part]
        measure = getattr(importlib.import_module(module), name)
        start = time.perf_counter()
        measure(*[options.caver] if part == "tunnels" else ())
        print(f"({part} took {time.perf_counter() - start:.0f} s)", file=sys.stderr)


if __name__ == "__main__":
    main()
