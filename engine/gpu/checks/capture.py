"""Transparent fragments by way of a storage buffer, against those that peeling finds."""

import numpy as np

from ...runtime.errors import GraphicsError
from ..context import Gpu
from ..fragments import FragmentLists
from . import sheets


def check(gpu: Gpu) -> None:
    targets = sheets.empty_targets(gpu)
    lists = FragmentLists(gpu, nodes=4096)
    found = sheets.in_order(lists.capture(targets, sheets.drawer(gpu, targets), range(sheets.SIDE)))
    expected = sheets.peeled(gpu, targets)
    # Byte by byte, since two shaders may round a colour differently.
    if np.abs(found.view(np.uint8).astype(int) - expected.view(np.uint8)).max() > 1:
        raise GraphicsError("Its fragments differ from those that peeling finds.")
