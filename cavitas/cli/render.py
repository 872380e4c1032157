"""`cavitas render`"""

from argparse import Namespace
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from ..components import Molecule, Selection
from ..engine.display.encoding import encode
from ..engine.runtime.errors import InputError
from ..engine.runtime.files import check_writable, replacing, unused_name
from ..engine.scene.sources import with_absolute_paths
from ..systems.shared.maps import shown_maps
from ..viewer import Viewer
from .scenes import coloring_of, open_viewer, styled_scene

_ONLY_FOR = {
    "frame": (".png", ".glb"),
    "depth": (".png",),
    **dict.fromkeys(("frames", "fps", "length", "turntable"), (".mp4", ".gif")),
}


def run(options: Namespace) -> None:
    output = options.output or unused_name(
        options.input.name.partition(".")[0] if options.input else "demo", ".png"
    )
    check_writable(output, ".png", ".mp4", ".gif", ".glb")
    check_writable(options.depth, ".npy")
    suffix = output.suffix.lower()
    for name, suffixes in _ONLY_FOR.items():
        if getattr(options, name) is not None and suffix not in suffixes:
            raise InputError(f"--{name} is for {' and '.join(suffixes)} files, not for {output}.")
    write = {".png": _still, ".glb": _meshes}.get(suffix, _film)
    write(options, output)
    print(output)


def _check_shown(viewer: Viewer) -> None:
    if shown_maps(viewer.world):
        return
    if not viewer.world.query(Molecule):
        raise InputError(
            "Nothing is shown, since every map is hidden. Show one, or add a molecule."
        )
    if not any(selection.atoms.any() for _, selection in viewer.world.query(Selection)):
        raise InputError("No atom is shown. Change the selections, or try --style sticks.")


def _still(options: Namespace, output: Path) -> None:
    with open_viewer(options) as viewer:
        if options.frame is not None:
            viewer.seek(options.frame)
        depth = None if options.depth is None else np.empty(options.size[::-1], np.float32)
        picture = viewer.still(depth)
        viewer.check_plugins()
        _check_shown(viewer)
    with replacing(output) as scratch:
        Image.fromarray(picture).save(scratch, "PNG", compress_level=3)
    if depth is not None:
        with replacing(options.depth) as scratch, scratch.open("wb") as file:
            np.save(file, depth)


def _meshes(options: Namespace, output: Path) -> None:
    with open_viewer(options) as viewer:
        if options.frame is not None:
            viewer.seek(options.frame)
        viewer.export(output)


def _film(options: Namespace, output: Path) -> None:
    from tqdm import tqdm

    from ..films import Film, FilmRenderer, pictures

    scene = styled_scene(options)
    given = {
        name: value
        for name in ("fps", "length", "turntable")
        if (value := getattr(options, name)) is not None
    }
    molecules = tuple(map(with_absolute_paths, scene.molecules))
    scene = replace(scene, molecules=molecules, film=replace(scene.film, **given))
    plugins = tuple(path.absolute() for path in options.plugin)
    film = Film(
        scene,
        options.size,
        options.frames or slice(None),
        plugins,
        options.allow_plugins,
        options.backend,
        options.style,
        tuple(coloring_of(options).items()),
    )
    renderer = FilmRenderer(film)
    with (
        renderer.viewer,
        closing(pictures(film, renderer, options.jobs, options.scheduler)) as images,
    ):
        renderer.viewer.check_plugins()
        _check_shown(renderer.viewer)
        with tqdm(images, total=renderer.length, unit="picture", mininterval=1, delay=1) as bar:
            encode(output, bar, options.size, scene.film.fps)
