"""The part of a picture that holds anything, so that a pass in software can spare the rest."""

import numpy as np
from numpy.typing import NDArray

from ..numeric.arrays import Ints
from .casting import Area

STRIP = 16  # rows that are drawn together


def covered_columns(ids: NDArray[np.uint32]) -> Ints:
    """[rows, 2]: the start and the stop of each row's ids. An empty row has (width, 0)."""
    mask = ids != 0
    width = mask.shape[1]
    columns = np.column_stack([mask.argmax(axis=1), width - mask[:, ::-1].argmax(axis=1)])
    columns[~mask.any(axis=1)] = width, 0
    return columns.astype(np.int32)


def strips_over(columns: Ints, width: int, margin: int = 0, bottom: int = 0) -> list[Area]:
    """Areas that hold those columns, and `margin` pixels around them. Row 0 is at `bottom`."""
    filled = columns[:, 0] < columns[:, 1]
    starts = np.where(filled, columns[:, 0], width + margin).tolist()
    stops = np.where(filled, columns[:, 1], -margin).tolist()
    strips = []
    for row in range(0, len(columns), STRIP):
        near = slice(max(row - margin, 0), row + STRIP + margin)
        left = max(min(starts[near]) - margin, 0)
        right = min(max(stops[near]) + margin, width)
        if left < right:
            strips.append(Area(left, bottom + row, right - left, min(STRIP, len(columns) - row)))
    return strips
