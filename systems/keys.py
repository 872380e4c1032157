"""The keyboard."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from pyglm import glm

from ..components import Camera, Framing, Picked, Playback, Representation, Status, Styles, Surface
from ..engine.core import App, KeyPress, Phase, Quit, World
from ..engine.scene import STYLES, CameraSpec, preset
from ..engine.surface import LARGEST_PROBE, SMALLEST_PROBE

Action = Callable[[World], str]  # returns what the status line then says


class Binding(NamedTuple):
    help: str
    actions: dict[str, Action]


def setup(app: App) -> None:
    app.add_system(keys, Phase.INPUT)


def keys(app: App) -> None:
    status = app.world.resource(Status)
    for press in app.events(KeyPress):
        for binding in BINDINGS:
            if press.key in binding.actions:
                status.message = binding.actions[press.key](app.world)
    status.quit |= bool(app.events(Quit))


def _play(world: World) -> str:
    playback = world.resource(Playback)
    playback.playing = not playback.playing and playback.length > 1
    return "" if playback.length > 1 else "There is only one frame."


def _step(frames: int, world: World) -> str:
    playback = world.resource(Playback)
    playback.playing = False
    playback.frame = (playback.frame + frames) % playback.length
    return ""


def _rewind(last: bool, world: World) -> str:
    return _step(-world.resource(Playback).frame - last, world)


def _style(style: str, world: World) -> str:
    probes = [surface.probe for _, surface in world.query(Surface)]
    for _, styles in world.query(Styles):
        probe = probes[0] if probes else styles.specs[0].probe
        styles.specs = tuple(replace(spec, probe=probe) for spec in preset(style))
    return f"Style: {style}"


def _on_surfaces(change: Callable[[Surface], str], world: World) -> str:
    messages = [change(surface) for _, surface in world.query(Surface)]
    return messages[0] if messages else "There is no surface. Press 5 or 6 for one."


def _slider(label: str, keys: str, field: str, step: float, low: float, high: float) -> Binding:
    def move(sign: int, surface: Surface) -> str:
        value = min(max(round(getattr(surface, field) + sign * step, 6), low), high)
        setattr(surface, field, value)
        return f"{label}: {value:g}"

    actions: dict[str, Action] = {
        key: partial(_on_surfaces, partial(move, sign))
        for key, sign in zip(keys, (-1, 1), strict=True)
    }
    return Binding(f"{label}: less, more", actions)


def _fade(step: float, world: World) -> str:
    """Surfaces, or with none whatever is shown."""
    everything = [shown for _, shown in world.query(Representation)]
    chosen = [shown for shown in everything if shown.style == "surface"] or everything
    for shown in chosen:
        shown.opacity = min(max(round(shown.opacity + step, 6), 0.0), 1.0)
    return f"Opacity O: {chosen[0].opacity:g}" if chosen else ""


def _cavities(surface: Surface) -> str:
    surface.cavities = not surface.cavities
    return f"Cavities: {'shown' if surface.cavities else 'hidden'}"


def _projection(world: World) -> str:
    ((_, camera),) = world.query(Camera)
    offset = camera.position - camera.target
    span = 2 * glm.tan(glm.radians(camera.fov) / 2)
    if camera.orthographic:
        camera.position = camera.target + glm.normalize(offset) * camera.height / span
    else:
        camera.height = glm.length(offset) * span
    camera.orthographic = not camera.orthographic
    return "Orthographic" if camera.orthographic else "Perspective"


def _fit(world: World) -> str:
    for entity, _ in world.query(Camera):
        world.add(entity, Framing(CameraSpec()))
    return ""


def _clear(world: World) -> str:
    for entity, _ in world.query(Picked):
        world.remove(entity, Picked)
    world.resource(Status).help = ()
    return ""


def _help(world: World) -> str:
    status = world.resource(Status)
    rows = [(" ".join(binding.actions), binding.help) for binding in BINDINGS]
    status.help = () if status.help else (*POINTER, *rows)
    return ""


def _quit(world: World) -> str:
    world.resource(Status).quit = True
    return ""


POINTER = (
    ("drag", "Orbit"),
    ("right drag", "Pan (also middle drag, or shift and drag)"),
    ("wheel", "Zoom"),
    ("click", "Name the atom or cavity"),
)
BINDINGS = (
    Binding("Play or pause", {"space": _play}),
    Binding("Step a frame", {"left": partial(_step, -1), "right": partial(_step, 1)}),
    Binding("First, last frame", {"home": partial(_rewind, False), "end": partial(_rewind, True)}),
    Binding(
        f"Style: {', '.join(STYLES)}",
        {str(number): partial(_style, style) for number, style in enumerate(STYLES, start=1)},
    ),
    Binding("Opacity O: less, more", {"o": partial(_fade, -0.05), "O": partial(_fade, 0.05)}),
    _slider("Exponent K", "kK", "exponent", 0.5, 1.0, 20.0),
    _slider("Probe radius in Å", "pP", "probe", 0.1, SMALLEST_PROBE, LARGEST_PROBE),
    Binding("Show or hide cavities", {"c": partial(_on_surfaces, _cavities)}),
    Binding("Perspective or orthographic", {"v": _projection}),
    Binding("Frame what is shown", {"f": _fit}),
    Binding("Clear the pick", {"escape": _clear}),
    Binding("This help", {"h": _help}),
    Binding("Quit", {"q": _quit}),
)
