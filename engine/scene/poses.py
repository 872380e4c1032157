"""Docked poses: a small compound that stands beside a receptor, as a molecule of its own."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..features.atoms import NOT_WATER
from ..features.styles import STYLES
from ..molecule.following import unlogged
from ..molecule.formats.choosing import read_structure
from ..molecule.formats.text import format_of
from ..runtime.errors import InputError
from ..runtime.files import stamp_of
from .presets import preset, with_usual_layers
from .specs import RepresentationSpec, SceneSpec

AS_LIGAND = (RepresentationSpec("ball_and_stick"),)
_MOST_ATOMS = 300  # of a compound; crambin has 327 without its hydrogens


def is_compound(path: Path) -> bool:
    """Whether it is in a format of docking programs, and too small to be their receptor."""
    kind = format_of(path)
    if kind in ("mol2", "pdbqt"):
        return _is_small(path.absolute(), stamp_of(path))
    return kind in ("sdf", "sd", "mol")


def is_docked(scene: SceneSpec, number: int) -> bool:
    """Whether the molecule at that place is a compound that follows a receptor."""
    files = [molecule.file for molecule in scene.molecules]
    return number > 0 and is_compound(files[number]) and not is_compound(files[0])


def has_one_file_of_poses(scene: SceneSpec) -> bool:
    """Whether it is just a receptor and that file."""
    return len(scene.molecules) == 2 and is_docked(scene, 1) and not scene.molecules[1].trajectory


def docked_preset(style: str) -> tuple[RepresentationSpec, ...]:
    """A style that is meant for the receptor, such as a surface, leaves the poses as ligands."""
    return preset(style) if STYLES.get(style).usual_atoms is NOT_WATER else AS_LIGAND


def with_poses_in_style(scene: SceneSpec, style: str) -> SceneSpec:
    molecules = tuple(
        replace(spec, representations=docked_preset(style)) if is_docked(scene, number) else spec
        for number, spec in enumerate(scene.molecules)
    )
    return replace(scene, molecules=molecules)


def in_colors(scene: SceneSpec, keys: Mapping[str, Any]) -> SceneSpec:
    """With these keys of colour set on the first layer of each molecule but docked ones."""
    if not keys:
        return scene
    molecules = list(scene.molecules)
    for row, spec in enumerate(with_usual_layers(scene)):
        if not is_docked(scene, row):
            first, *others = spec.representations
            molecules[row] = replace(spec, representations=(replace(first, **keys), *others))
    return replace(scene, molecules=tuple(molecules))


@lru_cache(64)
def _is_small(path: Path, stamp: int) -> bool:
    """`stamp` makes an edited file be read again."""
    try:
        with unlogged():
            structure = read_structure(path)
    except InputError:
        return False  # opening it will say what is wrong
    if structure.frames is not None:
        structure.frames.close()
    return len(structure.table) <= _MOST_ATOMS
