"""From the command to the first picture: with caches warm, and in the first run ever."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import peer_pymol
from common import entry, row, runs, span

# Python keeps its byte code in any ordinary installation, and PyMOL's is there already.
_USUAL = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


def seconds(*arguments: str | Path, **settings: str) -> float:
    began = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    subprocess.run(command, env=_USUAL | settings, check=True, capture_output=True)
    return time.perf_counter() - began


def warm(folder: Path) -> None:
    picture = folder / "a.png"
    ours = "-m", "cavitas", "render", entry("1crn"), "--effects", "off", "-o", picture
    theirs = peer_pymol.__file__, entry("1crn"), picture
    pairs = np.array([(seconds(*ours), seconds(*theirs)) for _ in range(1 + 3 * len(runs()))])
    mine, peer = np.median(pairs[1:].reshape(-1, 3, 2), axis=1).T
    figures = f"{span(mine, 's')}; PyMOL {span(peer, 's')}"
    row("start to first picture, 1crn", figures, mine / peer, "≤ 2×")


def first_run(folder: Path, *source: Path) -> float:
    """With no kernel and no shader compiled."""
    empty = tempfile.mkdtemp(dir=folder)
    command: list[str | Path] = ["-m", "cavitas", "render", *source, "-o", folder / "a.png"]
    return seconds(*command, NUMBA_CACHE_DIR=empty, MESA_SHADER_CACHE_DIR=empty)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        warm(folder)
        demo = [first_run(folder) for _ in runs()]
        row("the first run ever, to the demo's picture", "", demo, "≤ 15 s")
        ribbons = [first_run(folder, entry("1crn")) for _ in runs()]
        row("the same, to 1crn's ribbons", span(ribbons, "s"))


if __name__ == "__main__":
    main()
