"""The panel's maps, each with a slider for its level."""

import math
from functools import partial

from slimgui import imgui

from ....components import Contours, Coordinates, Molecule, OpenMap
from ....engine.core import App, World
from ....engine.core.app import Section
from ....engine.runtime.errors import InputError
from ....engine.scene import MapSpec
from ....engine.scene.maps import levels
from ....engine.scene.specs import FOCUS
from ...shared.maps import change_map, current_map, settled_spec
from . import widgets

_STYLES = {"mesh": "Wires, through which the atoms show", "surface": "A smooth skin"}
_FOR_ATOMS = ("Layers", "Analyses", "Sequence", "Motion")
_FINEST = 1e-3  # the slider's low end, as a share of its high one


def setup(app: App) -> None:
    app.add_section("Maps", _draw)


def is_idle(world: World, section: Section) -> bool:
    """Whether it is this section while no map is open, or one for atoms while only maps are."""
    if not world.query(OpenMap):
        return section.draw is _draw
    return section.title in _FOR_ATOMS and not world.query(Molecule)


def _draw(app: App, _: object) -> None:
    world = app.world
    for entity, found in world.query(OpenMap):
        imgui.push_id(entity)
        _one(world, entity, found)
        imgui.pop_id()


def _one(world: World, entity: int, found: OpenMap) -> None:
    spec = settled_spec(world, entity)
    widgets.visibility(world, entity)
    imgui.same_line()
    unfolded = imgui.tree_node(f"{found.name}###map")
    widgets.tooltip(f"{spec.file}\n{found.grid.summary}")
    has_keys = len(world.query(OpenMap)) > 1 and entity == current_map(world)
    if note := "  ".join(filter(None, [found.grid.source, "(- +)" * has_keys])):
        imgui.same_line()
        imgui.text_disabled(note)
    if unfolded:
        imgui.tree_pop()
    _level(world, entity, found, spec)
    if (contours := world.find(entity, Contours)) is not None and contours.stride > 1:
        widgets.remark(f"Drawn at one grid point in {contours.stride}, to keep it quick.")
    if unfolded:
        _settings(world, entity, found, spec)


def _level(world: World, entity: int, found: OpenMap, spec: MapSpec) -> None:
    """The slider moves the level's size, and leaves its sign."""
    mean, sigma, lowest, highest = found.grid.statistics
    value = levels(spec, found.grid)[0].value
    level = value if spec.sigma is None else spec.sigma
    sign = "±" if spec.both_signs else "-" * (level < 0)
    if spec.sigma is None:
        key = "value"
        high = max(highest, -lowest) or 1.0
        low = min(_FINEST * high, sigma / 10) or _FINEST
        form = f"{sign}%.3g {found.grid.units}"
    else:
        key = "sigma"
        high = max(highest - mean, mean - lowest) / (sigma or 1.0) or 1.0
        low = min(0.3, high / 10)
        form = f"{sign}%.2f σ   ({value:.3g})"
    # ImGui takes a logarithmic slider's finest step from its format, so it gets shares instead.
    share = math.log(max(abs(level), low) / low) / math.log(high / low)
    text = (form % abs(level)).replace("%", "%%")
    flags = imgui.SliderFlags.NO_INPUT | imgui.SliderFlags.NO_ROUND_TO_FORMAT
    changed, share = imgui.slider_float("Level", share, 0, 1, text, flags)
    widgets.tooltip("Where the contour lies. σ is the map's standard deviation (- and +)")
    if changed:
        size = float(f"{low * (high / low) ** share:.3g}")
        change_map(world, entity, **{key: math.copysign(size, level)})


def _settings(world: World, entity: int, found: OpenMap, spec: MapSpec) -> None:
    change = partial(change_map, world, entity)
    clamp = imgui.SliderFlags.ALWAYS_CLAMP
    for key, level in (("sigma", spec.sigma), ("value", spec.value)):
        text = None if level is None else f"{level:g}"
        apply = partial(_type_level, world, entity, key)
        help = "A level of your own. Enter applies it"
        widgets.text_box(f"{key.capitalize()}##{entity}", "a number", text, apply, help)
    if style := widgets.choice("Style", str(spec.style), _STYLES, "How the contour is drawn"):
        change(style=style)
    changed, opacity = imgui.slider_float("Opacity", spec.opacity or 0.0, 0, 1, "%.2f", clamp)
    if changed:
        change(opacity=round(opacity, 4))
    if world.query(Molecule):
        help = f'A selection, such as "ligand", or "{FOCUS}" (D). Enter applies it'
        apply = partial(_choose, world, entity)
        widgets.text_box(f"Around##{entity}", "everywhere", spec.around, apply, help)
    if spec.around is not None:
        changed, reach = imgui.slider_float("Reach", spec.reach, 1, 15, "%.1f Å", clamp)
        widgets.tooltip("How far from those atoms it is drawn")
        if changed:
            change(reach=round(reach, 1))
    changed, both_signs = imgui.checkbox("Both signs", bool(spec.both_signs))
    widgets.tooltip("Draw the negative level too, as for a difference map or an orbital")
    if changed:
        change(both_signs=both_signs)
    for drawn in levels(spec, found.grid):
        key = "negative_color" if drawn.below else "color"
        imgui.same_line()
        flags = imgui.ColorEditFlags.NO_INPUTS
        changed, color = imgui.color_edit3(f"##{key}", getattr(spec, key), flags)
        if changed:
            change(**{key: tuple(round(255 * channel) / 255 for channel in color)})
    if len(world.query(OpenMap)) + len(world.query(Molecule)) > 1:
        imgui.same_line()
        if imgui.button("Remove"):
            world.despawn(entity)


def _type_level(world: World, entity: int, key: str, text: str | None) -> None:
    """Nothing brings back the usual level."""
    try:
        level = None if text is None else float(text)
    except ValueError:
        raise InputError("Give a number.") from None
    change_map(world, entity, **{"sigma": None, "value": None, key: level})


def _choose(world: World, entity: int, text: str | None) -> None:
    if text is not None and text != FOCUS:
        molecules = world.query(Molecule, Coordinates)
        if not any(each.select(text, coordinates).any() for _, each, coordinates in molecules):
            raise InputError("That matches no atom.")
    change_map(world, entity, around=text)
