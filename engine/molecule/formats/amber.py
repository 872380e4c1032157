"""Amber's text files: topologies (CHAMBER's too), restarts and trajectories.

The formats are described at https://ambermd.org/FileFormats.php.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ...numeric.arrays import Doubles
from ...runtime.errors import InputError
from ..atoms import AtomTable, check_atom_count
from ..frames import Frame, FrameSource
from ..periodic import box_vectors
from .clocks import picoseconds
from .damage import frame_source, reading
from .particles import elements_of, from_atomic_numbers
from .structure import Angles, Structure
from .text import Plain

_FORMAT = re.compile(rb"^%FORMAT *\( *\d*\(?([aAiIeEfF])(\d+).*\n", re.MULTILINE)
# Places in POINTERS.
_ATOM_COUNT = 0
_BOX_KIND = 27
_OCTAHEDRON = 109.4712206  # degrees
_CHUNK = 2**22
_CHARGE_UNIT = 18.2223  # the number that stands for one e


def read_prmtop(path: Path) -> Structure:
    _, *parts = re.split(rb"(?m)^%FLAG +(\w+).*\n", Plain(path).read())
    if not parts:
        raise InputError(
            f"{path}: there is no %FLAG line. Topologies from before Amber 7 are not read: "
            "convert one with cpptraj's `parmwrite`."
        )
    sections = dict(zip(map(bytes.decode, parts[::2]), parts[1::2], strict=True))

    def section(name: str, count: int | None = None) -> Any:
        if (layout := _FORMAT.search(sections.get(name, b""))) is None:
            raise ValueError(f"it has no {name}")
        values = _fields(sections[name][layout.end() :], int(layout[2]))
        if count is not None and len(values) != count:
            raise ValueError(f"{name} has {len(values)} values instead of {count}")
        if layout[1] in b"aA":
            return np.char.strip(values.astype(np.str_))
        return values.astype(np.int32 if layout[1] in b"iI" else np.float64)

    with reading(path, "Amber topology"):
        pointers = section("POINTERS")
        count = int(pointers[_ATOM_COUNT])
        check_atom_count(path, count)
        names = section("ATOM_NAME", count)
        sizes = np.diff(section("RESIDUE_POINTER"), append=count + 1)

        def of_residues(name: str, absent: Any) -> Any:
            """ParmEd and cpptraj can add the labels of the PDB file that a system came from."""
            values = section(name) if name in sections else ()
            return np.repeat(values if len(values) == len(sizes) else absent, sizes)

        blank = np.full(len(sizes), "")
        numbers = section("ATOMIC_NUMBER", count) if "ATOMIC_NUMBER" in sections else [0] * count
        bonds = np.concatenate([section("BONDS_INC_HYDROGEN"), section("BONDS_WITHOUT_HYDROGEN")])
        bonds = bonds.reshape(-1, 3)[:, :2] // 3  # they are offsets into the coordinates
        if bonds.size and not 0 <= bonds.min() <= bonds.max() < count:
            raise ValueError("a bond names an atom that it does not have")
        in_order = np.arange(1, len(sizes) + 1, dtype=np.int32)
        labelled = of_residues("RESIDUE_NUMBER", in_order)
        # Residues that were added afterwards all get the same number.
        firsts = np.cumsum(sizes) - sizes
        codes = of_residues("RESIDUE_ICODE", blank)
        chains = np.char.strip(of_residues("RESIDUE_CHAINID", blank), "*")
        repeated = [
            column[firsts[1:]] == column[firsts[:-1]] for column in (labelled, codes, chains)
        ]
        charges = section("CHARGE", count) / _CHARGE_UNIT if "CHARGE" in sections else None
        table = replace(
            AtomTable.blank(count),
            charges=None if charges is None else charges.astype(np.float32),
            names=names,
            elements=elements_of(
                from_atomic_numbers(np.array(numbers)), section("MASS", count), names
            ),
            residue_names=np.repeat(section("RESIDUE_LABEL", len(sizes)), sizes),
            residue_numbers=np.repeat(in_order, sizes) if np.all(repeated, 0).any() else labelled,
            insertion_codes=codes,
            chains=chains,
            bonds=bonds.astype(np.int32),
            all_bonds=True,
        )
        beta = section("BOX_DIMENSIONS")[0] if "BOX_DIMENSIONS" in sections else 90.0
        return Structure(table, None, angles=_angles(int(pointers[_BOX_KIND]), float(beta)))


def _angles(kind: int, beta: float) -> Angles | None:
    """A topology stores only the second angle, which does not settle a general box."""
    if kind == 2 or abs(beta - _OCTAHEDRON) < 0.01:
        return _OCTAHEDRON, _OCTAHEDRON, _OCTAHEDRON
    return (90.0, 90.0, 90.0) if kind < 2 and abs(beta - 90) < 0.01 else None


def _fields(text: bytes, width: int) -> Any:
    """Values in columns of a fixed width, which may touch."""
    lines = (line.rstrip() for line in text.split(b"\n") if not line.startswith(b"%"))
    padded = b"".join(line.ljust(len(line) + -len(line) % width) for line in lines)
    return np.frombuffer(padded, f"S{width}")


def _box(values: Doubles, angles: Angles | None) -> Doubles | None:
    if len(values) == 3 and angles is not None:
        return box_vectors([*values, *angles])
    return box_vectors(list(values)) if len(values) == 6 else None


def open_restart(path: Path, angles: Angles | None) -> FrameSource:
    """Positions, then perhaps velocities, then perhaps a box."""
    with reading(path, "Amber restart"):
        _, counts, text = Plain(path).read().split(b"\n", 2)
        count, *clock = counts.split()
        size = 3 * int(count)
        try:
            values = _fields(text, 12).astype(np.float64)
        except ValueError:  # some scripts write other widths, with spaces between
            values = np.array(text.split(), np.float64)
        rest = len(values) - size
        box_size = rest if rest in (0, 3, 6) else rest - size
        if box_size not in (0, 3, 6):
            raise ValueError(f"{len(values)} numbers do not fit {size // 3} atoms")
        frame = Frame(
            values[:size].reshape(-1, 3).astype(np.float32),
            _box(values[len(values) - box_size :], angles),
            picoseconds(float(clock[0])) if clock else None,
        )
    return frame_source(path, 1, size // 3, lambda _: frame)


def open_mdcrd(path: Path, likely_atoms: Sequence[int], angles: Angles | None) -> FrameSource:
    """Ten numbers to a line. The file does not say how many atoms it has, nor if it has a box."""
    file = Plain(path)
    with reading(path, "Amber trajectory"):
        with file.path.open("rb") as stream:
            stream.readline()
            lines = islice(stream, max(likely_atoms) + 8)  # more than two frames
            # A replica's frames each start with a line of words.
            widths = [0 if line[:1].isalpha() else len(_fields(line, 8)) for line in lines]
        while widths and not widths[-1]:
            widths.pop()
        if (found := _layout(widths, likely_atoms)) is None:
            raise InputError(
                f"{path}: its first lines hold no whole frame of {likely_atoms[0]} atoms. Give the "
                "topology that it was written with, or select its atoms with --subset."
            )
        atoms, layout = found
        edges = _line_starts(file, len(layout))

    def read(index: int) -> Frame:
        text = file.read(edges[index], edges[index + 1])
        values = _fields(text if layout[0] else text.partition(b"\n")[2], 8).astype(np.float64)
        if len(values) != sum(layout):
            raise ValueError(f"it has {len(values)} numbers instead of {sum(layout)}")
        positions = values[: 3 * atoms].reshape(-1, 3).astype(np.float32)
        return Frame(positions, _box(values[3 * atoms :], angles))

    rest = file.read(edges[-1])
    if len(rest.rstrip()) == len(file.read(edges[0], edges[min(1, len(edges) - 1)]).rstrip()) > 0:
        edges.append(file.size)  # a last frame that lacks only its line end
        rest = b""
    return frame_source(path, len(edges) - 1, atoms, read, cut_short=bool(rest.strip()))


def _layout(widths: list[int], likely_atoms: Sequence[int]) -> tuple[int, list[int]] | None:
    """The atoms, and the numbers on each line of a frame, that fit the file's first lines."""
    heading = [0] if widths[0] == 0 else []
    short = next((row for row, width in enumerate(widths) if 0 < width < 10), len(widths))
    # The first short line ends the atoms, or is the box.
    ends = (short + 1, short) if short < len(widths) else ()
    seen = [sum(widths[:end]) // 3 for end in ends if sum(widths[:end]) % 3 == 0]
    for atoms in filter(None, (*likely_atoms, *seen)):
        full, rest = divmod(3 * atoms, 10)
        for box in ([], [3], [6]):
            layout = heading + [10] * full + [rest] * (rest > 0) + box
            whole_lines = widths[: max(len(widths) - 1, len(layout))][: 2 * len(layout)]
            fits = whole_lines == (2 * layout)[: len(whole_lines)] and len(widths) >= len(layout)
            if fits and (box or widths[len(layout) :] not in ([3], [6]) or atoms <= 2):
                return atoms, layout
    return None


def _line_starts(file: Plain, step: int) -> list[int]:
    """The offset of the second line, and of every `step`th line after it."""
    starts: list[int] = []
    lines = 0
    for offset in range(0, file.size, _CHUNK):
        chunk = np.frombuffer(file.read(offset, offset + _CHUNK), np.uint8)
        ends = offset + 1 + np.flatnonzero(chunk == ord("\n"))
        starts += ends[-lines % step :: step].tolist()
        lines += len(ends)
    return starts
