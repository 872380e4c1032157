"""The panel's controls for a layer's colours."""

from typing import Any

from slimgui import imgui

from ....components import Colors, OpenMap, Representation, SampledField
from ....engine.core import World
from ....engine.features.schemes import COLOR_RANGE, MAP_SCHEME, SCHEMES
from . import widgets


def controls(world: World, entity: int, shown: Representation) -> None:
    if color := widgets.choice(
        "Colour", shown.color, _choices(world), "What the colours stand for"
    ):
        shown.color = color
        shown.color_range = None
        shown.color_offset = None
    sampled = world.find(entity, SampledField)
    colors = world.find(entity, Colors)
    if colors is not None and colors.coloring.ends is not None:
        _range_box(shown, colors.coloring.ends)
    if sampled is not None:
        _range_box(shown, (sampled.ramp.low, sampled.ramp.high))
        now = sampled.field.offset if shown.color_offset is None else shown.color_offset
        changed, offset = imgui.slider_float("Offset", now, 0, 3, "%.1f Å")
        widgets.tooltip("How far into the solvent the values are read")
        if changed:
            shown.color_offset = round(min(max(offset, -10), 10), 1)


def _choices(world: World) -> dict[str, str]:
    """The schemes, with one for each open map."""
    schemes = {name: each.help for name, each in SCHEMES.all().items() if name != MAP_SCHEME}
    maps = {f"{MAP_SCHEME}:{each.name}": "By this map's values" for _, each in world.query(OpenMap)}
    return dict(sorted((schemes | maps).items()))


def _range_box(shown: Representation, now: tuple[float, float]) -> None:
    def apply(text: str | None) -> None:
        ends: Any = COLOR_RANGE.check(text.replace("−", "-")) if text else None
        shown.color_range = ends

    usual = "{:.3g}, {:.3g}".format(*now)
    given = shown.color_range and "{:g}, {:g}".format(*shown.color_range)
    widgets.text_box("Range", usual, given, apply, "The numbers at the two ends of the colours")
