"""The packages for drawing, which an install leaves out where they have no wheel."""

from collections.abc import Iterator
from contextlib import contextmanager

from .errors import GraphicsError

_FOR_DRAWING = ("moderngl", "glcontext", "pygame")


@contextmanager
def explaining_missing_packages() -> Iterator[None]:
    """Turn a failed import of one into an error that says what to do."""
    try:
        yield
    except ModuleNotFoundError as error:
        package = (error.name or "").partition(".")[0]
        if package not in _FOR_DRAWING:
            raise
        raise GraphicsError(
            f"Drawing needs the package {package}, which is not installed. The analyses work "
            f"without it. Add it with `pip install {package}`; where it has no wheel, as on Linux "
            "on ARM, that takes a C++ compiler."
        ) from error
