"""The keys that change how things are drawn: styles, opacity and a surface's settings."""

from dataclasses import replace
from functools import partial

from ...components import Molecule, Representation, Trajectory
from ...engine.core import App, Phase, World
from ...engine.display.words import plain
from ...engine.features.primitives import Surface
from ...engine.features.styles import STYLES, number_keys
from ...engine.runtime.errors import InputError
from ...engine.scene import SceneSpec, preset
from ...engine.scene.poses import docked_preset, is_docked
from ...engine.surface import LARGEST_PROBE, SMALLEST_PROBE
from ..shared.representations import add_representations, own_representations


def setup(app: App) -> None:
    watch = app.world.watch()
    app.bind_keys({}, "")
    numbers = app.bindings[-1]
    carried: dict[str, float] = {}

    def styling(app: App) -> None:
        """Plugins come and go, and their styles' keys with them."""
        nonlocal numbers
        if watch.changed(0, *STYLES.declared().values()):
            styles = number_keys()
            keys = {key: partial(_restyle, style.name, carried) for key, style in styles.items()}
            names = ", ".join(style.name for style in styles.values())
            place = app.bindings.index(numbers)
            numbers = app.bindings[place] = numbers._replace(keys=keys, help=plain(names))

    app.add_system(styling, Phase.INPUT, after=["plugins", "gestures"], before=["keys"])
    app.bind_keys({"o": partial(_fade, -0.05), "O": partial(_fade, 0.05)}, "Opacity: less, more")
    for keys, name, step, limits in (
        ("pP", "probe", 0.1, (SMALLEST_PROBE, LARGEST_PROBE)),
        ("kK", "exponent", 0.5, (1.0, 20.0)),
    ):
        less, more = (partial(_nudge, name, sign * step, limits) for sign in (-1, 1))
        app.bind_keys({keys[0]: less, keys[1]: more}, f"Surface's {name}: less, more")
    app.bind_keys({"c": _toggle_cavities}, "Show or hide cavities")


def _surfaces(world: World, parameter: str) -> list[Representation]:
    found = world.query(Representation, Surface)
    return [shown for _, shown, _ in found if parameter in shown.parameters]


def _restyle(style: str, carried: dict[str, float], app: App) -> str:
    """`carried` holds what styles hand on, such as a surface's probe, past those that do not."""
    world = app.world
    old = own_representations(world)
    for _, shown in reversed(old):
        carried |= _carried_by(shown.style, shown.parameters)
    specs = [
        replace(spec, parameters=spec.parameters | _carried_by(spec.style, carried))
        for spec in preset(style)
    ]
    poses = _docked_molecules(world)
    try:
        for molecule, _ in world.query(Molecule):
            wanted = docked_preset(style) if molecule in poses else specs
            add_representations(world, molecule, wanted)
    except InputError as error:
        return str(error)
    for entity, _ in old:
        world.despawn(entity)
    return f"Style: {style.replace('_', ' ')}"


def _docked_molecules(world: World) -> set[int]:
    opened = list(world.query(Trajectory))
    scene = SceneSpec(tuple(trajectory.spec for _, trajectory in opened))
    return {entity for number, (entity, _) in enumerate(opened) if is_docked(scene, number)}


def _carried_by(name: str, values: dict[str, float]) -> dict[str, float]:
    style = STYLES.find(name)
    return {key: values[key] for key in values if style is not None and key in style.main.carried}


def _fade(step: float, app: App) -> str:
    """Surfaces, or with none whatever is shown."""
    everything = own_representations(app.world)
    chosen = [row for row in everything if app.world.has(row[0], Surface)] or everything
    for _, shown in chosen:
        shown.opacity = min(max(round(shown.opacity + step, 6), 0.0), 1.0)
    return f"Opacity: {chosen[0][1].opacity:g}" if chosen else ""


def _nudge(name: str, step: float, limits: tuple[float, float], app: App) -> str:
    message = "There is no surface. Press 5 or 6 for one."
    for shown in _surfaces(app.world, name):
        value = min(max(round(shown.parameters[name] + step, 6), limits[0]), limits[1])
        shown.parameters |= {name: value}
        message = f"{name.capitalize()}: {value:g}"
    return message


def _toggle_cavities(app: App) -> str:
    surfaces = _surfaces(app.world, "cavities")
    wanted = not any(shown.parameters["cavities"] for shown in surfaces)
    for shown in surfaces:
        shown.parameters |= {"cavities": wanted}
    return f"Cavities: {'shown' if wanted else 'hidden'}" if surfaces else "There is no surface."
