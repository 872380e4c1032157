"""PDB and mmCIF files, through gemmi."""

import logging
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import gemmi
import numpy as np

from ..arrays import Floats, Ints, Strings
from ..errors import InputError
from .assemblies import Assemblies, read_assemblies
from .atoms import AtomTable
from .frames import FrameSource
from .text import read_ascii

_log = logging.getLogger("cavitas")

_ATOM_LINE = re.compile(rb"^(?:ATOM|HETATM).*", re.MULTILINE)
_ATOM_OR_TER = re.compile(rb"^(?:ATOM|HETATM|TER).*", re.MULTILINE)
_MODEL_END = re.compile(rb"\n(?:END|MODEL).*")
_SYMMETRY = re.compile(rb"^(?:REMARK 350|MTRIX).*", re.MULTILINE)
_CONECT = re.compile(rb"^CONECT(.*)", re.MULTILINE)
_FOUR_LETTERS = (b"TIP3", b"TIP4", b"POPC", b"POPE", b"POPG", b"POPS", b"DPPC", b"DOPC", b"CHL1")
_GEMMI_ERRORS = (RuntimeError, ValueError, IndexError)


def read_pdb(path: Path) -> tuple[AtomTable, FrameSource]:
    data = read_ascii(path)
    models = [model for model in _MODEL_END.split(data) if _ATOM_LINE.search(model)]
    if not models:
        raise InputError(
            f"{path}: there are no ATOM or HETATM records. The file is truncated, or not PDB."
        )
    _check_ending(path, data)
    records = _ATOM_OR_TER.findall(models[0])
    is_atom = np.array([not record.startswith(b"TER") for record in records])
    lines = [record for record in records if not record.startswith(b"TER")]
    table, first = _parse_pdb(path, lines, data)
    # Entries from before 1996 keep their id and a line number where segment and element now stand.
    old = all(re.fullmatch(rb"\d\w{3} *\d+", line[72:80]) for line in (lines[0], lines[-1]))
    table = replace(
        table,
        elements=_column(lines, 76, 76 if old else 78),
        segments=_column(lines, 72, 72 if old else 76),
        chains=_column(lines, 21, 22) if _long_names(lines) else table.chains,
        residue_names=_column(lines, 17, 21) if _long_names(lines) else table.residue_names,
        starts_chain=~np.roll(is_atom, 1)[is_atom],
        bonds=_conect_bonds(data, lines),
    )
    table = replace(table, assemblies=_pdb_assemblies(path, data, table))
    alike = [model for model in models if len(_ATOM_LINE.findall(model)) == len(lines)]
    _warn_of_models(path, len(models), len(alike))

    def read(frame: int) -> Floats:
        return _parse_pdb(path, _ATOM_LINE.findall(alike[frame]), data)[1] if frame else first

    return table, FrameSource(path, len(alike), len(lines), read)


def read_mmcif(path: Path) -> tuple[AtomTable, FrameSource]:
    data = read_ascii(path)
    try:
        structure = gemmi.read_structure_string(data, False, gemmi.CoorFormat.Mmcif)
        flat = gemmi.FlatStructure(structure)
    except _GEMMI_ERRORS as error:
        cause = re.sub(r"^\w*:(\d+)\S*", r"line \1:", str(error))
        raise InputError(f"{path}: truncated, or not valid mmCIF: {cause}.") from error
    if not len(flat.serials):
        raise InputError(f"{path}: there is no _atom_site table. It is truncated, or has no model.")
    numbers = flat.model_num
    models = [np.flatnonzero(numbers == number) for number in dict.fromkeys(numbers.tolist())]
    models = [rows[np.argsort(flat.serials[rows], kind="stable")] for rows in models]
    alike = [np.float32(flat.pos[rows]) for rows in models if len(rows) == len(models[0])]
    _warn_of_models(path, len(models), len(alike))
    frames = np.array(alike, dtype=np.float32)
    table = _table(flat, models[0])
    subchains = _text(flat.subchains[models[0]])
    table = replace(table, assemblies=read_assemblies(structure, table.chains, subchains))
    return table, FrameSource(path, len(alike), len(table), frames.__getitem__)


def _pdb_assemblies(path: Path, data: bytes, table: AtomTable) -> Assemblies:
    if not (records := _SYMMETRY.findall(data)):
        return {}
    try:
        header = gemmi.read_pdb_string(b"\n".join(line[:72].ljust(72) for line in records))
    except _GEMMI_ERRORS as error:
        _log.warning("%s: its assemblies are damaged, and are left out: %s", path, error)
        return {}
    return read_assemblies(header, table.chains, np.full(len(table), ""))


