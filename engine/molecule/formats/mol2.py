"""Tripos's MOL2. Records of one compound, as poses are, are frames."""

import logging
import math
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import gemmi
import numpy as np

from ...runtime.errors import InputError
from ..atoms import AROMATIC, AtomTable
from ..elements import UNKNOWN, VIRTUAL, symbol
from ..frames import FrameSource
from .models import Model, play_models
from .text import Plain

_ORDERS = {"1": 1, "2": 2, "3": 3, "ar": AROMATIC, "am": 1}
_NOT_CONNECTED = "nc"


class _Residue(NamedTuple):
    name: str
    number: int
    code: str
    chain: str


def read_mol2(path: Path) -> tuple[AtomTable, FrameSource]:
    records = re.split(r"^\s*@<TRIPOS>MOLECULE.*\n", Plain(path).read().decode(), flags=re.M)[1:]
    if not records:
        raise InputError(f"{path}: there is no @<TRIPOS>MOLECULE. It is truncated, or not MOL2.")

    def parse(number: int) -> Model:
        try:
            with np.errstate(over="ignore"):  # what is not finite is refused when it is played
                return _record(records[number])
        except (ValueError, LookupError, OverflowError) as error:
            raise InputError(
                f"{path}: record {number + 1} is truncated, or not in the MOL2 format ({error})."
            ) from error

    if len(records) > 1:
        try:
            parse(len(records) - 1)
        except InputError:
            records.pop()
            logging.getLogger("cavitas").warning(
                "%s: the file is truncated. Its %d whole records are used.", path, len(records)
            )
    return play_models(path, [(_counts(record) or [0])[0] for record in records], parse)


def _counts(record: str) -> list[int]:
    """The numbers of atoms, bonds and more, which follow the record's name."""
    for line in record.split("\n", 4)[1:4]:
        if (words := line.split()) and all(word.isdigit() for word in words):
            return [int(word) for word in words]
    return []


def _record(text: str) -> Model:
    head, *parts = re.split(r"^[ \t]*@<TRIPOS>(\w+).*\n?", text, flags=re.M)
    sections = {
        name: [words for line in body.split("\n") if (words := line.split()) and words[0][0] != "#"]
        for name, body in zip(parts[::2], parts[1::2], strict=True)
    }
    atoms = sections.get("ATOM", [])
    bonds = sections.get("BOND", [])
    stated = _counts(text)
    if not atoms or stated[:1] != [len(atoms)] or len(bonds) < sum(stated[1:2]):
        raise ValueError(f"it has {len(atoms)} atoms and {len(bonds)} bonds, not those it counts")
    row_of = {words[0]: row for row, words in enumerate(atoms)}
    bonds = [words for words in bonds if words[3] != _NOT_CONNECTED]
    # An atom's line has: id, name, x, y, z, type; perhaps a substructure's id and name, a charge.
    owners = [(*words[6:8], "", "")[:2] for words in atoms]
    listed = {words[0]: words for words in sections.get("SUBSTRUCTURE", [])}
    named = {
        owner: _residue(owner[0], owner[1], size, listed.get(owner[0], []))
        for owner, size in Counter(owners).items()
    }
    residues = [named[owner] for owner in owners]
    table = replace(
        AtomTable.blank(len(atoms)),
        names=np.array([words[1] for words in atoms]),
        elements=np.array([_element(words[5]) for words in atoms]),
        residue_names=np.array([residue.name for residue in residues]),
        residue_numbers=np.array([residue.number for residue in residues], np.int32),
        insertion_codes=np.array([residue.code for residue in residues]),
        chains=np.array([residue.chain for residue in residues]),
        bonds=np.array([(row_of[w[1]], row_of[w[2]]) for w in bonds], np.int32).reshape(-1, 2),
        bond_orders=np.array([_ORDERS.get(words[3].lower(), 0) for words in bonds], np.uint8),
        all_bonds=bool(bonds),
        charges=np.array([_charge(words, "NO_CHARGES" in head) for words in atoms], np.float32),
    )
    return Model(table, np.array([[float(n) for n in words[2:5]] for words in atoms], np.float32))


def _charge(words: list[str], disowned: bool) -> float:
    """NaN for none."""
    try:
        return math.nan if disowned else float(words[8])
    except (IndexError, ValueError):
        return math.nan


def _element(atom_type: str) -> str:
    """From a type of SYBYL, such as C.ar or Cl, or of GAFF, such as ca. "" if it is neither."""
    head, point, _ = atom_type.partition(".")
    if head.upper() in ("DU", "LP", "EP"):
        return VIRTUAL
    if point or head == symbol(head) or head.lower() in ("cl", "br", "f", "i"):
        return head
    return head[0].upper() if head.islower() and head[0] in "chnops" else ""


def _residue(serial: str, label: str, size: int, listed: list[str]) -> _Residue:
    """`label` is a name and a number in one word, as ALA12 or SF4101, or a name alone.

    `listed` is the substructure's own line: id, label, root, type, dictionary, chain and name.
    """
    chain, name = (*listed[5:7], "", "")[:2]
    chain = chain.strip("*")
    if not name.strip("*") or not label.startswith(name):
        name = _name_in(label, size)
    place = re.fullmatch(r"(-?\d+)([A-Za-z]?)", label[len(name) :])
    if place is None:
        name = label if label[:1].isalnum() else "UNL"
        return _Residue(name, int(serial) if serial.isdigit() else 1, "", chain)
    return _Residue(name, int(place[1]), place[2], chain)


def _name_in(label: str, size: int) -> str:
    letters = re.sub(r"[^A-Za-z].*", "", label)
    if gemmi.find_tabulated_residue(label[:3]).found():
        return label[:3]
    ion = size == 1 and symbol(letters) != UNKNOWN
    nucleotide = size > 1 and bool(re.fullmatch(r"D?[ACGTU]", letters)) and size < 40
    return letters if len(letters) >= 3 or ion or nucleotide else label[:3]
