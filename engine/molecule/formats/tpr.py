"""GROMACS run input files.

MDAnalysis's parser drops their residue numbers, and loses its place before the coordinates when
there are intermolecular interactions.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...numeric.arrays import Bools, Doubles, Ints, Strings
from ...runtime.errors import InputError
from ..atoms import AtomTable, check_atom_count
from ..elements import VIRTUAL, covalent_radii
from ..frames import Frame
from ..periodic import usable_box
from .damage import frame_source, reading
from .particles import elements_of, from_atomic_numbers
from .structure import Structure
from .text import Plain
from .tpr_layout import NEWEST, OLDEST, Cursor, interactions

# Interactions between two atoms whose first parameter is their distance at rest.
_WITH_LENGTH = (
    "bond", "gromos bond", "morse", "cubic bond", "harmonic", "constraint",
    "unconnected constraint",
)  # fmt: skip
_WITHOUT_LENGTH = ("connection", "fene", "tabulated bond")
_DUMMY_TYPES = ("MCH3", "MCH3A", "MCH3B", "MNH2", "MNH3", "MW")
_SHELL = 2  # the kind of particle that a Drude oscillator is
_SLACK = 0.45  # Å by which a bond may exceed the sum of the covalent radii
_LONGEST_TO_A_METAL = 3.2  # Å
_LONGEST_CROSS_LINK = 4.5  # Å between beads; an elastic network's springs start at 5
_REPEATED = ("names", "elements", "charges", "residue_names", "residue_numbers", "insertion_codes")
_GROUP_KINDS = 10
_WRITTEN_TO_XTC = 7  # the kind of group that `compressed-x-grps` makes


class _Header(NamedTuple):
    version: int
    atoms: int
    has_positions: bool
    box: Doubles | None


class _ForceField(NamedTuple):
    lengths: Doubles  # in Å, for each set of parameters that is a bond's
    repels: Bools  # for each type of atom


def read_tpr(path: Path) -> Structure:
    cursor = Cursor(Plain(path, text=False).read())
    with reading(path, "TPR"):
        header = _header(path, cursor)
        check_atom_count(path, header.atoms)
        try:
            return _body(path, cursor, header)
        except (ValueError, LookupError) as error:
            if header.version > NEWEST:
                raise _not_read(path, "a newer GROMACS than 2026") from error
            raise


def _not_read(path: Path, writer: str) -> InputError:
    return InputError(
        f"{path}: the TPR format of {writer} is not read. "
        f"Convert it with `gmx editconf -f {path.name} -o topol.gro`."
    )


def _header(path: Path, cursor: Cursor) -> _Header:
    if not cursor.text().startswith("VERSION"):
        raise ValueError("it does not start with a version")
    cursor.real = {4: ">f4", 8: ">f8"}[cursor.integer()]
    version = cursor.integer()
    if version < OLDEST or 77 <= version <= 79:
        raise _not_read(path, "so old a GROMACS")
    generation = cursor.integer()
    if version >= 81:
        cursor.text()
    atoms = cursor.integer()
    thermostats = cursor.integer()
    if version < 62:  # a step and a time
        cursor.integer()
        cursor.reals(1)
    if version >= 79:  # the free-energy state
        cursor.integer()
    cursor.reals(1)
    _, _, has_positions, _, _, has_box = cursor.integers(6)
    if version >= 119 and generation >= 27:
        size = int(cursor.take(">i8", 1)[0])
        if cursor.left == 4 * size:
            raise _not_read(path, "a beta version of GROMACS 2020")
        cursor.packed = True
    box = None
    if has_box:  # then its relative size and its velocity
        box = usable_box(10 * cursor.reals(27)[:9].reshape(3, 3).astype(np.float64))
    cursor.reals(thermostats * (2 if version < 69 else 1))
    return _Header(version, atoms, bool(has_positions), box)


def _body(path: Path, cursor: Cursor, header: _Header) -> Structure:
    words = np.array([cursor.text() for _ in range(cursor.integer())])
    cursor.integer()  # the system's name
    force_field = _force_field(cursor, header.version)
    molecules = [
        _molecule(cursor, header.version, words, force_field) for _ in range(cursor.integer())
    ]
    blocks = [_block(cursor, molecules) for _ in range(cursor.integer())]
    listed = sum(len(molecule) * copies for molecule, copies in blocks)
    if not cursor.integer() == listed == header.atoms:
        raise ValueError("its counts of atoms differ")
    table = _system(blocks)
    _skip_to_groups(cursor, header.version)
    written = _written_atoms(cursor, header.atoms)
    if header.version >= 120:  # atoms that do not see each other
        cursor.integers(int(cursor.take(">i8", 1)[0]))
    if not header.has_positions:
        return Structure(table, None, written=written)
    positions = (10 * cursor.reals(3 * header.atoms).reshape(-1, 3)).astype(np.float32)
    frames = frame_source(path, 1, header.atoms, lambda _: Frame(positions, header.box))
    return Structure(table, frames, written=written)


def _force_field(cursor: Cursor, version: int) -> _ForceField:
    atom_types = cursor.integer()
    known = interactions(version)
    kinds = [known[number] for number in cursor.counted_integers()]
    if version >= 66:  # the power of the repulsion
        cursor.take(">f8", 1)
    cursor.reals(1)  # the scale of 1-4 charges
    lengths = np.zeros(len(kinds))
    repels = np.zeros(atom_types, np.bool_)
    for row, kind in enumerate(kinds):
        numbers = cursor.reals(kind.numbers)
        cursor.take(">i4", kind.integers)  # some come first, but only their room matters
        if kind.name in _WITH_LENGTH:
            lengths[row] = 10 * numbers[0]
        elif row < atom_types**2 and row % (atom_types + 1) == 0:  # a type against itself
            repels[row // (atom_types + 1)] = numbers.any()
    return _ForceField(lengths, repels)


def _molecule(cursor: Cursor, version: int, words: Strings, force_field: _ForceField) -> AtomTable:
    name = words[cursor.integer()]
    count = cursor.integer()
    residue_count = cursor.integer()
    columns = [
        ("mass", cursor.real), ("charge", cursor.real), ("second state", cursor.real, 2),
        ("type", cursor.short), ("second type", cursor.short),
        ("particle", ">i4"), ("residue", ">i4"), ("atomic number", ">i4"),
    ]  # fmt: skip
    atoms = cursor.take(columns, count)
    names, types, _ = words[cursor.integers(3 * count)].reshape(3, count)
    residue_names, numbers, codes = _residues(cursor, version, residue_count)
    lists = _lists(cursor, version)
    cursor.integers(cursor.integer() + 1)  # charge groups
    cursor.integers(int(cursor.integers(2).sum()) + 1)  # exclusions

    given = from_atomic_numbers(atoms["atomic number"])
    elements = elements_of(given, atoms["mass"], names, force_field.repels[atoms["type"]])
    elements[(atoms["particle"] == _SHELL) | np.isin(types, _DUMMY_TYPES) & (given == "")] = VIRTUAL
    residue = atoms["residue"]
    return replace(
        AtomTable.blank(count),
        names=names,
        elements=elements,
        residue_names=words[residue_names][residue],
        residue_numbers=numbers[residue],
        insertion_codes=codes[residue],
        segments=np.full(count, name),
        charges=atoms["charge"].astype(np.float32),
        bonds=_bonds(lists, force_field.lengths, names, elements, residue),
    )


def _residues(cursor: Cursor, version: int, count: int) -> tuple[Ints, Ints, Strings]:
    """Their names as rows of the file's words, their numbers, and their insertion codes."""
    if version < 63:
        return cursor.integers(count), np.arange(1, count + 1, dtype=np.int32), np.full(count, "")
    rows = cursor.take([("name", ">i4"), ("number", ">i4"), ("code", cursor.byte)], count)
    codes = np.array([chr(code).strip(" \0") for code in rows["code"]], np.str_)
    return rows["name"], rows["number"].astype(np.int32), codes


