"""A scene's maps: reading them, and filling in what their tables leave out."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np

from ..display.colors import parse_color
from ..maps import Map, read_map
from ..maps.levels import Level, Usual, levels_of, usual_level
from ..molecule import MoleculeData, select
from ..numeric.arrays import Floats
from ..runtime.errors import InputError
from ..runtime.files import stamp_of
from .specs import FOCUS, MapSpec, SceneSpec

_CLEAR = 0.4
_LEAST_AT_ATOMS = 0.5  # σ. A model lies at 2 to 4 in its own density, and at about 0 in another.
_WIRE_BLUE = parse_color("#4c7fe0")
_SURFACE_BLUE = parse_color("#93b7e3")
_DIFFERENCE = (parse_color("#1fae4b"), parse_color("#e5383b"))
_SIGNS = (parse_color("#4c7fe0"), parse_color("#ec5a4f"))

# For as long as something holds a map, opening its scene again does not read it again.
_open: WeakValueDictionary[tuple[Path, int, str | None], Map] = WeakValueDictionary()
_usual: WeakKeyDictionary[Map, Usual] = WeakKeyDictionary()
_compared: WeakKeyDictionary[Map, str] = WeakKeyDictionary()  # with the molecule of that name


def read_maps(scene: SceneSpec, molecules: Sequence[MoleculeData]) -> list[Map]:
    """`molecules` are the scene's, opened. Whatever could fail later is tried here."""
    maps = []
    for spec in scene.maps:
        _check(spec, molecules)
        key = spec.file.absolute(), stamp_of(spec.file), spec.columns
        if (grid := _open.get(key)) is None:
            grid = _open[key] = read_map(spec.file, spec.columns)
        if molecules and _compared.get(grid) != molecules[spec.molecule - 1].name:
            _compared[grid] = molecules[spec.molecule - 1].name
            _warn_if_apart(spec, grid, molecules[spec.molecule - 1])
        _warn_if_empty(spec, grid)
        maps.append(grid)
    return maps


def settled(spec: MapSpec, grid: Map, beside_molecule: bool) -> MapSpec:
    """With nothing left to the viewer. One of `sigma` and `value` stays None."""
    usual = _usual.get(grid) or _usual.setdefault(grid, usual_level(grid))
    both_signs = usual.both_signs if spec.both_signs is None else spec.both_signs
    style = spec.style or ("mesh" if grid.space_group else "surface")
    positive, negative = _DIFFERENCE if grid.space_group else _SIGNS
    if not both_signs:
        positive = _WIRE_BLUE if style == "mesh" else _SURFACE_BLUE
    would_hide_atoms = beside_molecule and spec.style is None and style != "mesh"
    if spec.sigma is None and spec.value is None:
        spec = replace(spec, sigma=usual.sigma, value=usual.value)
    if spec.opacity is None:
        spec = replace(spec, opacity=_CLEAR if would_hide_atoms else 1.0)
    return replace(
        spec,
        both_signs=both_signs,
        style=style,
        color=spec.color or positive,
        negative_color=spec.negative_color or (negative if both_signs else spec.color or negative),
    )


def levels(spec: MapSpec, grid: Map) -> list[Level]:
    """Of a settled spec."""
    return levels_of(grid, spec.sigma, spec.value, bool(spec.both_signs))


def level_words(spec: MapSpec, grid: Map) -> str:
    """Of a settled spec, such as "1.5 σ (0.594)" or "±1 kT/e"."""
    sign = "±" * (len(levels(spec, grid)) > 1)
    value = levels(spec, grid)[0].value
    absolute = f"{value:.3g} {grid.units}".strip()
    if spec.sigma is None:
        return sign + absolute
    return f"{sign}{abs(spec.sigma) if sign else spec.sigma:g} σ ({absolute})"


def height_at(grid: Map, atoms: Floats) -> float | None:
    """The map's mean at those of the atoms that it holds, in σ."""
    mean, sigma, *_ = grid.statistics
    values = grid.sample(atoms)
    if not sigma or np.isnan(values).all():
        return None
    return (float(np.nanmean(values)) - mean) / sigma


def _check(spec: MapSpec, molecules: Sequence[MoleculeData]) -> None:
    if spec.molecule > max(len(molecules), 1):
        raise InputError(
            f"{spec.file}: molecule = {spec.molecule}, but the scene has only {len(molecules)}."
        )
    if spec.around is None or spec.around == FOCUS:
        return
    if not any(select(data.topology, spec.around, data.frames.first).any() for data in molecules):
        cure = "Widen it" if molecules else "Give a structure with the map"
        raise InputError(f'{spec.file}: around = "{spec.around}" matches no atom. {cure}.')


def _warn_if_apart(spec: MapSpec, grid: Map, molecule: MoleculeData) -> None:
    atoms = molecule.frames.first
    if np.isnan(grid.sample(atoms)).all():
        logging.getLogger("cavitas").warning(
            "%s holds none of the atoms of %s. Check that they belong together, and its origin.",
            spec.file,
            molecule.name,
        )
    elif grid.space_group and not settled(spec, grid, True).both_signs:
        is_polymer = select(molecule.topology, "polymer", atoms)  # a simulation's water is anywhere
        height = height_at(grid, atoms[is_polymer] if is_polymer.any() else atoms)
        if height is not None and height < _LEAST_AT_ATOMS:
            logging.getLogger("cavitas").warning(
                "%s is only %.1f σ high at the atoms of %s. If it is meant as their density, "
                "check that they belong together, and that the model was not moved.",
                spec.file,
                round(height, 1) + 0.0,  # with no sign before a zero
                molecule.name,
            )


def _warn_if_empty(spec: MapSpec, grid: Map) -> None:
    spec = settled(spec, grid, False)
    *_, lowest, highest = grid.statistics
    if not spec.hidden and not any(lowest <= each.value < highest for each in levels(spec, grid)):
        logging.getLogger("cavitas").warning(
            "%s has no contour at %s: its values run from %.3g to %.3g. Choose another level.",
            spec.file,
            level_words(spec, grid),
            lowest,
            highest,
        )
