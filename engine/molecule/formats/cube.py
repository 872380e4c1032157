"""The atoms at the head of a Gaussian cube file. engine/maps reads its values."""

from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from ...runtime.errors import InputError
from ..atoms import AtomTable
from ..frames import Frame, FrameSource
from .text import Plain

BOHR = 0.529177210903  # Å
_HEAVIEST = 118


def read_cube(path: Path) -> tuple[AtomTable, FrameSource]:
    import gemmi

    plain = Plain(path)
    with plain.path.open("rb") as file:
        try:
            head = [line.split() for line in islice(file, 6)]
            count = abs(int(head[2][0]))
            unit = 1.0 if int(head[3][0]) < 0 else BOHR
            rows = np.array([line.split()[:5] for line in islice(file, count)], np.float64)
            numbers, _charges, *coordinates = rows.reshape(count, 5).T
        except (ValueError, IndexError) as error:
            raise InputError(f"{path}: its atoms are cut short. Write the file again.") from error
    real = (numbers >= 1) & (numbers <= _HEAVIEST)  # programs that must write an atom write a 0
    if not real.any():
        raise InputError(f"{path}: it holds no atom. Open it as a [[map]].")
    elements = np.array([gemmi.Element(int(number)).name for number in numbers[real]])
    positions = (np.column_stack(coordinates)[real] * unit).astype(np.float32)
    table = replace(
        AtomTable.blank(len(elements)),
        names=np.array([f"{element}{row}" for row, element in enumerate(elements, start=1)]),
        elements=elements,
        residue_names=np.full(len(elements), "UNL"),
        residue_numbers=np.ones(len(elements), np.int32),
    )
    return table, FrameSource(path, 1, len(table), lambda _: Frame(positions.copy()))
