"""What the Coulomb potential adds to a frame of playback. Run it alone: it prints its rows.

It gives processor time, summed over all threads.
"""

import logging
import time
from functools import partial
from pathlib import Path

import numpy as np
from common import SIZE, entry, in_turns, ms, receptor, row

from cavitas import Coordinates, Representation, Viewer


def frame_seconds(file: Path, color: str, frames: int) -> float:
    """The atoms move a little in each frame, so that all is built and drawn anew."""
    logging.getLogger("cavitas").setLevel(logging.ERROR)
    with Viewer(file, size=SIZE, style="surface") as viewer:
        viewer.world.query(Representation)[0][1].color = color
        viewer.image()
        first = viewer.world.query(Coordinates)[0][1].positions
        times = []
        for frame in range(1, frames + 1):
            viewer.push(first + 0.01 * frame)
            start = time.process_time()
            viewer.step()
            viewer.image()
            times.append(time.process_time() - start)
    return float(np.median(times))


def main() -> None:
    for name, file, frames in (("gpcr_ligand", receptor()[0], 9), ("1aon", entry("1aon"), 3)):
        plain, colored = in_turns(
            *(partial(frame_seconds, file, color, frames) for color in ("chain", "coulombic"))
        )
        row(f"A frame of the surface of {name}", f"{ms(colored)}; by chain {ms(plain)}")


if __name__ == "__main__":
    main()
