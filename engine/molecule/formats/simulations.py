"""The formats that MDAnalysis reads for us: PSF, CHARMM's CRD, XYZ, Tinker, Desmond and others.

MDAnalysis takes a second to import, so this module is imported only when it is needed.
"""

import warnings
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ...runtime.errors import InputError
from ..atoms import AtomTable, check_atom_count
from ..frames import Frame, FrameSource
from ..periodic import box_vectors
from .clocks import picoseconds
from .damage import frame_source, reading
from .particles import elements_of
from .structure import Structure
from .text import Plain, format_of

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import MDAnalysis
    from MDAnalysis.coordinates.core import get_reader_for
    from MDAnalysis.topology.core import get_parser_for

_WITHOUT_COORDINATES = ("psf", "itp", "xml")
_BINARY = ("trz", "tng", "gsd", "dms", "coor")
_WITH_ALL_BONDS = ("psf", "itp", "prmtop", "tpr", "mol2", "txyz", "data")
_WITH_MASSES = ("psf", "itp", "prmtop", "tpr", "dms", "data", "xml")
_WITH_TIMES = ("trz", "tng", "trc")
_READER_NAMES = {"txyz": "ARC"}


def knows(kind: str, as_topology: bool) -> bool:
    try:
        (get_parser_for if as_topology else get_reader_for)("", format=kind.upper() or "?")
    except (ValueError, TypeError):
        return False
    return True


def read_structure(path: Path) -> Structure:
    kind = format_of(path)
    file = Plain(path, text=kind not in _BINARY)
    with reading(path, kind.upper()), get_parser_for("", kind.upper())(str(file.path)) as parser:
        topology = parser.parse()
        if not topology.n_atoms:
            raise InputError(f"{path}: there are no atoms. The file is empty or truncated.")
        check_atom_count(path, topology.n_atoms)
        table = table_of(MDAnalysis.Universe(topology, to_guess=()), kind)
    if kind in _WITHOUT_COORDINATES:
        return Structure(table, None)
    return Structure(table, open_trajectory(path, len(table)))


def table_of(universe: Any, kind: str) -> AtomTable:
    """`kind` is the format that the Universe's atoms came from."""
    atoms = universe.atoms

    def column(name: str, absent: Any) -> Any:
        if (values := getattr(atoms, name, None)) is None:
            return absent
        return np.asarray(values).astype(np.str_ if absent.dtype.kind == "U" else absent.dtype)

    blank = AtomTable.blank(len(atoms))
    names = column("names", blank.names)
    segments = column("segids", blank.segments)
    molecules = column("molnums", np.zeros(len(blank), np.int32))
    # A Universe guesses the masses that its file lacks, and knows less about names than we do.
    masses = column("masses", np.zeros(0)) if kind in _WITH_MASSES else np.zeros(0)
    elements = column("elements", blank.elements)
    bonds = universe.bonds.indices if hasattr(universe, "bonds") else []
    return replace(
        blank,
        names=names,
        elements=elements_of(elements, masses, names),
        residue_names=column("resnames", blank.residue_names),
        residue_numbers=column("resids", blank.residue_numbers),
        insertion_codes=column("icodes", blank.insertion_codes),
        chains=blank.chains if kind == "tpr" else column("chainIDs", blank.chains),
        starts_chain=np.diff(molecules, prepend=molecules[:1]) != 0,
        altlocs=column("altLocs", blank.altlocs),
        segments=np.where(segments == "SYSTEM", "", segments),
        bfactors=column("tempfactors", blank.bfactors),
        radii=column("radii", np.zeros(0)) if kind == "pqr" else None,
        charges=column("charges", np.full(len(blank), np.nan, np.float32)),
        bonds=np.array(bonds, np.int32).reshape(-1, 2),
        all_bonds=len(bonds) > 0 and kind in _WITH_ALL_BONDS,
    )


def open_trajectory(path: Path, atoms: int) -> FrameSource:
    """`atoms` serves the formats that do not state their own count."""
    kind = format_of(path)
    file = Plain(path, text=kind not in _BINARY)
    with reading(path, kind.upper()):
        reader_class = _quiet(get_reader_for("", _READER_NAMES.get(kind, kind.upper())))
        reader = reader_class(str(file.path), **({"n_atoms": atoms} if kind == "trz" else {}))
        reader.plain = file  # an unpacked copy lasts as long as this
        count = listed = len(reader)
        try:
            reader[count - 1]
        except (OSError, EOFError, ValueError, StopIteration):
            count -= 1

    def read(index: int) -> Frame:
        return frame_of(reader[index], kind in _WITH_TIMES)

    return frame_source(path, count, reader.n_atoms, read, reader.close, count < listed)


def frame_of(step: Any, timed: bool) -> Frame:
    time = picoseconds(step.time) if timed and "time" in step.data else None
    return Frame(np.array(step.positions, np.float32), box_vectors(step.dimensions), time)


@cache
def _quiet(reader_class: type) -> Any:
    def forget(reader: Any) -> None:
        with suppress(AttributeError):  # a reader that failed to open would print a traceback
            reader.close()

    return type(reader_class.__name__, (reader_class,), {"__del__": forget})
