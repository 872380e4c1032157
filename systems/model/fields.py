"""Where a colour scheme gives a field, work out its values around what the layer draws.

In a window a field that follows the frames, as a potential does, is worked out off the frame loop,
and holds the next coordinates back as surfaces do.
"""

import dataclasses
import logging
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...components import (
    Coordinates,
    Copies,
    FieldJob,
    Hidden,
    Job,
    Molecule,
    NextCoordinates,
    Primitives,
    Representation,
    SampledField,
    SchemeOutput,
    Selection,
    Session,
    Trajectory,
)
from ...engine.core import App, Phase, World
from ...engine.features.atoms import Atoms, moves
from ...engine.features.schemes import SCHEMES, paint, scheme_of
from ...engine.maps import Map
from ...engine.runtime import background
from ..shared.jobs import finished_job
from ..shared.sampling import Drawn, sample

_ADRIFT = 3.0  # Å RMS from the first frame, beyond which a map no longer fits the atoms


def setup(app: App) -> None:
    watch = app.world.watch()
    moved = app.world.watch()
    reshaped = app.world.watch()
    warned: set[tuple[int, str]] = set()

    def fields(app: App) -> None:
        world = app.world
        for entity, shown, output, drawn in world.query(Representation, SchemeOutput, Primitives):
            if output.coloring.field is None or world.has(entity, Hidden):
                world.remove(entity, SampledField)
                world.remove(entity, FieldJob)
                watch.forget(entity)
                continue
            coordinates = world.get(shown.molecule, Coordinates)
            shapes = drawn, world.get(entity, Selection), world.get(entity, Copies)
            if not watch.changed(entity, output, coordinates, *shapes):
                continue
            # New coordinates never wait for their colours, or a layer would flicker as it plays.
            is_due = moved.changed(entity, coordinates) and world.has(entity, SampledField)
            has_new_shapes = reshaped.changed(entity, *shapes)
            if is_due or not _has_jobs(world, entity) or _job(world, entity, coordinates):
                _refresh(app, entity, coordinates)
                warn(world, entity)
            else:
                watch.forget(entity)
                if has_new_shapes:  # which the old grid need not cover
                    world.remove(entity, SampledField)

    def warn(world: World, entity: int) -> None:
        for topic, doubt in _doubts(world, entity):
            if (entity, topic) not in warned:
                warned.add((entity, topic))
                name = world.get(world.get(entity, Representation).molecule, Molecule).name
                logging.getLogger("cavitas").warning("%s: %s", name, doubt)

    app.add_system(next_fields, Phase.UPDATE, after=["next_analyses"], before=["advance"])
    app.add_system(fields, Phase.DERIVE, after=["schemes"], before=["colors"])


def next_fields(app: App) -> None:
    """Hold each molecule's next coordinates back until its fields are worked out for them."""
    world = app.world
    for entity, shown, _, _ in world.query(Representation, SchemeOutput, Primitives):
        coming = world.find(shown.molecule, NextCoordinates)
        if coming is not None and _has_jobs(world, entity) and not moves(shown.select or ""):
            coming.held |= _job(world, entity, coming.coordinates, coming.due) is None


def _has_jobs(world: World, entity: int) -> bool:
    """Whether, in a window, its field depends on the frame and on nothing derived from that."""
    output = world.get(entity, SchemeOutput)
    is_wanted = output.coloring.field is not None and not world.has(entity, Hidden)
    return (
        is_wanted and world.resource(Session).interactive and output.read - {"drawn"} == {"frame"}
    )


def _drawn(world: World, entity: int, coordinates: Coordinates) -> Drawn:
    molecule = world.get(world.get(entity, Representation).molecule, Molecule)
    return Drawn(
        molecule.moment(coordinates),
        world.get(entity, Selection).atoms,
        world.get(entity, Copies).merged,
        world.get(entity, Primitives).items,
    )


def _settings(world: World, entity: int) -> object:
    """What a job depends on, beside the coordinates."""
    shown = world.get(entity, Representation)
    scheme = shown.color, scheme_of(shown.color), shown.color_range, shown.color_offset
    revisions = world.get(entity, Selection).revision, world.get(entity, Copies).revision
    return scheme, revisions


def _job(world: World, entity: int, coordinates: Coordinates, urgent: bool = True) -> Job | None:
    start = partial(_start, world, entity, coordinates)
    settings = _settings(world, entity)
    label = "Working out the colours"
    return finished_job(world, entity, FieldJob, coordinates, settings, start, label, urgent)


