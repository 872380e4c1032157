"""`cavitas render`"""

import itertools
from argparse import Namespace
from pathlib import Path

import numpy as np
from PIL import Image

from ..components import Selection
from ..engine.errors import InputError
from ..engine.files import check_writable, replacing
from ..viewer import Viewer
from .scenes import styled_scene


def run(options: Namespace) -> None:
    output = options.output or _unused_name(options.input)
    check_writable(output, ".png")
    check_writable(options.depth, ".npy")
    with Viewer(styled_scene(options), options.size) as viewer:
        viewer.seek(options.frame)
        depth = None if options.depth is None else np.empty(options.size[::-1], np.float32)
        picture = viewer.still(depth)
        if not any(selection.atoms.any() for _, selection in viewer.world.query(Selection)):
            raise InputError("No atom is shown. Change the selections, or try --style sticks.")
        with replacing(output) as scratch:
            Image.fromarray(picture).save(scratch, "PNG")
        if depth is not None:
            with replacing(options.depth) as scratch, scratch.open("wb") as file:
                np.save(file, depth)
    print(output)


def _unused_name(source: Path | None) -> Path:
    stem = source.name.partition(".")[0] if source else "demo"
    names = (Path(f"{stem}-{n}.png" if n > 1 else f"{stem}.png") for n in itertools.count(1))
    return next(name for name in names if not name.exists())
