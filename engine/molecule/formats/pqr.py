"""PQR: atoms with a charge and a radius, in PDB's columns or with spaces between all fields."""

import logging
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..atoms import AtomTable
from ..frames import FrameSource
from .models import Model
from .records import DamagedLine, Records, atoms_and_ends

_NUMBER = r"[-+]?\d*\.\d+(?:[eE][-+]?\d+)?"
# x, y and z have three decimals where they touch.
_NUMBERS = re.compile(
    "".join([rf"\s*({_NUMBER}(?=[\s-])|-?\d+\.\d{{3}})"] * 3)
    + rf"\s*({_NUMBER}|-?\d+(?=\s))\s*({_NUMBER}|\d+)(?:\s+([A-Za-z]{{1,2}}))?(?:\s.*)?$"
)
_PLACE = r"(?P<number>-?\d{1,9})\s?(?P<code>[A-Za-z]?)\s*"
_SPACED_LABELS = re.compile(
    r"(?:ATOM|HETATM)\s*\d+\s+(?P<name>\S{1,5})\s+(?P<residue>\S{1,4})\s+"
    rf"(?:(?P<chain>\S+(?=\s)|[A-Za-z])\s*)??{_PLACE}"
)
_FIXED_LABELS = re.compile(rf".{{12}}(?P<name>.{{4}})(?P<residue>.{{5}})(?P<chain>.) *{_PLACE}")
_FIRST_NUMBER = re.compile(r"(?<=[\s\dA-Za-z])-\d*\.|(?<=\s)\d*\.")
_RULE = "it must give a name, a residue, its number, x, y, z, a charge and a radius"
_PATCHES = (
    "DISU", "NTER", "CTER", "TER", "GLYP", "PROP", "ASPP", "GLUP", "5TER", "3TER", "DEO1", "DEO2",
)  # fmt: skip


class _Atom(NamedTuple):
    name: str
    residue: str
    chain: str
    number: int
    code: str
    element: str
    place: tuple[float, float, float]
    charge: float
    radius: float


def read_pqr(path: Path) -> tuple[AtomTable, FrameSource]:
    table, frames = Records(path, "PQR").play(_parse)
    # PyMOL writes 0 where it knows no radii, and MDAnalysis 1.
    for placeholder in (0, 1):
        if table.radii is not None and (table.radii == placeholder).all():
            logging.getLogger("cavitas").warning(
                "%s: every radius is %d, which stands for none. The elements' own are used. "
                "Give others with --radii.",
                path,
                placeholder,
            )
            table = replace(table, radii=None)
    return table, frames


def _parse(records: list[bytes], _: int) -> Model:
    lines, after_ter = atoms_and_ends(records)
    atoms = list(_without_patches([_atom(line) for line in lines]))
    table = replace(
        AtomTable.blank(len(atoms)),
        names=np.array([atom.name for atom in atoms]),
        elements=np.array([atom.element for atom in atoms]),
        residue_names=np.array([atom.residue for atom in atoms]),
        residue_numbers=np.array([atom.number for atom in atoms], np.int32),
        insertion_codes=np.array([atom.code for atom in atoms]),
        chains=np.array([atom.chain for atom in atoms]),
        starts_chain=np.array(after_ter),
        radii=np.array([atom.radius for atom in atoms]),
        charges=np.array([atom.charge for atom in atoms], np.float32),
    )
    return Model(table, np.array([atom.place for atom in atoms], np.float32))


def _without_patches(atoms: list[_Atom]) -> Iterator[_Atom]:
    """With CHARMM's names, pdb2pqr lists some of a residue's atoms under the name of a patch."""
    for _, run in groupby(atoms, lambda atom: (atom.chain, atom.number, atom.code)):
        members = list(run)
        names = {atom.residue for atom in members}.difference(_PATCHES)
        for atom in members:
            if len(names) == 1 and atom.residue in _PATCHES:
                name = atom.name.removeprefix("1") if atom.residue == "DISU" else atom.name
                yield atom._replace(name=name, residue=min(names))
            else:
                yield atom


def _atom(line: bytes) -> _Atom:
    text = line.decode()
    first = _FIRST_NUMBER.search(text, 6)
    head = text[: first.start()] if first else ""
    # In PDB's columns a chain may touch its residue's name, as in "LYSHA", or be a digit.
    in_columns = (
        text[34:51:8] == "..." and head[11:12] == head[16:17] == " " and head[25:26].isdigit()
    )
    fixed = _FIXED_LABELS.fullmatch(head)
    labels = (fixed if in_columns else None) or _SPACED_LABELS.fullmatch(head) or fixed
    numbers = first and _NUMBERS.match(text, first.start())
    if not labels or not numbers:
        raise DamagedLine(line, _RULE)
    x, y, z, charge, radius = map(float, numbers.groups()[:5])
    if not 0 <= radius < math.inf:
        raise DamagedLine(line, "the radius must not be negative")
    return _Atom(
        name=labels["name"].strip(),
        residue=labels["residue"].strip(),
        chain=(labels["chain"] or "").strip(),
        number=int(labels["number"]),
        code=labels["code"],
        element=numbers[6] or "",
        place=(x, y, z),
        charge=charge,
        radius=radius,
    )