def _start(
    world: World, entity: int, coordinates: Coordinates
) -> background.Task[tuple[Drawn, SampledField | None]]:
    shown = world.get(entity, Representation)
    drawn = _drawn(world, entity, coordinates)
    drawn.moment.drawn = drawn.atoms, drawn.merged
    run_scheme = partial(
        paint, shown.color, Atoms(drawn.moment), shown.color_range, shown.color_offset
    )

    def work() -> tuple[Drawn, SampledField | None]:
        field = run_scheme().field
        # The next frame's skins are not known yet, but will lie near this one's.
        return drawn, None if field is None else sample(field, drawn, leeway=bool(drawn.skins))

    return background.start(work)


def _refresh(app: App, entity: int, coordinates: Coordinates) -> None:
    """What a job has not prepared is done here and now, which also reports why one has failed."""
    world = app.world
    field = world.get(entity, SchemeOutput).coloring.field
    assert field is not None
    drawn = _drawn(world, entity, coordinates)
    known = world.find(entity, SampledField)
    foreseen, prepared = _take_job(world, entity, coordinates)
    sampled = None
    try:
        with app.on_behalf_of(
            SCHEMES.plugin_of(scheme_of(world.get(entity, Representation).color))
        ):
            if foreseen is None or prepared is None:
                sampled = sample(field, drawn, known)
            elif drawn.is_like(foreseen):
                sampled = prepared
            else:
                sampled = sample(prepared.field, drawn, prepared)
    finally:
        _keep(world, entity, sampled)


def _take_job(
    world: World, entity: int, coordinates: Coordinates
) -> tuple[Drawn | None, SampledField | None]:
    """What a job has made for just these coordinates and settings, if anything."""
    job = world.find(entity, FieldJob)
    if job is None or not job.task.done() or job.positions is not coordinates.positions:
        return None, None
    world.remove(entity, FieldJob)
    if job.settings != _settings(world, entity) or job.task.exception() is not None:
        return None, None
    drawn, sampled = job.task.result()
    return drawn, sampled


def _keep(world: World, entity: int, sampled: SampledField | None) -> None:
    """In the component that is there, since adding one costs the world its cached queries."""
    known = world.find(entity, SampledField)
    if sampled is None:
        world.remove(entity, SampledField)
    elif known is None:
        world.add(entity, sampled)
    else:
        for each in dataclasses.fields(sampled):
            setattr(known, each.name, getattr(sampled, each.name))


def _doubts(world: World, entity: int) -> Iterator[tuple[str, str]]:
    """Each one's topic and text."""
    if (sampled := world.find(entity, SampledField)) is None:
        return
    name = sampled.field.name
    if sampled.has_gaps:
        text = (
            f'some of it lies where "{name}" has no value, and is yellow there. '
            "Give a map that covers it, in its coordinates."
        )
        yield f"gaps in {name}", text
    if sampled.field.is_blurred_on(sampled.grid):
        text = (
            f'the layer is so large that "{name}" is taken only every '
            f"{sampled.grid.spacing.max():.1f} Å, and finer detail is lost. Select a part."
        )
        yield f"blur of {name}", text
    if len(world.get(entity, Copies).motions) > 1:
        text = (
            f'each copy in the assembly has the colours that "{name}" gives '
            "the first, and a potential is that of one copy alone."
        )
        yield f"copies in {name}", text
    stands_still = "frame" not in world.get(entity, SchemeOutput).read
    is_map = isinstance(sampled.field.values, Map)
    if is_map and stands_still and (drift := _drift(world, entity)) > _ADRIFT:
        text = (
            f'the atoms are {drift:.1f} Å RMS from the first frame, but the map "{name}" stays '
            "where it is, so its colours may no longer belong to them. Superpose the frames with "
            '`align`, or use "coulombic" for a potential that follows them.'
        )
        yield f"drift from {name}", text


def _drift(world: World, entity: int) -> float:
    """Of the layer's atoms from the first frame, in Å RMS."""
    molecule = world.get(entity, Representation).molecule
    atoms = world.get(entity, Selection).atoms
    first = world.get(molecule, Trajectory).data.frames.first
    steps = (world.get(molecule, Coordinates).positions - first)[atoms]
    return float(np.sqrt((steps**2).sum() / max(len(steps), 1)))
