"""Which of the optional ways of drawing work on this driver.

Each is checked the first time that it is wanted (see checks/), and the answer is kept on disk
until the driver or our shaders change; a failure only for an hour. One that fails gives way to
its twin on the CPU:

    if gpu.paths.takes("voxels"):
        with gpu.paths.trying("voxels"):
            return on_the_gpu()
    return on_the_cpu()
"""

import hashlib
import json
import logging
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import moderngl

from ..runtime.errors import CavitasError, GraphicsError
from ..runtime.files import cache_folder, replacing
from .calls import Calls, Driver
from .shaders import SHADER_FOLDER

# Seconds for which a failed check is believed. Its cause may pass, as when a simulation has filled
# the GPU's memory.
_FAILURE_LASTS = 3600


class Way(NamedTuple):
    title: str
    instead: str
    version: int  # of OpenGL, that it needs
    computes: bool  # in software, a compute shader takes ten times as long as numba


WAYS = {
    "tessellation": Way("tessellated ribbons", "they are drawn as flat strips", 410, False),
    "capture": Way("transparent solids in one pass", "depth peeling draws them", 430, False),
    "lists": Way("transparency sorted on the GPU", "the CPU sorts it", 430, True),
    "voxels": Way("occlusion by compute shader", "the CPU works it out", 430, True),
    "surface": Way("surfaces by compute shader", "the CPU builds them", 430, True),
}


class _Answer(NamedTuple):
    fault: str  # empty if the path works
    since: float | None  # when it failed; None for an answer that time does not change

    @property
    def holds(self) -> bool:
        return self.since is None or 0 <= time.time() - self.since < _FAILURE_LASTS


class Paths:
    """`check(name)` raises a GraphicsError if that path is at fault."""

    def __init__(self, driver: Driver, calls: Calls, check: Callable[[str], None]) -> None:
        switch = os.environ.get("CAVITAS_COMPUTE", "")
        computes = {"on": True, "off": False}.get(switch, not driver.software)
        self.possible = [name for name, way in WAYS.items() if way.version <= driver.version_code]
        self.wanted = {name for name in self.possible if computes or not WAYS[name].computes}
        self.switched_off = set(self.possible) - self.wanted if switch == "off" else set()
        self._driver = driver
        self._calls = calls
        self._check = check
        self._thread = threading.current_thread()  # the one that the context belongs to
        self._faults: dict[str, str] = {}  # as far as this process has asked; "" for none
        self._warned: set[str] = set()
        self._unreported: list[str] = []

    def takes(self, name: str) -> bool:
        """Whether the path suits this kind of driver, and works on it."""
        return name in self.wanted and self.works(name)

    def works(self, name: str) -> bool:
        """If it does not, the user is told so once."""
        if (fault := self.fault(name)) and name not in self._warned:
            self._warned.add(name)
            logging.getLogger("cavitas").warning(
                "%s cannot do %s, so %s. `cavitas doctor` checks it again. The cause: %s",
                self._driver.renderer,
                WAYS[name].title,
                WAYS[name].instead,
                fault.partition("\n")[0],
            )
        return not fault

    def fault(self, name: str) -> str:
        """What is wrong with the path, or an empty text.

        Another thread cannot run a check, so for it a path works until it is known not to.
        """
        if name not in self._faults:
            # Every path that is not in WAYS is needed, so its failure is never taken on trust.
            known = self._remembered().get(name)
            if known and known.holds and (name in WAYS or not known.fault):
                self._faults[name] = known.fault
            elif threading.current_thread() is self._thread:
                self.check_afresh(name)
            else:
                return ""
        return self._faults[name]

    def check_afresh(self, name: str) -> str:
        self._faults[name] = ""  # so that the check may take the path
        try:
            with self._noting_faults(name):
                self._check(name)
        except BaseException:  # such as Ctrl-C, which settles nothing
            del self._faults[name]
            raise
        self.settle(name, self._faults[name])
        return self._faults[name]

    def settle(self, name: str, fault: str, lasting: bool = False) -> None:
        """Keep this answer, for later runs too. `lasting` is for a fault that its check misses."""
        self._faults[name] = fault
        since = time.time() if fault and not lasting else None
        answers = self._remembered() | {name: _Answer(fault, since)}
        kept = {"driver": self._driver._asdict(), "answers": answers}
        with suppress(OSError, CavitasError):  # then the next run checks again
            self.file.parent.mkdir(parents=True, exist_ok=True)
            with replacing(self.file) as scratch:
                scratch.write_text(json.dumps(kept, indent=1), encoding="utf-8")

    @contextmanager
    def trying(self, name: str, wait: bool = True) -> Iterator[None]:
        """If the driver fails within, leave the block, and give the path up for this run.

        A path may pass its check and still fail on a larger case, for want of memory. Reading
        OpenGL's errors can wait for the driver's own thread; `wait=False` leaves them unread.
        """
        with self._noting_faults(name, wait):
            yield
        self.works(name)

    def give_up(self, name: str, fault: str) -> None:
        """For this run, with a warning."""
        self._faults[name] = fault
        self.works(name)

    def errors(self) -> list[str]:
        """OpenGL's errors since this was last asked, but for those that a path was blamed for."""
        errors = [*self._unreported, *self._calls.errors()]
        self._unreported = []
        return list(dict.fromkeys(errors))

    @contextmanager
    def _noting_faults(self, name: str, wait: bool = True) -> Iterator[None]:
        if wait:
            self._unreported = self.errors()
        try:
            yield
            if wait and (errors := self._calls.errors()):
                raise GraphicsError(f"OpenGL reports {' and '.join(errors)}.")
        except (GraphicsError, moderngl.Error) as error:
            self._calls.errors()
            self._faults[name] = str(error) or type(error).__name__

    @property
    def file(self) -> Path:
        """Where the answers are kept."""
        return cache_folder() / "drivers" / f"{self._stamp}.json"

    @cached_property
    def _stamp(self) -> str:
        """Of all that an answer depends on: the driver, our version, and our shaders."""
        version = sys.modules[__name__.partition(".")[0]].__version__
        digest = hashlib.sha256(f"{self._driver} {version}".encode())
        for shader in sorted(SHADER_FOLDER.glob("*/*.*"), key=str):
            with suppress(OSError):  # such as an editor's lock, which links to nothing
                digest.update(shader.read_bytes())
        return digest.hexdigest()[:16]

    def _remembered(self) -> dict[str, _Answer]:
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            answers = json.loads(self.file.read_bytes())["answers"]
            return {
                name: _Answer(str(fault), None if since is None else float(since))
                for name, (fault, since) in answers.items()
            }
        return {}
