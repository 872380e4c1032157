"""Writing a map as CCP4/MRC or OpenDX, so that every reader puts it in the same place."""

import os
import re
from pathlib import Path

import numpy as np

from ..runtime.errors import InputError
from ..runtime.files import check_writable, replacing
from .grids import Map

WRITTEN_SUFFIXES = (".ccp4", ".mrc", ".map", ".dx")
_ON_THE_LATTICE = 1e-6  # of a step

_DX_HEAD = """\
# {title}
object 1 class gridpositions counts {counts}
origin {origin}
delta {steps[0]}
delta {steps[1]}
delta {steps[2]}
object 2 class gridconnections counts {counts}
object 3 class array type double rank 0 items {items} data follows
"""
_DX_TAIL = """\
attribute "dep" string "positions"
object "map" class field
component "positions" value 1
component "connections" value 2
component "data" value 3
"""


def write_map(path: str | os.PathLike[str], grid: Map) -> None:
    """The suffix chooses the format. The map's source and units go into the file's title."""
    path = Path(path)
    check_writable(path, *WRITTEN_SUFFIXES)
    words = ["Cavitas", grid.units and f"units: {grid.units}", grid.source]  # the end may be cut
    title = "; ".join(filter(None, words)).replace("Å", "A").replace("³", "^3")
    title = title.encode("ascii", "replace").decode()
    if path.suffix.lower() == ".dx":
        _write_dx(path, grid, title)
    else:
        _write_mrc(path, grid, title)


def units_in(title: str) -> str:
    """Those that `write_map` gave it; none if another program wrote it."""
    found = re.search(r"Cavitas; units: ([^;\n\0]+)", title)
    return found[1].strip().replace("A^3", "Å³") if found else ""


def _write_mrc(path: Path, grid: Map, title: str) -> None:
    """It is placed by its start alone: gemmi ignores an origin, and others add it to the start."""
    import mrcfile

    spacing = np.diagonal(grid.steps)
    upright = np.array_equal(grid.steps, np.diag(spacing)) and (spacing > 0).all()
    start = grid.indices(np.zeros(3)) * -1
    if not upright or np.abs(start - start.round()).max() > _ON_THE_LATTICE:
        raise InputError(
            f"{path}: this grid is skew, or starts between whole steps from 0,0,0, so programs "
            "would place it differently. Write it as .dx."
        )
    with replacing(path) as scratch, mrcfile.new(scratch) as file:
        file.set_data(np.ascontiguousarray(grid.values.T, np.float32))
        file.voxel_size = tuple(spacing)
        file.nstart = tuple(start.round().astype(int))
        file.header.label[0] = title[:80].ljust(80)  # in place of a label with the time


def _write_dx(path: Path, grid: Map, title: str) -> None:
    """Laid out as APBS does, three values to a line, since PyMOL reads little else."""

    def triple(numbers: np.ndarray) -> str:
        return " ".join(f"{number:.10g}" for number in numbers)

    values = grid.values.reshape(-1)
    head = _DX_HEAD.format(
        title=title,
        counts=triple(np.array(grid.values.shape)),
        origin=triple(grid.origin),
        steps=[triple(step) for step in grid.steps],
        items=len(values),
    )
    lines = 4096  # at a time
    with replacing(path) as scratch, scratch.open("w", encoding="ascii", newline="\n") as out:
        out.write(head)
        for first in range(0, len(values), 3 * lines):
            part = tuple(values[first : first + 3 * lines].tolist())
            whole, rest = divmod(len(part), 3)
            last = " ".join(["%.7g"] * rest) + "\n" * bool(rest)
            out.write(("%.7g %.7g %.7g\n" * whole + last) % part)
        out.write(_DX_TAIL)
