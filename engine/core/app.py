"""The frame loop."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from .schedule import Phase, Schedule, System
from .world import World

E = TypeVar("E")


class App:
    """A world, and the systems that `step` runs on it. A plugin is a function of the app."""

    def __init__(self) -> None:
        self.world = World()
        self.dt = 0.0  # seconds since the step before
        self.timings: dict[str, float] = {}  # each system's seconds in the last step
        self.after_system: Callable[[], None] | None = None  # runs inside each system's timing
        self._schedule: Schedule[App] = Schedule()
        self._events: list[object] = []

    def add_system(
        self,
        run: Callable[["App"], None],
        phase: Phase = Phase.UPDATE,
        name: str | None = None,
        before: Sequence[str] = (),
        after: Sequence[str] = (),
    ) -> None:
        """Call `run(app)` in every step. `before` and `after` name other systems."""
        earlier, later = ((n,) if isinstance(n, str) else tuple(n) for n in (before, after))
        self._schedule.add(System(name or run.__name__, run, phase, earlier, later))

    def send(self, event: object) -> None:
        """Show an event to the systems that are still to run in this step, or in the next."""
        self._events.append(event)

    def events(self, kind: type[E]) -> list[E]:
        """This step's events of one type, in the order in which they were sent."""
        return [event for event in self._events if isinstance(event, kind)]

    def step(self, dt: float = 0.0, inputs: Iterable[object] = ()) -> None:
        """Run every system once, `dt` seconds after the last step."""
        self.dt = dt
        self._events.extend(inputs)
        try:
            for system in self._schedule.ordered():
                start = time.perf_counter()
                system.run(self)
                if self.after_system is not None:
                    self.after_system()
                self.timings[system.name] = time.perf_counter() - start
        finally:
            self._events.clear()
