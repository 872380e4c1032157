"""OpenDX grids, as APBS, VMD and others write them.

They are read here because GridDataFormats drops what lies off the diagonal of the deltas.
"""

import re
from pathlib import Path

import numpy as np

from ..runtime.errors import InputError
from .grids import Map, check_size
from .streams import binary_values, next_line, opened, read_to_end, text_values
from .writing import units_in

_MOST_HEADER_LINES = 10_000
_BINARY_TYPES = {"double": "f8", "float": "f4", "int": "i4", "short": "i2", "byte": "u1"}


def read_dx(path: Path) -> Map:
    rows: dict[str, list[list[float]]] = {"counts": [], "origin": [], "delta": []}
    comments = ""
    with opened(path) as stream:
        for number in range(1, _MOST_HEADER_LINES):
            line, _, comment = next_line(stream).partition("#")
            comments += comment
            words = line.replace('"', " ").lower().split()
            if "array" in words:
                break
            for key in rows.keys() & words:
                rows[key].append(_triple(path, number, key, words[words.index(key) + 1 :]))
        if "array" not in words or not (rows["counts"] and rows["origin"] and rows["delta"][2:]):
            raise InputError(
                f"{path}: an OpenDX grid has counts, an origin and three deltas before its array, "
                "and this has not. Check its format."
            )
        shape = [int(count) for count in rows["counts"][0]]
        check_size(path, shape)
        count = int(np.prod(shape))
        described = " ".join(words)
        items = re.search(r"items (\d+)", described)
        if (items and int(items[1]) != count) or re.search(r"shape (?!1\b)", described):
            raise InputError(
                f"{path}: line {number} does not give one value to each of its {count:,} points. "
                "Write the file again, as a scalar field."
            )
        if "binary" in words or "ieee" in words:
            kind = next((code for name, code in _BINARY_TYPES.items() if name in words), "f4")
            byte_order = ">" if "msb" in words else "<"
            values = binary_values(path, stream, np.dtype(byte_order + kind), count)
            read_to_end(stream)
        else:
            values = text_values(path, stream, count)
    # APBS also writes a Laplacian in kT/e/A^2, and an energy density in (kT/e/A)^2.
    is_potential = re.search(r"kt/e(?![/\w])", comments.lower())
    return Map(
        values.reshape(shape),
        np.array(rows["origin"][0]),
        np.array(rows["delta"][:3]),
        units="kT/e" if is_potential else units_in(comments),
        signed=True if is_potential else None,
    )


def _triple(path: Path, line: int, key: str, words: list[str]) -> list[float]:
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        numbers = []
    if len(numbers) != 3 or not np.isfinite(numbers).all():
        raise InputError(f'{path}: line {line}: "{key}" needs three numbers. Give a grid in 3D.')
    return numbers
