"""The kernels that can be compiled before they are called. `scripts/list_kernels.py` writes them.

They stand in stages, such as "ribbons" and "surface", in the order in which a new user meets them.
A kernel that is missing from the list still works: it is compiled when it is called.
"""

from functools import cache
from pathlib import Path

from .jobs import Job

FILE = Path(__file__).with_name("kernels.txt")


@cache
def stages() -> dict[str, list[Job]]:
    """Each line of the file has a stage's name, and then a job."""
    found: dict[str, list[Job]] = {}
    for line in FILE.read_text(encoding="utf-8").splitlines():
        stage, _, job = line.partition(" ")
        found.setdefault(stage, []).append(Job(job))
    return found


def stage_around(job: Job) -> list[Job]:
    """The jobs of the first stage that has this one, which are likely to be wanted next."""
    return next((jobs for jobs in stages().values() if job in jobs), [])
