"""How long a map of 256³ points takes to read and to contour, and to hold up the window."""

import statistics
import tempfile
import time
from pathlib import Path

import mrcfile
import numpy as np
from scipy.ndimage import gaussian_filter

from cavitas import Viewer, read_map
from cavitas.components import Contours, Session
from cavitas.engine.core import KeyPress, Phase

SIDE = 256
PRESSES = 10


def write_particle(path: Path) -> None:
    """A ball of smooth noise, which has about as many triangles as a protein at 4 Å."""
    noise = np.random.default_rng(0).standard_normal((SIDE,) * 3, np.float32)
    x, y, z = (axis - SIDE / 2 for axis in np.ogrid[:SIDE, :SIDE, :SIDE])
    values = np.abs(gaussian_filter(noise, 2.0)) * (x**2 + y**2 + z**2 < (SIDE / 4) ** 2)
    mrcfile.write(path, values.astype(np.float32), voxel_size=1.0)


def follow_key(viewer: Viewer, key: str) -> tuple[float, float]:
    """The seconds until the new contour is ready to draw, and those of the longest step."""
    before = viewer.world.query(Contours)
    inputs = [KeyPress(key)]
    longest = 0.0
    start = time.perf_counter()
    while viewer.world.query(Contours) == before:
        step_start = time.perf_counter()
        viewer.app.step(0, inputs, last=Phase.PREPARE)
        longest = max(longest, time.perf_counter() - step_start)
        inputs = []
        time.sleep(0.008)
    return time.perf_counter() - start, longest


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "particle.mrc"
        write_particle(path)
        start = time.perf_counter()
        read_map(path)
        print(f"reading             {1000 * (time.perf_counter() - start):.0f} ms")
        with Viewer(path, _interactive=True) as viewer:
            while not viewer.world.query(Contours) or viewer.world.resource(Session).tasks:
                viewer.step()
                time.sleep(0.02)
            waits = []
            steps = []
            frames = []
            for press in range(PRESSES):
                waited, longest = follow_key(viewer, "+-"[press % 2])
                start = time.perf_counter()
                viewer.image()
                frames.append(time.perf_counter() - start)
                waits.append(waited)
                steps.append(longest)
            ((_, contours),) = viewer.world.query(Contours)
    print(f"triangles           {len(contours.meshes[0].triangles):,}")
    for label, seconds in (("key to contour", waits), ("longest step", steps), ("drawing", frames)):
        print(f"{label:20}{1000 * statistics.median(seconds):.0f} ms")


if __name__ == "__main__":
    main()
