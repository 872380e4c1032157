"""One thing's number through the frames, out of results that have a row to a thing in a frame."""

from typing import Any

import numpy as np

from ..numeric.arrays import Doubles


def series_of(results: Any, column: Doubles, id: int, absent: float) -> Doubles:
    """A value to each of `results.frames`. `column` has the rows of its `frame` and `id`."""
    values = np.full(len(results.frames), absent)
    rows = results.id == id
    values[np.isin(results.frames, results.frame[rows])] = column[rows]
    return values
