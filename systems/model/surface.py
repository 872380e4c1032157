"""Build each solvent-excluded surface afresh whenever its atoms or its probe have changed.

In a window the builds run off the frame loop. A molecule gets its next coordinates only once its
surfaces are ready for them, so that surface and ribbons always show the same frame.
"""

from contextlib import suppress
from functools import partial

from ...components import (
    Coordinates,
    Copies,
    Graphics,
    Job,
    Molecule,
    NextCoordinates,
    Representation,
    Selection,
    Session,
    SurfaceJob,
    SurfaceShape,
)
from ...engine.core import App, Phase, World
from ...engine.features.atoms import gather
from ...engine.features.primitives import Surface
from ...engine.gpu.surface import build_on_gpu, wants_gpu
from ...engine.numeric.compiling.compilers import compilers
from ...engine.runtime import background
from ...engine.runtime.errors import InputError
from ...engine.surface import build_surface
from ..shared.jobs import finished_job, prepare_surfaces


def setup(app: App) -> None:
    built = app.world.watch()
    moved = app.world.watch()

    def surface(app: App) -> None:
        world = app.world
        for entity, settings, shown, selection in world.query(Surface, Representation, Selection):
            coordinates = world.get(shown.molecule, Coordinates)
            copies = world.get(entity, Copies)
            if not built.changed(entity, coordinates, selection, copies, settings.probe):
                continue
            stale = moved.changed(entity, coordinates, copies)
            if (job := _job(world, entity, coordinates)) is None:
                built.forget(entity)
                if stale:  # rather no surface than that of another frame
                    world.remove(entity, SurfaceShape)
                continue
            world.remove(entity, SurfaceJob)
            world.remove(entity, SurfaceShape)  # also if the build has failed
            world.add(entity, job.task.result())

    app.add_system(next_surfaces, Phase.UPDATE, after=["representations"], before=["advance"])
    app.add_system(surface, Phase.DERIVE, after=["selection", "spline"])


def next_surfaces(app: App) -> None:
    """Hold each molecule's next coordinates back until its surfaces are built for them."""
    world = app.world
    if not world.resource(Session).interactive:
        return
    for entity, shown, _, _ in world.query(Representation, Surface, Selection):
        if (coming := world.find(shown.molecule, NextCoordinates)) is not None:
            coming.held |= _job(world, entity, coming.coordinates, coming.due) is None


def _job(world: World, entity: int, coordinates: Coordinates, urgent: bool = True) -> Job | None:
    revisions = world.get(entity, Selection).revision, world.get(entity, Copies).revision
    settings = revisions, world.get(entity, Surface).probe
    start = partial(_start, world, entity, coordinates)
    label = "Building the surface"
    return finished_job(world, entity, SurfaceJob, coordinates, settings, start, label, urgent)


def _start(world: World, entity: int, coordinates: Coordinates) -> background.Task[SurfaceShape]:
    session = world.resource(Session)
    gpu = world.resource(Graphics).gpu
    moment = world.get(world.get(entity, Representation).molecule, Molecule).moment(coordinates)
    atoms = gather(moment, world.get(entity, Selection).atoms, world.get(entity, Copies).merged)
    spheres = atoms.positions, atoms.radii, world.get(entity, Surface).probe
    built = None
    # OpenGL belongs to this thread. Its kernels for the rest are first compiled on the other.
    compiled = not session.interactive or compilers().is_ready("surface")
    if compiled and wants_gpu(session.backend, gpu):
        with suppress(InputError):  # the CPU's build reports it
            built = build_on_gpu(gpu, *spheres)

    def build() -> SurfaceShape:
        if session.interactive:
            prepare_surfaces(gpu)
        try:
            return SurfaceShape(built.geometry if built else build_surface(*spheres), atoms, built)
        except InputError as error:
            raise InputError(f"{moment.name}: frame {moment.frame}: {error}") from error

    return background.start(build, session.interactive)
