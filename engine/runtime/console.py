"""The command line's streams and arguments, made to behave on Windows as they do elsewhere."""

import errno
import glob
import os
import sys
from collections.abc import Iterable


def prepare_streams() -> None:
    """Output that Windows redirects is UTF-8 like our files, not in a code page that lacks α."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            in_code_page = sys.platform == "win32" and not stream.isatty()
            if in_code_page and not os.environ.get("PYTHONIOENCODING"):
                stream.reconfigure(encoding="utf-8")
            stream.reconfigure(errors="replace")  # not every terminal has Å


def is_broken_pipe(error: OSError) -> bool:
    """Whether a write failed because its reader has gone. Windows says "invalid argument"."""
    windows_way = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or windows_way


def with_wildcards_expanded(arguments: Iterable[str]) -> list[str]:
    """part*.xtc becomes the files that it matches, which Windows's shells leave to the program."""
    expanded = []
    for argument in arguments:
        matches: list[str] = []
        if sys.platform == "win32" and ("*" in argument or "?" in argument):
            matches = glob.glob(argument.replace("[", "[[]"))  # noqa: PTH207
        expanded += sorted(matches) or [argument]
    return expanded
