"""Gaussian's cube files: densities, potentials and orbitals."""

from pathlib import Path
from typing import IO

import numpy as np

from ..runtime.errors import InputError
from .grids import Map, check_size
from .streams import next_line, opened, text_values

BOHR = 0.529177210903  # Å


def read_cube(path: Path, columns: str | None) -> Map:
    """`columns` is the number of an orbital, where the file has several; else it is the first."""
    with opened(path) as stream:
        title = (next_line(stream) + next_line(stream)).lower()
        atom_count, *rest = _numbers(path, stream, "line 3", 4)
        axes = np.array([_numbers(path, stream, f"line {line}", 4)[:4] for line in (4, 5, 6)])
        shape = [abs(int(count)) for count in axes[:, 0]]
        check_size(path, shape)
        for atom in range(abs(int(atom_count))):
            _numbers(path, stream, f"line {7 + atom}", 4)
        # A negative count of atoms says that a list of orbitals follows them.
        if atom_count < 0:
            names = _orbitals(path, stream)
        else:
            to_each_point = int(min(max(rest[3], 1), 1000)) if len(rest) > 3 else 1
            names = [str(number + 1) for number in range(to_each_point)]
        name = columns or names[0]
        if name not in names:
            raise InputError(f'{path}: it has no map "{name}". Use one of: {", ".join(names)}.')
        values = text_values(path, stream, int(np.prod(shape)), names.index(name), len(names))
    unit = 1.0 if axes[0, 0] < 0 else BOHR  # a negative count of points says that lengths are in Å
    noun = "orbital" if atom_count < 0 else "value"
    return Map(
        values.reshape(shape),
        np.array(rest[:3]) * unit,
        axes[:, 1:] * unit,
        units="hartree/e" if "electrostatic potential" in title else "",
        source=f"{noun} {name}" + (f" of {', '.join(names)}" if len(names) > 1 else "")
        if atom_count < 0 or len(names) > 1
        else "",
        signed=True if atom_count < 0 else None,
    )


def _orbitals(path: Path, stream: IO[bytes]) -> list[str]:
    """Their count and then their numbers, ten to a line."""
    listed = _numbers(path, stream, "the list of orbitals", 2)
    while len(listed) <= listed[0]:
        listed += _numbers(path, stream, "the list of orbitals", 1)
    if len(listed) != listed[0] + 1:
        raise InputError(
            f"{path}: its atoms are not followed by a list of orbitals. Write it again."
        )
    return [str(int(number)) for number in listed[1:]]


def _numbers(path: Path, stream: IO[bytes], place: str, least: int) -> list[float]:
    try:
        numbers = [float(word) for word in next_line(stream).split()]
    except ValueError:
        numbers = []
    if len(numbers) < least or not np.isfinite(numbers).all():
        raise InputError(
            f"{path}: {place} should have {least} numbers, as in a cube file. Check its format."
        )
    return numbers
