"""Sending a job to another process, which measures blocks of its frames."""

import pickle
import sys
import threading
from dataclasses import replace

from ..features.analyses import ANALYSES
from ..features.registry import is_built_in
from ..runtime.cluster import check_copies, fingerprints
from ..runtime.errors import InputError
from ..scene.sources import with_absolute_paths
from .analyst import Analyst
from .jobs import Job

# Each block measures the frame before it again, to link to it: 4% more work at this length.
_LONGEST_BLOCK = 25
_opened = threading.local()


def spans_of(start: int, stop: int, workers: int) -> list[tuple[int, int]]:
    """Blocks that are short enough for the workers to finish at about the same time."""
    size = min(max((stop - start) // (4 * workers), 1), _LONGEST_BLOCK)
    return [(first, first + size) for first in range(start, stop, size)]


def pack_job(job: Job) -> bytes:
    """A plugin's analysis travels with its code, so workers do not need its file."""
    import cloudpickle

    poses = job.poses and job.poses.absolute()
    job = replace(job, molecule=with_absolute_paths(job.molecule), poses=poses)
    settings = dict(vars(job))
    if is_built_in(job.analysis):
        settings["analysis"] = job.analysis.name
    elif (module := sys.modules.get(job.analysis.function.__module__)) is not None:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps((settings, fingerprints(job.files))))
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(
            f"{job.analysis.name} cannot be sent to a worker: {error}. "
            "Make such objects inside its function, or leave out --jobs and --scheduler."
        ) from error


def _unpack(packed: bytes) -> Job:
    settings, digests = pickle.loads(packed)
    if isinstance(settings["analysis"], str):
        settings["analysis"] = ANALYSES.get(settings["analysis"])
    check_copies(digests)
    return Job(**settings)


def measure_block(run: str, packed: bytes, frames: range, start: int, stop: int) -> list[str]:
    if getattr(_opened, "run", None) != run:
        analyst = Analyst(_unpack(packed), frames)
        if hasattr(_opened, "analyst"):
            _opened.analyst.close()
        _opened.analyst = analyst
        _opened.run = run
    return list(_opened.analyst.lines(start, stop))
