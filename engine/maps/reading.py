"""Which files are maps, and reading any of them."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..runtime.errors import InputError
from .ccp4 import read_ccp4
from .cube import has_atoms, read_cube
from .dx import read_dx
from .grids import Map
from .mtz import read_mtz

_CCP4 = (".ccp4", ".map", ".mrc")
_DX = (".dx", ".dxbin")
_CUBE = (".cube", ".cub")
MAP_SUFFIXES = (*_CCP4, *_DX, *_CUBE, ".mtz")
_DIFFERENCE = re.compile(r"(?<![a-z0-9])(diff(erence)?|m?fo-?d?fc|delfwt)(?![a-z])")


def _suffix(path: Path) -> str:
    return Path(re.sub(r"\.(gz|bz2|xz)$", "", path.name.lower())).suffix


def is_map(path: str | os.PathLike[str]) -> bool:
    """By its name alone."""
    return _suffix(Path(path)) in MAP_SUFFIXES


def has_columns(path: Path) -> bool:
    """Whether a file of its format may hold several maps."""
    return _suffix(path) in (*_CUBE, ".mtz")


def has_molecule(path: Path) -> bool:
    """Whether the map's file holds atoms too."""
    return _suffix(path) in _CUBE and has_atoms(path)


def read_map(path: str | os.PathLike[str], columns: str | None = None) -> Map:
    """A CCP4, MRC, OpenDX, cube or MTZ file, gzipped or not.

    `columns` chooses among a file's maps: "FWT,PHWT" or "difference" in an MTZ file, and the
    number of an orbital in a cube file.
    """
    path = Path(path)
    suffix = _suffix(path)
    if suffix not in MAP_SUFFIXES:
        raise InputError(f"{path}: a map's name ends in one of {', '.join(MAP_SUFFIXES)}.")
    if suffix == ".mtz":
        found = read_mtz(path, columns)
    elif suffix in _CUBE:
        found = read_cube(path, columns)
    elif columns is not None:
        raise InputError(f"{path}: it holds one map, with no columns to choose. Leave them out.")
    else:
        found = read_dx(path) if suffix in _DX else read_ccp4(path)
    if not abs(np.linalg.det(found.steps)) > 1e-6 * found.spacing.prod():
        raise InputError(f"{path}: the steps of its grid span no volume. Correct its header.")
    if found.signed is None and _DIFFERENCE.search(path.name.lower()):
        found = replace(found, signed=True)
    for section in found.values:
        section[np.isinf(section)] = np.nan
    if np.isnan(found.statistics.lowest):
        raise InputError(f"{path}: none of its values is a number. Write the file again.")
    return found
