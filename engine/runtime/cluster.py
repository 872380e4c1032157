"""Spreading work with Dask distributed, which is an optional install."""

import hashlib
import logging
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from .errors import InputError

T = TypeVar("T")

_PATIENCE = 10  # seconds for a scheduler to answer
# The bytes at each end of a file by which two copies are compared.
_HEAD = 2**24
_TAIL = 2**20
_NEEDS = (
    "The scheduler and each worker need this version of Cavitas installed, with the same "
    "versions of Python and Dask, and each worker needs the input files at the same paths."
)


@contextmanager
def connect(jobs: int, scheduler: str | None) -> Iterator[Any]:
    """A client of the scheduler at that address, or of `jobs` processes on this machine."""
    try:
        from distributed import Client, LocalCluster
    except ImportError as error:
        raise InputError(
            "Several jobs or a scheduler need Dask. Install it: pip install distributed"
        ) from error
    with ExitStack() as stack:
        address = scheduler or stack.enter_context(
            LocalCluster(
                n_workers=jobs,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                silence_logs=logging.CRITICAL,
                memory_limit=None,
                env={"NUMBA_NUM_THREADS": "1"},
            )
        )
        try:
            client = stack.enter_context(Client(address, timeout=_PATIENCE, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {scheduler}. Start one with `dask scheduler`, "
                "and give the address that it prints."
            ) from error
        if scheduler is not None:
            _check_versions(client)
        if not client.nthreads():
            logging.getLogger("cavitas").info("Waiting for a worker to join %s.", scheduler)
        yield client


def in_order(
    client: Any, work: Callable[..., T], tasks: Iterable[tuple[Any, ...]]
) -> Generator[T, None, None]:
    """`work(*task)` for each task. Few are under way at once, so results do not pile up."""
    from distributed import KilledWorker

    pending: deque[Any] = deque()
    try:
        for task in tasks:
            pending.append(client.submit(_checked, version_stamp(), work, *task, pure=False))
            while len(pending) > 2 * sum(client.nthreads().values()) + 1:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except InputError as error:
        raise InputError(f"On a worker: {error}") from error
    except ChildProcessError as error:
        raise InputError(
            f"On a worker, {error}, twice. It may have run out of memory, or a plugin or the "
            "graphics driver may have crashed. Try fewer workers, or none."
        ) from error
    except (KilledWorker, CancelledError, OSError, ImportError, RuntimeError) as error:
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        raise InputError(f"The cluster failed ({cause}). {_NEEDS}") from error


def fingerprints(files: Iterable[Path]) -> dict[Path, str]:
    """For `check_copies` on a worker. An id or an address is no file, and has none."""
    return {file: _fingerprint(file) for file in files if file.is_file()}


def check_copies(expected: Mapping[Path, str]) -> None:
    """Refuse files that are not those that `fingerprints` saw on the user's machine."""
    for file, fingerprint in expected.items():
        if not file.is_file():
            raise InputError(f"{file}: the file does not exist there. Copy it to the same path.")
        if _fingerprint(file) != fingerprint:
            raise InputError(
                f"{file} is not the file that this machine has at that path. "
                "Copy it again, or wait until it is no longer being written."
            )


def _fingerprint(file: Path) -> str:
    """Of the size and both ends: a trajectory is too large to read whole."""
    size = file.stat().st_size
    with file.open("rb") as opened:
        head = opened.read(_HEAD)
        opened.seek(max(size - _TAIL, len(head)))
        return f"{size} {hashlib.sha256(head + opened.read()).hexdigest()}"


@cache
def version_stamp() -> str:
    """The version, and a digest of the code: two checkouts may share a version."""
    package = sys.modules[__name__.partition(".")[0]]
    # In a checkout without symlinks the source folders lie beside the package's own.
    home = Path(package.__path__[0])
    root = Path(package.__path__[-1])
    files = sorted(home.glob("*.py"), key=Path.as_posix)
    for folder in ("components", "engine", "shaders", "systems"):
        found = (root / folder).rglob("*.*" if folder == "shaders" else "*.py")
        files += sorted(found, key=Path.as_posix)
    code = b"".join(file.read_bytes().replace(b"\r\n", b"\n") for file in files)
    return f"{package.__version__} ({hashlib.sha256(code).hexdigest()[:8]})"


def _check_versions(client: Any) -> None:
    """Before any task, which a process without our code could not even unpack."""

    def installed(module: str) -> str:  # a local function travels with its code
        from importlib import import_module

        try:
            return f"Cavitas {import_module(module).version_stamp()}"
        except ImportError:
            return "no Cavitas that it can import"
        except AttributeError:
            return "an older Cavitas"

    try:
        found = {"The scheduler": client.run_on_scheduler(installed, __name__)}
        workers = client.run(installed, __name__, on_error="ignore")
    except Exception as error:  # another Python fails on our code with any kind of exception
        raise InputError(f"The cluster cannot run our code ({error!r}). {_NEEDS}") from error
    found |= {f"The worker at {address}": version for address, version in workers.items()}
    own = installed(__name__)
    for who, version in found.items():
        if version != own:
            raise InputError(f"{who} has {version}, and this machine has {own}. {_NEEDS}")


def _checked(version: str, work: Callable[..., T], *task: Any) -> T:
    """A worker may have joined since the versions were checked."""
    if version != version_stamp():
        raise InputError(
            f"it has Cavitas {version_stamp()}, and this machine has {version}. "
            "Install the same version on both, and start the worker again."
        )
    return work(*task)
