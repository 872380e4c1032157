"""Transparency that the GPU sorts and blends, against the same done on the CPU."""

import numpy as np

from ...runtime.errors import GraphicsError
from ..casting.lists import COLOR
from ..context import Gpu
from ..fragments import FragmentLists
from . import sheets


def check(gpu: Gpu) -> None:
    targets = sheets.empty_targets(gpu)
    FragmentLists(gpu, nodes=4096).compose(targets, sheets.drawer(gpu, targets))
    found = targets.read_color()[::-1].reshape(-1, 4)
    # numpy stands in for the CPU's kernels, which a machine with this path need never compile.
    words = sheets.peeled(gpu, targets)[..., [COLOR]]
    colors = np.ascontiguousarray(words).view(np.uint8)
    colors[..., 3] = 255
    shares = sheets.OPACITY * (1 - sheets.OPACITY) ** np.arange(sheets.SHEETS)
    expected = (shares[:, None] * colors).sum(axis=1)
    if np.abs(found - expected).max() > 3:
        raise GraphicsError("Its blend differs from the CPU's.")