def _lists(cursor: Cursor, version: int) -> dict[str, Ints]:
    """Each entry of a list is a row of the force field's parameters, and then its atoms."""
    return {kind.name: cursor.counted_integers() for kind in interactions(version)}


def _bonds(
    lists: dict[str, Ints], lengths: Doubles, names: Strings, elements: Strings, residue: Ints
) -> Ints:
    """Without the springs and constraints that hold an angle, a ring or a fold in shape."""
    entries = np.concatenate([lists[name] for name in (*_WITH_LENGTH, *_WITHOUT_LENGTH)])
    entries = entries.reshape(-1, 3)
    length = lengths[entries[:, 0]]
    pairs = entries[:, 1:]
    known = (elements[pairs] != "").all(axis=1)
    radii = covalent_radii(np.where(elements == "", VIRTUAL, elements))[pairs]
    longest = np.where(radii.all(axis=1), radii.sum(axis=1) + _SLACK, _LONGEST_TO_A_METAL)
    distant = abs(residue[pairs[:, 0]] - residue[pairs[:, 1]]) > 1
    elastic = distant & ((length > _LONGEST_CROSS_LINK) | (names[pairs] == "BB").all(axis=1))
    chemical = np.where(known, length < longest, ~elastic)
    bonds = np.concatenate([pairs[chemical], _water_bonds(lists["settle"])])
    if bonds.size and not 0 <= bonds.min() <= bonds.max() < len(names):
        raise ValueError("a bond leaves its molecule")
    return bonds


