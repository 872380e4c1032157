"""Films: what each picture shows, drawing them here or on a cluster, and encoding them."""

import io
import uuid
from collections.abc import Generator, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PIL import Image
from pyglm import glm

from .components import Camera, Opening, Playback
from .engine.core import Phase
from .engine.numeric.arrays import Bytes
from .engine.numeric.cameras import Pose, along_path, circled
from .engine.runtime.cluster import check_copies, connect, fingerprints, in_order
from .engine.runtime.errors import InputError
from .engine.runtime.processes import on_main_thread, pack_call
from .engine.scene import SceneSpec
from .viewer import Viewer

_STILL_LENGTH = 120  # pictures, where nothing plays
_BLOCK = 8  # pictures that a worker draws at a time
_LARGEST = 4096  # pixels along a side


@dataclass(frozen=True)
class Film:
    """All that a worker needs to draw any picture of it."""

    scene: SceneSpec
    size: tuple[int, int]
    frames: slice
    plugins: tuple[Path, ...] = ()
    allow_plugins: bool = False
    backend: str = "auto"
    style: str | None = None
    coloring: tuple[tuple[str, object], ...] = ()  # keys of each molecule's first layer

    @property
    def files(self) -> list[Path]:
        """Those that its pictures depend on."""
        files = [*self.plugins, *(self.scene.plugins if self.allow_plugins else ())]
        for molecule in self.scene.molecules:
            files += [molecule.file, *molecule.trajectory]
            if isinstance(molecule.radii, Path):
                files.append(molecule.radii)
        return [*files, *(spec.file for spec in self.scene.maps)]


class FilmRenderer:
    """Draws a film's pictures in order. Those that it skips are still played, without drawing."""

    def __init__(self, film: Film) -> None:
        if max(film.size) > _LARGEST:
            raise InputError(f"A film's sides are at most {_LARGEST} pixels. Lower --size.")
        self._spec = film.scene.film
        self.next = 0
        opening = Opening(
            replace(film.scene, transparent=False), style=film.style, coloring=dict(film.coloring)
        )
        self.viewer = Viewer(
            opening,
            size=film.size,
            plugins=film.plugins,
            allow_plugins=film.allow_plugins,
            backend=film.backend,
        )
        self._frames = range(self.viewer.frames)[film.frames]
        if not self._frames:
            self.viewer.close()
            raise InputError(
                "--frames holds no frame. They count from 0, and a range stops before its end."
            )
        self.length = self._spec.length or (
            len(self._frames) if len(self._frames) > 1 else _STILL_LENGTH
        )
        # The camera is placed for the scene's own frame, and follows the focus from there.
        if film.scene.playback.frame is None:
            self.viewer.seek(self._frames[0])
        self.viewer.app.step(last=Phase.PREPARE)
        self._turned = 0.0

    def picture(self, number: int) -> Bytes:
        while self.next <= number:
            self._advance()
            self.viewer.app.step(0, last=Phase.DERIVE)
            self.next += 1
        image = self.viewer.image()
        self.viewer.check_plugins()
        return image

    def _advance(self) -> None:
        share = self.next / max(self.length - 1, 1)
        frames = self._frames
        clock = self.viewer.world.resource(Playback)
        place = share * (len(frames) - 1)
        clock.time = frames[0] + frames.step * (
            round(place, 9) if clock.interpolate else round(place)
        )
        # As in the window, ribbons then do not flicker.
        clock.playing = self.next > 0
        clock.speed = 0.0
        ((_, camera),) = self.viewer.world.query(Camera)
        pose = Pose(camera.position, camera.target, camera.up, camera.height)
        if keys := sorted(self._spec.keyframes, key=lambda key: key.time):
            # So that following the focus does not shift it.
            self.viewer.app.step(0, last=Phase.DERIVE)
            poses = [
                Pose(
                    glm.dvec3(k.position),
                    glm.dvec3(k.target),
                    glm.dvec3(k.up),
                    k.height or camera.height,
                )
                for k in keys
            ]
            pose = along_path([key.time for key in keys], poses, share)
            self._turned = 0.0
        idle = len(frames) == 1 and not keys
        angle = (
            (360.0 * idle if self._spec.turntable is None else self._spec.turntable)
            * self.next
            / self.length
        )
        camera.position, camera.target, camera.up, camera.height = circled(
            pose, angle - self._turned
        )
        self._turned = angle


def pictures(
    film: Film, renderer: FilmRenderer, jobs: int, scheduler: str | None
) -> Generator[Bytes, None, None]:
    if jobs == 1 and scheduler is None:
        yield from map(renderer.picture, range(renderer.length))
        return
    run = uuid.uuid4().hex
    inputs = fingerprints(film.files)
    # Dask runs tasks on threads, and macOS aborts a process that starts SDL's video on one.
    blocks = (
        (run, pack_call(_draw_block, run, film, inputs, range(start, start + _BLOCK)))
        for start in range(0, renderer.length, _BLOCK)
    )
    with (
        connect(jobs, scheduler) as client,
        closing(in_order(client, on_main_thread, blocks)) as results,
    ):
        for block in results:
            yield from (np.array(Image.open(io.BytesIO(png))) for png in block)


_renderers: dict[str, FilmRenderer] = {}  # in the drawing process, by run


def _draw_block(run: str, film: Film, inputs: Mapping[Path, str], numbers: range) -> list[bytes]:
    """As PNG files. A worker's next block finds the renderer where this one leaves it."""
    if run not in _renderers or _renderers[run].next > numbers.start:
        while _renderers:
            _renderers.popitem()[1].viewer.close()
        check_copies(inputs)
        _renderers[run] = FilmRenderer(film)
    block = []
    for number in range(numbers.start, min(numbers.stop, _renderers[run].length)):
        png = io.BytesIO()
        Image.fromarray(_renderers[run].picture(number)).save(png, "PNG", compress_level=1)
        block.append(png.getvalue())
    return block
