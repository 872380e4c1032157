"""The keys that change a map: its level, its style, and where it is drawn."""

import math
from collections.abc import Callable
from functools import partial

from ...components import OpenMap, Spotlight
from ...engine.core import App, World
from ...engine.scene.maps import level_words
from ...engine.scene.specs import FOCUS
from ..shared.maps import change_map, current_map, make_current, settled_spec, shown_maps


def setup(app: App) -> None:
    lower = _on_current(partial(_nudge, -1))
    higher = _on_current(partial(_nudge, 1))
    app.bind_keys({"-": lower, "+": higher, "=": higher}, "Map's level: lower, higher")
    keys = {"d": _on_current(_next_map), "D": _on_current(_toggle_focus)}
    app.bind_keys(keys, "Next map; the map only around the focus")


def _on_current(action: Callable[[World, int], str]) -> Callable[[App], str]:
    def run(app: App) -> str:
        entity = current_map(app.world)
        if entity is None:
            return "No map is shown. Drop one on the window."
        return action(app.world, entity)

    return run


def _words(world: World, entity: int) -> str:
    found = world.get(entity, OpenMap)
    return f"{found.name}: {level_words(settled_spec(world, entity), found.grid)}"


def _nudge(direction: int, world: World, entity: int) -> str:
    spec = settled_spec(world, entity)
    mean, sigma, lowest, highest = world.get(entity, OpenMap).grid.statistics
    if spec.sigma is not None:
        farthest = max(highest - mean, mean - lowest) / (sigma or 1.0)
        change_map(world, entity, sigma=_stepped(spec.sigma, direction, 0.1, farthest))
    elif spec.value is not None:
        ahead = (abs(spec.value) or sigma or 1.0) * (1 + direction * 1e-6)
        least = 10 ** math.floor(math.log10(ahead) - 1)  # one in its second digit
        value = _stepped(spec.value, direction, least, max(highest, -lowest))
        change_map(world, entity, value=value)
    return _words(world, entity)


def _stepped(level: float, direction: int, least: float, most: float) -> float:
    """Towards zero or away from it, and never past it. A high level takes longer steps."""
    size = abs(level)
    step = least
    while size + direction * least / 2 > 100 * step:
        step *= 5
    stepped = size + direction * step
    if stepped < least / 2 or (direction > 0 and size >= most):
        return level
    return math.copysign(float(f"{stepped:.6g}"), level)


def _next_map(world: World, entity: int) -> str:
    shown = shown_maps(world)
    following = shown[(shown.index(entity) + 1) % len(shown)]
    make_current(world, following)
    return _words(world, following)


def _toggle_focus(world: World, entity: int) -> str:
    name = world.get(entity, OpenMap).name
    if settled_spec(world, entity).around == FOCUS:
        change_map(world, entity, around=None)
        return f"{name}: everywhere"
    change_map(world, entity, around=FOCUS)
    hint = "" if world.query(Spotlight) else ". Click something, or press l"
    return f"{name}: around the focus{hint}"
