"""Declaring a style."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple, overload

from ..runtime.errors import InputError
from .analyses import ANALYSES
from .atoms import NOT_WATER, Atoms, UsualAtoms
from .parameters import Parameter, check_names, settle
from .primitives import Primitive
from .registry import Registry, is_built_in, summary_of
from .schemes import check_coloring

COMMON_KEYS = ("style", "select", "color", "opacity", "hidden")
NUMBER_KEYS = "1234567890"


class Layer(NamedTuple):
    """Another style, as a part or a companion of this one. None leaves that style's default."""

    style: str
    select: str | None = None
    color: str | None = None
    opacity: float | None = None
    parameters: Mapping[str, Any] = {}
    optional: bool = False  # whether it is left out where it would draw no atom


@dataclass(frozen=True, eq=False)
class Style:
    function: Callable[..., Any]
    name: str
    help: str
    own_parameters: Sequence[Parameter] = ()
    color: str = "element"
    opacity: float = 1.0
    atoms: str | UsualAtoms | None = (
        None  # None: all but water. With an analysis, it has that one's
    )
    key: str | None = None  # the number that switches to it
    # The analysis whose parameters it shares. A function with an argument `found` gets that
    # analysis's record of the frame.
    analysis: str | None = None
    when_clear: Mapping[str, Any] = field(default_factory=dict)  # defaults below an opacity of 1
    companions: Sequence[Layer] = ()  # what `--style` and the number keys bring with it
    layers: Sequence[Layer] = ()  # if it is made of other styles; the first takes its settings
    carried: Sequence[str] = ()  # parameters that keep their values when a number key restyles
    # If its things are paths: "out" of a `start`, which the key t puts at the focus, or "through".
    routes: Literal["out", "through"] | None = None

    @property
    def main(self) -> "Style":
        """The style that takes its settings: itself, or its first layer's."""
        return STYLES.get(self.layers[0].style).main if self.layers else self

    @property
    def parameters(self) -> list[Parameter]:
        if self.layers:
            return self.main.parameters
        shared = ANALYSES.get(self.analysis).scene_parameters if self.analysis else []
        return [*shared, *self.own_parameters]

    @property
    def usual_atoms(self) -> str | UsualAtoms:
        if self.layers:
            return self.main.usual_atoms
        return self.atoms or (ANALYSES.get(self.analysis).atoms if self.analysis else NOT_WATER)

    @cached_property
    def draws_findings(self) -> bool:
        return "found" in inspect.signature(self.function).parameters

    def defaults(self, opacity: float | None) -> tuple[str, float, dict[str, Any]]:
        """The colour, the opacity and the parameters, for an opacity that may be given."""
        if self.layers:
            first = self.layers[0]
            return STYLES.get(first.style).defaults(first.opacity if opacity is None else opacity)
        opacity = self.opacity if opacity is None else opacity
        changed = dict(self.when_clear if opacity < 1 else {})
        return changed.pop("color", self.color), opacity, settle(self.parameters, changed)

    def draw(self, atoms: Atoms, values: Mapping[str, Any], found: object) -> list[Primitive]:
        wanted = inspect.signature(self.function).parameters
        own = {parameter.name for parameter in self.own_parameters}
        offered = {**values, "found": found}
        arguments = {name: offered[name] for name in offered if name in own or name in wanted}
        made = self.function(atoms, **arguments)
        several = isinstance(made, Iterable) and not isinstance(made, Primitive)
        primitives = list(made) if several else [] if made is None else [made]
        for primitive in primitives:
            if not isinstance(primitive, Primitive):
                raise InputError(
                    f'The style "{self.name}" returned a {type(primitive).__name__}. '
                    "Return Spheres, Cylinders, a Mesh or Labels, or a list of them."
                )
        return primitives


STYLES: Registry[Style] = Registry("a style", "styles")


@overload
def style(function: Callable[..., Any], /, **settings: Any) -> Style: ...
@overload
def style(**settings: Any) -> Callable[[Callable[..., Any]], Style]: ...
def style(
    function: Callable[..., Any] | None = None,
    /,
    *,
    name: str | None = None,
    parameters: Sequence[Parameter] = (),
    **settings: Any,
) -> Any:
    """Declare a function from `Atoms` and its parameters to primitives. See `Style` for settings.

    The function's name is the style's, and the first line of its docstring is the help.
    """

    def declare(draw: Callable[..., Any]) -> Style:
        declared = Style(draw, name or draw.__name__, summary_of(draw), parameters, **settings)
        check_names(parameters, (*COMMON_KEYS, "found"))
        if declared.analysis is not None and declared.atoms is not None:
            raise InputError(
                f'The style "{declared.name}" has its analysis\'s atoms. Leave out atoms=.'
            )
        if declared.key is not None and declared.key not in list(NUMBER_KEYS):
            raise InputError(f'The style "{declared.name}" needs a digit in quotes, as key="9".')
        if not is_built_in(declared):
            check_coloring(declared.color)
            check_names(declared.parameters, ())
            if declared.draws_findings and declared.analysis is None:
                raise InputError(f'The style "{declared.name}" takes `found`. Name its analysis.')
        return STYLES.add(declared)

    return declare if function is None else declare(function)


def ordered_styles() -> list[Style]:
    """As they are offered: by their number keys, and then by name."""
    place = {style.name: NUMBER_KEYS.index(key) for key, style in number_keys().items()}
    return sorted(STYLES.all().values(), key=lambda each: (place.get(each.name, 99), each.name))


def number_keys() -> dict[str, Style]:
    """A plugin's style that asks for no key gets one that is free."""
    styles = list(STYLES.all().values())
    keys = {each.key: each for each in styles if each.key is not None}
    free = [key for key in NUMBER_KEYS if key not in keys]
    waiting = [each for each in styles if each.key is None and not is_built_in(each)]
    keys |= zip(free, waiting, strict=False)
    return {key: keys[key] for key in NUMBER_KEYS if key in keys}
