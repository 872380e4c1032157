"""What tells a kernel compiled from today's source from a stale one."""

import hashlib
import sys
from functools import cache
from pathlib import Path

from numba.extending import is_jitted

_DECORATORS = __name__.removesuffix("compiling.stamps") + "kernels"


@cache
def stamp(module: str) -> str:
    """A digest of its folder, of the decorators' folder, and of those that its kernels call into.

    numba's own cache looks only at a kernel's file, and so misses a change in what that calls.
    """
    modules = [module, _DECORATORS]
    for name in modules:  # the list grows meanwhile
        for value in list(vars(sys.modules[name]).values()):
            home = value.py_func.__module__ if is_jitted(value) else name
            if home not in modules:
                modules.append(home)
    folders = {Path(str(sys.modules[name].__file__)).parent for name in modules}
    return hashlib.sha256(b"".join(sorted(map(_digest_of, folders)))).hexdigest()[:16]


@cache
def _digest_of(folder: Path) -> bytes:
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(b"".join(sources)).digest()
