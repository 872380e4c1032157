"""The representations that a style's name stands for."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ..features.atoms import Moment, choose
from ..features.styles import STYLES, Layer, Style
from .specs import MoleculeSpec, RepresentationSpec, SceneSpec

DEFAULT_STYLE = "ribbon"
_COMPARED = ("#5b9bdc", "#f0a04b", "#b483d6", "#dd7f92", "#4fbfa0")  # a colour to each molecule


def preset(style: str) -> tuple[RepresentationSpec, ...]:
    """What `--style` shows: the style and its companions, such as a backbone's ligands."""
    return (RepresentationSpec(style), *map(_spec_of, STYLES.get(style).companions))


def with_usual_layers(scene: SceneSpec) -> list[MoleculeSpec]:
    """Its molecules, where those that name no representation have the default ones.

    Those that are superposed, and those that they lie on, get a colour each and their pockets.
    """
    fitted = {row: spec.superpose for row, spec in enumerate(scene.molecules) if spec.superpose}
    compared = sorted({*fitted, *(asked.onto - 1 for asked in fitted.values())})
    molecules = []
    for row, spec in enumerate(scene.molecules):
        usual = _for_comparing(compared.index(row)) if row in compared else preset(DEFAULT_STYLE)
        molecules.append(replace(spec, representations=spec.representations or usual))
    return molecules


def _for_comparing(place: int) -> tuple[RepresentationSpec, ...]:
    color = _COMPARED[place % len(_COMPARED)]
    _, *small_molecules = preset(DEFAULT_STYLE)
    return (
        RepresentationSpec("tube", color=color, parameters={"radius": 0.22}),
        RepresentationSpec(
            "pockets", color=color, opacity=0.35, parameters={"color_by": "layer", "count": 1}
        ),
        *small_molecules,
    )


def expand(spec: RepresentationSpec) -> list[RepresentationSpec]:
    """Take apart a style that is made of others. Parameters that it has no use for are dropped."""
    style = STYLES.get(spec.style)
    known = {parameter.name for parameter in style.parameters}
    parameters = {name: value for name, value in spec.parameters.items() if name in known}
    if not style.layers:
        return [replace(spec, parameters=parameters)]
    first, *others = map(_spec_of, style.layers)
    main = replace(
        spec,
        style=first.style,
        color=spec.color or first.color,
        opacity=first.opacity if spec.opacity is None else spec.opacity,
        parameters=first.parameters | parameters,
    )
    rest = [replace(each, select=each.select or spec.select, hidden=spec.hidden) for each in others]
    return [whole for part in (main, *rest) for whole in expand(part)]


def is_brought_along(select: str | None) -> bool:
    """Whether some style brings this selection with it. It is then no fault if nothing matches."""
    return select in _brought(*STYLES.all().values()).selections


def is_needless(spec: RepresentationSpec, moment: Moment) -> bool:
    """Whether this is an optional layer that would draw no atom of the molecule."""
    if spec.select is None or spec not in _brought(*STYLES.all().values()).optional:
        return False
    return not choose(moment, spec.select).any()


def in_style(scene: SceneSpec, style: str | None) -> SceneSpec:
    """With a style's preset, if one is given, in place of all its representations."""
    if style is None:
        return scene
    shown = preset(style)
    molecules = tuple(replace(molecule, representations=shown) for molecule in scene.molecules)
    return replace(scene, molecules=molecules)


class _Brought(NamedTuple):
    selections: set[str | None]
    optional: list[RepresentationSpec]


@lru_cache(1)
def _brought(*styles: Style) -> _Brought:
    """What the styles bring with them. It is gathered again only when a plugin changes them."""
    layers = [layer for style in styles for layer in (*style.companions, *style.layers)]
    optional = [_spec_of(layer) for layer in layers if layer.optional]
    return _Brought({layer.select for layer in layers}, optional)


def _spec_of(layer: Layer) -> RepresentationSpec:
    return RepresentationSpec(
        layer.style, layer.select, layer.color, layer.opacity, parameters=dict(layer.parameters)
    )
