"""Declaring a colour scheme, and colouring by numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import numpy as np

from ..core import Tracked
from ..display import palettes
from ..display.colors import as_color_rows, parse_color
from ..display.palettes import Scale
from ..molecule import Topology
from ..numeric.arrays import Bools, Bytes
from ..runtime.errors import InputError, suggestion
from . import kinds
from .atoms import Atoms
from .fields import Field, scale_labels
from .registry import Registry, summary_of

MAP_SCHEME = "map"  # the one scheme that takes a name after a colon, as in "map:potential"


def _color_range(value: object) -> tuple[float, float]:
    given = [float(end) for end in value.split(",")] if isinstance(value, str) else value
    low, high = (kinds.number(-1e15, 1e15).convert(end) for end in kinds.items(given))
    if low == high:
        raise ValueError(value)
    return cast(float, low), cast(float, high)


COLOR_RANGE = kinds.Kind("two different numbers", _color_range)


class Coloring(NamedTuple):
    colors: Bytes  # a row to each atom, or to each residue
    legend: Scale | Callable[[Bools], Scale] | None = None  # or a function of the atoms shown
    field: Field | None = None  # which takes the place of both
    ends: tuple[float, float] | None = None  # the numbers at the ends of the colours, if any

    def legend_for(self, shown: Bools) -> Scale | None:
        return self.legend(shown) if callable(self.legend) else self.legend


@dataclass(eq=False)
class Values(Tracked):
    """A number to each atom or to each residue of a molecule, to colour by. NaN is grey."""

    name: str  # the legend's title
    values: Any
    low: float | None = None  # None: the least of them
    high: float | None = None
    colors: Sequence[str] | Bytes | None = None  # from low to high; None: blue, white, red

    def coloring(self) -> Coloring:
        values = np.asarray(self.values, np.float64)
        if values.ndim != 1:
            raise InputError(f'The values "{self.name}" have the shape {values.shape}, not (n,).')
        known = values[np.isfinite(values)]
        low = float(known.min()) if self.low is None and len(known) else self.low or 0.0
        high = float(known.max()) if self.high is None and len(known) else self.high or 0.0
        palette = palettes.COLD_TO_HOT if self.colors is None else as_color_rows(self.colors)
        shares = (values - (low + high) / 2) / (high - low or 1e-6)
        stops = np.linspace(-0.5, 0.5, len(palette)).tolist()
        colors = palettes.ramp(np.nan_to_num(shares), stops, palette)
        colors[np.isnan(values)] = palettes.UNKNOWN
        legend = Scale(self.name, scale_labels(low, high), palette, blended=True)
        return Coloring(colors, legend, ends=(low, high))


@dataclass(frozen=True, eq=False)
class ColorScheme:
    function: Callable[[Atoms], Any]
    name: str
    help: str

    def paint(
        self, atoms: Atoms, ends: tuple[float, float] | None = None, offset: float | None = None
    ) -> Coloring:
        """With a colour to each atom. `ends` and `offset` replace the scheme's own."""
        made = self.function(atoms)
        if isinstance(made, Values | Field) and ends is not None:
            made = replace(made, low=ends[0], high=ends[1])
        if isinstance(made, Field):
            field = made if offset is None else replace(made, offset=offset)
            return Coloring(np.tile(palettes.UNKNOWN, (len(atoms), 1)), field=field)
        if isinstance(made, Values):
            made = made.coloring()
        coloring = made if isinstance(made, Coloring) else Coloring(as_color_rows(made))
        return coloring._replace(colors=_by_atom(coloring.colors, atoms.topology, self.name))


SCHEMES: Registry[ColorScheme] = Registry("a colour scheme", "schemes")


def color_scheme(function: Callable[[Atoms], Any]) -> ColorScheme:
    """Declare a function from all of a molecule's `Atoms` to `Values`, a `Field` or colours."""
    return SCHEMES.add(ColorScheme(function, function.__name__, summary_of(function)))


def scheme_of(color: str) -> ColorScheme | None:
    """None for one plain colour, and for a name that no scheme has."""
    if color.startswith("#"):
        return None
    return SCHEMES.find(MAP_SCHEME if color.startswith(f"{MAP_SCHEME}:") else color)


def check_coloring(text: str) -> str:
    """Return the name of a scheme or one "#rrggbb", and refuse anything else."""
    if text.startswith("#"):
        parse_color(text)
    elif scheme_of(text) is None:
        raise InputError(
            f'"{text}" is neither a colour scheme nor "#rrggbb". {suggestion(text, SCHEMES.all())}'
        )
    return text


def paint(
    color: str, atoms: Atoms, ends: tuple[float, float] | None = None, offset: float | None = None
) -> Coloring:
    """By a scheme's name, or all in one "#rrggbb"."""
    if (scheme := scheme_of(check_coloring(color))) is None:
        return Coloring(palettes.colors(color).repeat(len(atoms), axis=0))
    checked: Any = None if ends is None else COLOR_RANGE.check(ends)
    return scheme.paint(atoms, checked, offset)


def _by_atom(colors: Bytes, topology: Topology, scheme: str) -> Bytes:
    if len(colors) == topology.atom_count:
        return colors
    if len(colors) == topology.residue_count:
        return colors.take(topology.atom_residue, axis=0)
    raise InputError(
        f'The colour scheme "{scheme}" has {len(colors)} values. Give one to each of the '
        f"molecule's {topology.atom_count} atoms, or to each of its {topology.residue_count} "
        "residues."
    )