def _water_bonds(settles: Ints) -> Ints:
    if len(settles) == 2:  # old files name only the oxygen
        settles = np.append(settles, settles[1] + [1, 2])
    waters = settles.reshape(-1, 4)[:, 1:]
    return np.concatenate([waters[:, [0, 1]], waters[:, [0, 2]]])


def _block(cursor: Cursor, molecules: list[AtomTable]) -> tuple[AtomTable, int]:
    """A molecule, and how many copies of it follow each other."""
    molecule, copies, _ = cursor.integers(3).tolist()
    for _ in range(2):  # the places that each state's restraints hold atoms to
        cursor.reals(3 * cursor.integer())
    return molecules[molecule], copies


def _system(blocks: list[tuple[AtomTable, int]]) -> AtomTable:
    """As in GROMACS, molecules of one residue are numbered on from the highest of the others."""
    lone = len(blocks) == 1 and blocks[0][1] == 1
    kept = [molecule for molecule, _ in blocks if lone or not _is_one_residue(molecule)]
    last = max((int(molecule.residue_numbers.max(initial=0)) for molecule in kept), default=0)
    parts: list[dict[str, Any]] = []
    first = 0
    for number, (molecule, copies) in enumerate(blocks):
        size = len(molecule)
        part = {name: np.tile(getattr(molecule, name), copies) for name in _REPEATED}
        if not lone and _is_one_residue(molecule):
            part["residue_numbers"] = last + 1 + np.arange(copies, dtype=np.int32).repeat(size)
            last += copies
        part["segments"] = np.tile(np.char.add(f"seg_{number}_", molecule.segments), copies)
        part["starts_chain"] = np.tile(np.arange(size) == 0, copies)
        starts = first + size * np.arange(copies, dtype=np.int32)
        part["bonds"] = (starts[:, None, None] + molecule.bonds).reshape(-1, 2).astype(np.int32)
        parts.append(part)
        first += size * copies
    columns: dict[str, Any] = {
        name: np.concatenate([part[name] for part in parts]) for name in parts[0]
    }
    return replace(AtomTable.blank(first), all_bonds=True, **columns)


def _is_one_residue(molecule: AtomTable) -> bool:
    columns = molecule.residue_numbers, molecule.residue_names, molecule.insertion_codes
    return all((column == column[:1]).all() for column in columns)


def _skip_to_groups(cursor: Cursor, version: int) -> None:
    if version >= 103 and cursor.take(cursor.byte, 1)[0]:
        _lists(cursor, version)  # between molecules: restraints, and never chemical bonds
    if version < 128:
        atom_types = len(cursor.counted_integers())
        if version < 113:  # implicit solvent
            cursor.reals(atom_types * (5 if version >= 60 else 3))
    if version >= 65:  # CMAP's grids
        grids, points = cursor.integers(2).tolist()
        cursor.reals(4 * grids * points**2)


def _written_atoms(cursor: Cursor, atoms: int) -> Bools | None:
    """The atoms that the run writes to its XTC, unless that is all of them."""
    for _ in range(_GROUP_KINDS + 1):  # the groups of each kind, and then their names
        cursor.counted_integers()
    members = [cursor.take(cursor.byte, cursor.integer()) for _ in range(_GROUP_KINDS)]
    if any(0 < len(groups) < atoms for groups in members):
        raise ValueError("its groups do not fit its atoms")
    groups = members[_WRITTEN_TO_XTC][:atoms]  # `gmx convert-tpr` leaves them too long
    return np.asarray(groups == 0) if groups.any() else None
