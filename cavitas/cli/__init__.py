"""The command line. A command's module is imported only when it runs, to start quickly."""

import atexit
import gc
import importlib
import logging
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack

from ..engine.runtime.console import is_broken_pipe, prepare_streams, with_wildcards_expanded
from ..engine.runtime.errors import CavitasError
from ..engine.runtime.packages import explaining_missing_packages
from .arguments import parse


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return the exit status: 0, or 2 for input that cannot be used."""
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
            options = parse(list(arguments), plugins)
            importlib.import_module(f".{options.command}", __name__).run(options)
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
