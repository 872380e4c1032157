"""Run analyses on the frame shown: each `LiveAnalysis`, and each that a style draws.

In a window they run off the frame loop, and hold the next coordinates back as surfaces do.
Elsewhere a step waits for them, but those that are thread-safe run while it builds its surfaces.
"""

import logging
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

from ...components import (
    AnalysisJob,
    CloseUp,
    Coordinates,
    Copies,
    Graphics,
    Hidden,
    Job,
    LiveAnalysis,
    Molecule,
    NextCoordinates,
    Representation,
    Selection,
    Session,
    Trajectory,
)
from ...engine.core import App, Phase, World
from ...engine.features.analyses import ANALYSES, Analysis, NothingToMeasure, Record, values_of
from ...engine.features.atoms import Atoms, Moment, UsualAtoms, choose, gather, moves
from ...engine.features.parameters import check_required, settle
from ...engine.features.primitives import Surface
from ...engine.features.styles import STYLES
from ...engine.molecule.merging import Merged
from ...engine.numeric.arrays import Bools
from ...engine.runtime import background
from ...engine.runtime.errors import InputError
from ..shared.atoms import hidden_atoms, merged_assembly
from ..shared.findings import publish, withdraw
from ..shared.jobs import finished_job, prepare_analysis, prepare_surfaces

_log = logging.getLogger("cavitas")


class _Request(NamedTuple):
    owner: int
    molecule: int
    analysis: Analysis
    values: dict[str, Any]
    atoms: str | UsualAtoms
    hidden: tuple[range, ...] = ()  # atoms that a style's analysis leaves out


class _Prepared(NamedTuple):
    """On an owner: what holds for as long as its request stays the same."""

    request: _Request
    merged: Merged | None
    arguments: Callable[[], Mapping[str, Any]]
    warned: set[str]  # the topics of its records' warnings


def setup(app: App) -> None:
    measured = app.world.watch()
    started = app.world.watch()
    offered = app.world.watch()

    def early_analyses(app: App) -> None:
        world = app.world
        if world.resource(Session).interactive or not world.query(Surface):
            return
        for request in _requests(world):
            if world.has(request.owner, CloseUp) or not _is_thread_safe(request):
                continue
            coordinates = world.get(request.molecule, Coordinates)
            if started.changed(request.owner, coordinates, request):
                _job(world, request, coordinates, urgent=False)

    def analyses(app: App) -> None:
        world = app.world
        for entity, _ in world.query(Molecule):
            plugins = world.resource(Session).read_plugins
            own = [
                each for each in ANALYSES.declared().values() if ANALYSES.plugin_of(each) in plugins
            ]
            if offered.changed(entity, *own):
                _start_unasked(world, entity, own)
        requests = {request.owner: request for request in _requests(world)}
        for owner, _ in world.query(_Prepared):
            if owner not in requests:
                measured.forget(owner)
                world.remove(owner, _Prepared)
                withdraw(world, owner)
        measure(app, [each for each in requests.values() if not world.has(each.owner, CloseUp)])

    def close_up_analyses(app: App) -> None:
        """What these measure is known only once the focus is."""
        measure(app, [each for each in _requests(app.world) if app.world.has(each.owner, CloseUp)])

    def measure(app: App, requests: list[_Request]) -> None:
        world = app.world
        for request in requests:
            owner = request.owner
            coordinates = world.get(request.molecule, Coordinates)
            if not measured.changed(owner, coordinates, request):
                continue
            if (job := _job(world, request, coordinates)) is None:
                measured.forget(owner)
            else:
                _show(app, request, job)

    app.add_system(next_analyses, Phase.UPDATE, after=["next_surfaces"], before=["advance"])
    app.add_system(early_analyses, Phase.DERIVE, after=["spline"], before=["surface"])
    app.add_system(analyses, Phase.DERIVE, after=["cavities"], before=["focus"])
    app.add_system(close_up_analyses, Phase.DERIVE, after=["focus"], before=["late_styles"])


def next_analyses(app: App) -> None:
    world = app.world
    for request in _requests(world) if world.resource(Session).interactive else ():
        if (coming := world.find(request.molecule, NextCoordinates)) is not None:
            coming.held |= _job(world, request, coming.coordinates, coming.due) is None


def _start_unasked(world: World, molecule: int, analyses: list[Analysis]) -> None:
    """Whoever loads a plugin wants to see its analyses, unless a style of theirs shows them."""
    covered = {style.analysis for style in STYLES.declared().values() if style.draws_findings}
    covered |= {live.name for _, live in world.query(LiveAnalysis) if live.molecule == molecule}
    for analysis in analyses:
        ready = not any(parameter.required for parameter in analysis.scene_parameters)
        if ready and analysis.name not in covered:
            world.spawn(LiveAnalysis(molecule, analysis.name, automatic=True))


