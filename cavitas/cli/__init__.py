"""The command line. A command's module is imported only when it runs, to start quickly."""

import atexit
import gc
import importlib
import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext

from ..engine.runtime.console import is_broken_pipe, prepare_streams, with_wildcards_expanded
from ..engine.runtime.errors import CavitasError
from ..engine.runtime.packages import explaining_missing_packages
from .arguments import parse


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return the exit status: 0, or 2 for input that cannot be used."""
    is_alone = arguments is None  # rather than called by another program
    if arguments is None:
        arguments = with_wildcards_expanded(sys.argv[1:])
        atexit.register(gc.freeze)  # spares a last collection over all that numba has loaded
    handler = logging.StreamHandler()
    log = logging.getLogger("cavitas")
    handler.setFormatter(logging.Formatter("cavitas: %(message)s"))
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    prepare_streams()
    try:
        with explaining_missing_packages(), ExitStack() as plugins:
            with _collecting_nothing() if is_alone else nullcontext():
                options = parse(list(arguments), plugins)
                with _without("pkg_resources"):  # pygame would take a tenth of a second over it
                    command = importlib.import_module(f".{options.command}", __name__)
            command.run(options)
        sys.stdout.flush()
    except CavitasError as error:
        print(f"cavitas: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        if not is_broken_pipe(error):
            raise
        # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        log.removeHandler(handler)
    return 0


@contextmanager
def _collecting_nothing() -> Iterator[None]:
    """What imports make lives to the end, so the garbage collector need never look through it."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def _without(package: str) -> Iterator[None]:
    """Within, it seems not to be installed, unless it has been imported already."""
    modules: dict[str, object] = sys.modules  # type: ignore[assignment]
    modules.setdefault(package, None)
    try:
        yield
    finally:
        if modules.get(package) is None:
            modules.pop(package, None)
