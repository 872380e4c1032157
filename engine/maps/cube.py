"""Gaussian's cube files: densities, potentials and orbitals."""

from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from ..molecule.formats.cube import BOHR
from ..numeric.arrays import Doubles
from ..runtime.errors import InputError
from .grids import Map, check_size
from .streams import next_line, opened, text_values


class _Head(NamedTuple):
    title: str
    atom_count: int  # negative if a list of orbitals follows the atoms
    values_to_point: int
    shape: list[int]
    origin: Doubles  # Å
    steps: Doubles


def read_cube(path: Path, columns: str | None) -> Map:
    """`columns` is the number of an orbital, where the file has several; else it is the first."""
    with opened(path) as stream:
        head = _head(path, stream)
        for atom in range(abs(head.atom_count)):
            _numbers(path, stream, f"line {7 + atom}", 4)
        is_orbital = head.atom_count < 0
        counted = [str(number + 1) for number in range(head.values_to_point)]
        names = _orbitals(path, stream) if is_orbital else counted
        name = columns or names[0]
        if name not in names:
            raise InputError(f'{path}: it has no map "{name}". Use one of: {", ".join(names)}.')
        values = text_values(path, stream, int(np.prod(head.shape)), names.index(name), len(names))
    source = f"orbital {name}" if is_orbital else ""
    if len(names) > 1:
        source = f"{source or f'value {name}'} of {', '.join(names)}"
    is_potential = "electrostatic potential" in head.title.lower()
    return Map(
        values.reshape(head.shape),
        head.origin,
        head.steps,
        units="a.u." if is_orbital else "hartree/e" if is_potential else "",
        source=source,
        signed=True if is_orbital or is_potential else None,
    )


def has_atoms(path: Path) -> bool:
    """Whether it has a molecule, and not just the atom that some programs must write."""
    with suppress(InputError), opened(path) as stream:
        head = _head(path, stream)
        return abs(head.atom_count) > 1 and _numbers(path, stream, "line 7", 5)[0] >= 1
    return False


def _head(path: Path, stream: IO[bytes]) -> _Head:
    title = next_line(stream) + next_line(stream)
    atom_count, x, y, z, *more = _numbers(path, stream, "line 3", 4)
    axes = np.array([_numbers(path, stream, f"line {line}", 4)[:4] for line in (4, 5, 6)])
    shape = [abs(int(count)) for count in axes[:, 0]]
    check_size(path, shape)
    unit = 1.0 if axes[0, 0] < 0 else BOHR  # a negative count of points says that lengths are in Å
    values_to_point = int(min(max(more[0], 1), 1000)) if more else 1
    origin = np.array([x, y, z]) * unit
    return _Head(title, int(atom_count), values_to_point, shape, origin, axes[:, 1:] * unit)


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