def _requests(world: World) -> Iterator[_Request]:
    for entity, live in world.query(LiveAnalysis):
        analysis = ANALYSES.find(live.name)
        if analysis is not None and not world.has(entity, Hidden):
            values = values_of(analysis.scene_parameters, live.parameters)
            yield _Request(entity, live.molecule, analysis, values, live.select or analysis.atoms)
    for entity, shown, _, _ in world.query(Representation, Selection, Copies):
        style = STYLES.find(shown.style)
        analysis = ANALYSES.find(style.analysis or "") if style and style.draws_findings else None
        if style is not None and analysis is not None and not world.has(entity, Hidden):
            values = values_of(analysis.scene_parameters, shown.parameters)
            atoms = shown.select or style.usual_atoms
            hidden = hidden_atoms(world, shown.molecule)
            yield _Request(entity, shown.molecule, analysis, values, atoms, hidden)


def _is_thread_safe(request: _Request) -> bool:
    try:
        values = settle(request.analysis.all_parameters, request.values)
    except InputError:  # the job will report it
        return False
    return request.analysis.is_thread_safe(values)


def _job(
    world: World, request: _Request, coordinates: Coordinates, urgent: bool = True
) -> Job | None:
    start = partial(_start, world, request, coordinates, urgent)
    label = f"Measuring {request.analysis.name}"
    owner = request.owner
    return finished_job(world, owner, AnalysisJob, coordinates, request, start, label, urgent)


def _start(
    world: World, request: _Request, coordinates: Coordinates, urgent: bool
) -> background.Task[Any]:
    molecule = world.get(request.molecule, Molecule)
    analysis = request.analysis

    def atoms_in(moment: Moment, merged: Merged | None) -> Atoms:
        chosen: Bools = choose(moment, request.atoms)
        for rows in request.hidden:
            chosen[rows.start : rows.stop] = False
        return gather(moment, chosen, merged)

    prepared = world.find(request.owner, _Prepared)
    if prepared is None or prepared.request != request:
        start = world.get(request.molecule, Trajectory).data.frames.frame(0)
        first = Coordinates(start.positions, 0, start.box, start.time)
        of_one_copy = world.has(request.owner, CloseUp)
        assembly = None if of_one_copy else merged_assembly(world, request.molecule)

        @cache
        def arguments() -> Mapping[str, Any]:
            values = settle(analysis.all_parameters, request.values)
            check_required(analysis.all_parameters, values)
            return analysis.arguments(atoms_in(molecule.moment(first), assembly), values)

        prepared = _Prepared(request, assembly, arguments, set())
        world.add(request.owner, prepared)

    def measure() -> tuple[Atoms, Record] | None:
        atoms = atoms_in(molecule.moment(coordinates), prepared.merged)
        if not len(atoms) and isinstance(request.atoms, str) and not moves(request.atoms):
            _log.warning('%s: "%s" leaves no atom to measure.', analysis.name, request.atoms)
        try:
            return (atoms, analysis.measure(atoms, prepared.arguments())) if len(atoms) else None
        except NothingToMeasure as nothing:
            return atoms, {"frame": atoms.frame, **nothing.record}

    def measure_for_drawing() -> tuple[Atoms, Record] | None:
        prepare_analysis(analysis.name)
        found = measure()
        prepare_surfaces(gpu)
        return found

    if not world.resource(Session).interactive:
        return background.start(measure, threaded=not urgent)
    gpu = world.resource(Graphics).gpu
    return background.start(measure_for_drawing)


def _show(app: App, request: _Request, job: Job) -> None:
    world = app.world
    owner, molecule, analysis, values, *_ = request
    world.remove(owner, AnalysisJob)
    if job.task.exception() is not None or job.task.result() is None:
        withdraw(world, owner)
    if isinstance(error := job.task.exception(), InputError):
        if world.has(owner, CloseUp):  # nobody has asked for it, so it is just left out
            return
        name = world.get(molecule, Molecule).name
        raise InputError(f"{name}: {analysis.name}: {error}") from error
    with app.on_behalf_of(ANALYSES.plugin_of(analysis)):
        if (found := job.task.result()) is not None:
            atoms, record = found
            prepared = world.get(owner, _Prepared)
            warns = analysis.warns_in_window and not world.has(owner, CloseUp)
            for topic, warning in record.get("_warnings", {}).items():
                if warns and topic not in prepared.warned:
                    prepared.warned.add(topic)
                    _log.warning("%s", warning)
            publish(app, owner, molecule, analysis, values, atoms, record, prepared.merged)
