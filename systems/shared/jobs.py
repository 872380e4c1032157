"""Slow work on a frame's coordinates, which in a window is done off the frame loop."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import wait
from typing import TYPE_CHECKING, Any

from ...components import Coordinates, Job, Session
from ...engine.core import World
from ...engine.numeric.compiling.compilers import compilers
from ...engine.numeric.compiling.listing import stages
from ...engine.runtime.background import Task

if TYPE_CHECKING:
    from ...engine.gpu import Gpu

_BRIEF = 0.08  # seconds that a step may wait for a job


def finished_job(
    world: World,
    entity: int,
    kind: type[Job],
    coordinates: Coordinates,
    settings: object,
    start: Callable[[], Task[Any]],
    label: str,
    urgent: bool = True,
) -> Job | None:
    """The entity's job for these coordinates and settings, started if need be; None until done.

    An entity has one at a time, so an earlier one must first run out. Outside a window, an urgent
    one is waited for.
    """
    session = world.resource(Session)
    patience = (_BRIEF if session.interactive else None) if urgent else 0
    job = world.find(entity, kind)
    if job is None or job.positions is not coordinates.positions or job.settings != settings:
        if job is not None and patience is None:
            wait([job.task])
        if job is not None and (not job.task.done() or not urgent):
            return None
        job = kind(coordinates.positions, settings, start())
        world.add(entity, job)
        session.tasks[label] = job.task
    wait([job.task], patience)
    return job if job.task.done() else None


def prepare_analysis(name: str) -> None:
    """Wait, in a job, for its kernels. In the pool it would hold up the frame loop's tiles too."""
    if name in stages():
        compilers().prepare(name)


def prepare_surfaces(gpu: Gpu) -> None:
    """Wait, in a job, for the kernels with which the frame loop will draw a surface or a skin."""
    compilers().prepare("surface")
    if not gpu.keeps_lists:
        compilers().prepare("glass")
