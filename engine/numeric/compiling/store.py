"""Compiled kernels on disk, a file to each kernel and list of argument types.

This takes the place of numba's cache. That one has an index, which two processes can spoil between
them, and before it loads a kernel it sets up the whole compiler, which takes half a second.
"""

import hashlib
import os
import pickle
import sys
import time
import uuid
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from ...runtime.files import spare_cache
from .stamps import spelled_out, stamp

_STALE_AFTER = 7 * 24 * 3600  # seconds; until then another installation may be using it
_ROOM = 2**20  # bytes that a folder must be able to take; about a large kernel
_CHECK = 4  # bytes of checksum, with which a file starts


class Store:
    """One kernel's files. numba calls `load_overload` and `save_overload`."""

    is_used = True  # by numba, that is

    def __init__(self, function: Callable[..., Any]) -> None:
        self.name = f"{function.__module__}.{function.__name__}".removeprefix("cavitas.")
        self._function = function

    @property
    def cache_path(self) -> Path | None:
        """For numba's statistics."""
        return writable_folder()

    def file_name(self, types: tuple[Any, ...]) -> str:
        key = hashlib.sha256(f"{list(map(spelled_out, types))} {_machine()}".encode())
        return f"{self.name}-{stamp(self._function)}-{key.hexdigest()[:16]}.kernel"

    def find(self, types: tuple[Any, ...]) -> Path | None:
        name = self.file_name(types)
        return next(filter(os.path.isfile, (folder / name for folder in _folders())), None)

    def load_overload(self, types: tuple[Any, ...], context: Any) -> Any:
        if not self.is_used or (path := self.find(types)) is None:
            return None
        try:
            content = path.read_bytes()
            if content[:_CHECK] != _checksum(content[_CHECK:]):  # as after a power cut
                return None
            parts = pickle.loads(content[_CHECK:])
            rtsys.initialize(context)
            return CompileResult._rebuild(context, *parts)
        except Exception:  # such as a file that has just been removed; it is compiled anew
            return None

    def save_overload(self, types: tuple[Any, ...], compiled: Any) -> None:
        if self.is_used:
            self.save(types, compiled)

    def save(self, types: tuple[Any, ...], compiled: Any) -> None:
        folder = writable_folder()
        if folder is None or compiled.library.has_dynamic_globals:  # those are mere addresses
            return
        scratch = folder / f"{uuid.uuid4().hex}.part"
        with suppress(OSError):
            try:
                content = serialize.dumps(compiled._reduce())
                scratch.write_bytes(_checksum(content) + content)
                scratch.replace(folder / self.file_name(types))
            finally:
                scratch.unlink(missing_ok=True)
            current = stamp(self._function)
            for old in [*folder.glob(f"{self.name}-*"), *folder.glob("*.part")]:
                if current not in old.name and old.stat().st_mtime < time.time() - _STALE_AFTER:
                    old.unlink()


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECK)


@cache
def writable_folder() -> Path | None:
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            trial = folder / f"{uuid.uuid4().hex}.part"
            try:
                trial.write_bytes(bytes(_ROOM))  # a full disk still takes an empty file
            finally:
                trial.unlink(missing_ok=True)
            return folder
    return None


def _folders() -> Iterator[Path]:
    """In the installation, in the home folder, and failing those a temporary one."""
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR).absolute() / "cavitas"
    else:
        yield Path(__file__).resolve().parent / "__pycache__" / "kernels"
        import platformdirs

        yield platformdirs.user_cache_path("cavitas") / "kernels"
    if (spare := spare_cache()) is not None:
        yield spare / "kernels"


@cache
def _machine() -> str:
    """All else that the code depends on. A cluster's nodes share a folder, but not a processor."""
    processor = cpu_target.target_context.codegen().magic_tuple()
    settings = numba.config.OPT, numba.config.BOUNDSCHECK, numba.config.USING_SVML
    versions = [package.__version__ for package in (numba, llvmlite, np)]
    return f"{versions} {sys.implementation.cache_tag} {processor} {settings}"
