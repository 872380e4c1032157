"""Measuring a job's frames in order: on this machine's cores, or on a Dask cluster."""

import uuid
from collections.abc import Generator
from contextlib import closing

from ..runtime.cluster import connect, in_order
from .analyst import Analyst
from .blocks import measure_block, pack_job, spans_of
from .processes import on_this_machine


def measure_frames(
    analyst: Analyst, start: int = 0, jobs: int = 1, scheduler: str | None = None
) -> Generator[str, None, None]:
    """The lines of the analyst's `frames[start:]`, the same wherever they are made."""
    frames = analyst.frames
    if scheduler is None and (jobs == 1 or len(frames) - start < 3):
        yield from on_this_machine(analyst, start)
        return
    # Two frames here find a bad job early, and compile the kernels once for all local workers.
    yield from analyst.lines(start, start + 2)
    with connect(jobs, scheduler) as client:
        # As bytes, so that each thread of a worker unpacks a trajectory reader of its own.
        job = analyst.job_on_files() or analyst.job
        packed = client.submit(bytes, pack_job(job), pure=False)
        spans = spans_of(start + 2, len(frames), max(sum(client.nthreads().values()), 1))
        run = uuid.uuid4().hex
        blocks = ((run, packed, frames, *span) for span in spans)
        with closing(in_order(client, measure_block, blocks)) as results:
            for lines in results:
                yield from lines
