"""The panel's controls for a layer's colours."""

from typing import Any

from slimgui import imgui

from ....components import Colors, OpenMap, Representation, SampledField
from ....engine.core import World
from ....engine.display.palettes import Scale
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
    scale = sampled.ramp.scale("") if sampled else colors.coloring.legend if colors else None
    if isinstance(scale, Scale) and scale.blended:
        _range_box(shown, scale)
    if sampled is not None:
        changed, offset = imgui.slider_float("Offset", sampled.field.offset, 0, 3, "%.1f Å")
        widgets.tooltip("How far into the solvent the values are read")
        if changed:
            shown.color_offset = round(min(max(offset, -10), 10), 1)


def _choices(world: World) -> dict[str, str]:
    """The schemes, with one for each open map."""
    schemes = {name: each.help for name, each in SCHEMES.all().items() if name != MAP_SCHEME}
    maps = {f"{MAP_SCHEME}:{each.name}": "By this map's values" for _, each in world.query(OpenMap)}
    return dict(sorted((schemes | maps).items()))


def _range_box(shown: Representation, scale: Scale) -> None:
    def apply(text: str | None) -> None:
        ends: Any = COLOR_RANGE.check(text.replace("−", "-")) if text else None
        shown.color_range = ends

    usual = f"{scale.labels[0]}, {scale.labels[-1]}".replace("−", "-")
    given = shown.color_range and "{:g}, {:g}".format(*shown.color_range)
    widgets.text_box("Range", usual, given, apply, "The numbers at the two ends of the colours")
