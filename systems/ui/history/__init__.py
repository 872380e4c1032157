"""Undo and redo, the list of recent files, and keeping what was not saved.

A step is the difference between two descriptions of the scene, so whatever a scene can hold can be
undone, with no code of its own. Moving the camera and playing are not steps.
"""

from functools import partial

from ....components import (
    Background,
    Camera,
    Clip,
    Effects,
    Focus,
    Focused,
    Hidden,
    History,
    LiveAnalysis,
    MapStyle,
    Measurement,
    Representation,
    Session,
    Status,
    Trajectory,
)
from ....engine.core import App, Drag, Drop, Phase, Scroll, World
from ....engine.runtime.errors import InputError
from ....engine.scene import SceneSpec
from .recovery import Recovery
from .states import State, restore, state_of

_MOST_STEPS = 200
# A change to one of these brings the present state up to date, even if it makes no step.
_WATCHED = (
    Background, Camera, Clip, Effects, Focus, Focused, Hidden, LiveAnalysis, MapStyle,
    Measurement, Representation, Trajectory,
)  # fmt: skip


class _Steps:
    def __init__(self) -> None:
        self.present: State | None = None
        self.past: list[State] = []
        self.future: list[State] = []

    @property
    def scene(self) -> SceneSpec | None:
        return None if self.present is None else self.present.scene

    def notice(self, world: World, by_user: bool) -> bool:
        """Whether a step was made. What plugins and playback change belongs to the step before."""
        before = self.present
        try:
            self.present = now = state_of(world)
        except (InputError, ValueError):  # a script has set what no scene can hold
            return False
        if before is None or not by_user or now.signature == before.signature:
            return False
        self.past = [*self.past[-_MOST_STEPS:], before]
        self.future = []
        return True

    def travel(self, back: bool, app: App) -> str:
        world = app.world
        history = world.resource(History)
        source, target = (self.past, self.future) if back else (self.future, self.past)
        if _is_opening(world):
            return "Wait until the files are read."
        if not source:
            return "There is nothing to undo." if back else "There is nothing to redo."
        try:
            target.append(state_of(world))
        except (InputError, ValueError) as error:
            return f"That cannot be done now. {error}"
        restore(world, source.pop())
        history.touched = False
        history.travelled = True
        return "Undone." if back else "Redone."


def setup(app: App) -> None:
    if not app.world.resource(Session).interactive:
        return
    steps = _Steps()
    recovery = Recovery()
    watch = app.world.watch()
    app.world.insert(History())

    def history(app: App) -> None:
        world = app.world
        known = world.resource(History)
        status = world.resource(Status)
        known.touched |= bool(app.events(Drop))
        if world.resource(Session).scene is None:
            return
        recovery.follow_session(world, steps.scene)
        recovery.is_changed |= bool(app.events((Drag, Scroll)))
        resting = not (known.holding or _is_opening(world))
        moved = watch.changed(0, world.revision_of(*_WATCHED)) if resting else False
        due = moved or known.touched or known.travelled
        if resting and (due or status.quit):
            stepped = steps.notice(world, known.touched)
            if (stepped and not recovery.is_fresh) or known.travelled:
                recovery.is_changed = True
                recovery.keep(steps.scene)
            recovery.is_fresh = False
            known.travelled = False
            known.touched &= bool(status.unsettled) and not stepped
        known.can_undo = bool(steps.past)
        known.can_redo = bool(steps.future)
        if status.quit:
            recovery.leave(steps.scene)

    app.add_system(history, Phase.PRESENT, after=["flip"])
    redo = partial(steps.travel, False)
    app.bind_keys({"ctrl+z": partial(steps.travel, True)}, "Undo")
    app.bind_keys({"ctrl+y": redo, "ctrl+Z": redo}, "Redo")


def _is_opening(world: World) -> bool:
    session = world.resource(Session)
    return session.wanted is not None or any(name.startswith("Reading") for name in session.tasks)