def _warn_of_models(path: Path, found: int, alike: int) -> None:
    if alike < found:
        _log.warning(
            "%s: %d of its %d models differ from the first in their atoms, and are left out.",
            *(path, found - alike, found),
        )


def _check_ending(path: Path, data: bytes) -> None:
    *_, before, last = [b"", *data.rstrip(b"\n").rsplit(b"\n", 2)]
    if not last.startswith((b"ATOM", b"HETATM", b"ANISOU")) and not b"ATOM".startswith(last):
        return
    cut_short = not data.endswith(b"\n") and len(last) < len(before.rstrip())
    # The wwPDB ends every entry with END; many programs write neither that nor a HEADER.
    if cut_short or (data.startswith(b"HEADER") and b"\nSEQRES" in data):
        line = data.rstrip(b"\n").count(b"\n") + 1
        raise InputError(
            f"{path}: the file is truncated at line {line}, among its atoms. "
            "Copy or download it again; if it is whole, add the line END."
        )


def _parse_pdb(path: Path, lines: list[bytes], data: bytes) -> tuple[AtomTable, Floats]:
    _check_coordinates(path, lines, data)
    # gemmi gathers atoms by residue. Serials of our own bring them back to the file's order,
    # which a trajectory relies on. Columns 73 on are read separately.
    numbered = (
        b"ATOM  " + _hybrid36(row) + line[11:66].ljust(55) for row, line in enumerate(lines)
    )
    try:
        flat = gemmi.FlatStructure(gemmi.read_pdb_string(b"\n".join(numbered)))
    except _GEMMI_ERRORS as error:
        raise InputError(f"{path}: not valid PDB: {error}") from error
    rows = np.argsort(flat.serials)
    return _table(flat, rows), flat.pos[rows].astype(np.float32)


def _check_coordinates(path: Path, lines: list[bytes], data: bytes) -> None:
    """gemmi would read a damaged number as 0."""
    for line in lines:
        try:
            float(line[30:38]), float(line[38:46]), float(line[46:54]), line[53]
        except (ValueError, IndexError) as error:
            found = re.search(b"^" + re.escape(line) + b"$", data, re.MULTILINE)
            number = data.count(b"\n", 0, found.start() if found else 0) + 1
            raise InputError(
                f"{path}: line {number} is truncated or damaged: columns 31 to 54 must hold "
                f"three coordinates.\n    {line.decode()}"
            ) from error


def _hybrid36(number: int) -> bytes:
    if number < 100_000:
        return b"%5d" % number
    return np.base_repr(number - 100_000 + 10 * 36**4, 36).encode()


def _long_names(lines: list[bytes]) -> bool:
    """Column 21 ends a residue name such as TIP3, though gemmi takes it to start a chain's."""
    return any(
        line[20] != 32 and (line[21] == 32 or line[17:21] in _FOUR_LETTERS) for line in lines
    )


def _column(lines: list[bytes], start: int, stop: int) -> Strings:
    return np.array([line[start:stop].strip() for line in lines]).astype(np.str_)


def _conect_bonds(data: bytes, lines: list[bytes]) -> Ints:
    records = _CONECT.findall(data)
    rows: dict[bytes, int] = {}
    for row, line in enumerate(lines if records else []):
        serial = line[6:11].strip()
        rows[serial] = -1 if serial in rows else row  # a serial that wrapped round names no atom
    pairs = [
        (rows.get(record[:5].strip(), -1), rows.get(record[start : start + 5].strip(), -1))
        for record in records
        for start in (5, 10, 15, 20)
    ]
    return np.array([pair for pair in pairs if min(pair) >= 0], dtype=np.int32).reshape(-1, 2)


def _text(codes: Any) -> Strings:
    """From gemmi's rows of characters."""
    rows = np.ascontiguousarray(codes).reshape(len(codes), -1)
    words, index = np.unique(rows.view(f"S{rows.shape[1]}")[:, 0], return_inverse=True)
    return np.array([word.split(b"\0")[0].decode().strip() for word in words])[index]


def _table(flat: Any, rows: Any) -> AtomTable:
    return replace(
        AtomTable.blank(len(rows)),
        names=_text(flat.atom_names[rows]),
        elements=flat.element_names[rows].astype(np.str_),
        residue_names=_text(flat.residue_names[rows]),
        residue_numbers=flat.resnums[rows],
        insertion_codes=_text(flat.icodes[rows]),
        chains=_text(flat.chain_ids[rows]),
        altlocs=_text(flat.altlocs[rows]),
        bfactors=flat.b_iso[rows],
    )
