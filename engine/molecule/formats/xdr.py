"""GROMACS's trajectories, XTC and TRR. Each frame has a header that says how long it is."""

import struct
from array import array
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from ...runtime.errors import InputError
from ..frames import Frame, FrameSource
from ..periodic import usable_box
from .clocks import is_running, picoseconds
from .damage import frame_source, reading
from .text import Plain
from .xtc import MOST_UNPACKED, positions_in

_LONGEST_HEADER = 92
_CHUNK = 2**20
_TIMES_COMPARED = 100
_XTC_MARK = struct.pack(">i", 1995)
_HUGE_XTC_MARK = struct.pack(">i", 2023)
_TRR_MARK = struct.pack(">3i12s", 1993, 13, 12, b"GMX_trn_file")


class _Header(NamedTuple):
    size: int  # of the whole frame, in bytes
    atoms: int
    time: float
    real: str = ">f4"
    box: int | None = None  # where these begin in the frame
    positions: int | None = 0


_Parse = Callable[[bytes], _Header | None]


class _Index(NamedTuple):
    """Where the frames start. Their headers are read again, since a run may have millions."""

    offsets: "array[int]"
    damaged: set[int]  # the offsets of stretches that each count as one frame
    timed: bool
    cut_short: bool  # whether the file ends within another frame


def open_xtc(path: Path) -> FrameSource:
    file = Plain(path, text=False)
    with reading(path, "XTC"):
        mark = file.read(0, 8)
        if mark.startswith(_HUGE_XTC_MARK):
            raise InputError(
                f"{path}: this is the XTC that GROMACS writes for hundreds of millions of atoms, "
                "which is not read. Write the atoms that you need with `gmx trjconv`."
            )
        if not mark.startswith(_XTC_MARK):
            raise ValueError("it does not start as one")
        index = _index(file, mark, _xtc_header)

    def read(number: int) -> Frame:
        header, data = _frame_data(file, index, number, _xtc_header)
        return _frame(positions_in(data), np.frombuffer(data, ">f4", 9, 16), header, index.timed)

    atoms = int.from_bytes(mark[4:], "big")
    return frame_source(path, len(index.offsets), atoms, read, cut_short=index.cut_short)


def open_trr(path: Path) -> FrameSource:
    """Frames that hold only velocities or forces are left out, as `gmx trjconv` leaves them."""
    file = Plain(path, text=False)
    with reading(path, "TRR"):
        if (first := _trr_header(file.read(0, _LONGEST_HEADER))) is None:
            raise ValueError("it does not start as one")
        index = _index(file, _TRR_MARK, _trr_header)

    def read(number: int) -> Frame:
        header, data = _frame_data(file, index, number, _trr_header)
        positions = np.frombuffer(data, header.real, 3 * header.atoms, header.positions or 0)
        box = np.frombuffer(data, header.real, 9, header.box) if header.box else np.zeros(9)
        return _frame(positions, box, header, index.timed)

    return frame_source(path, len(index.offsets), first.atoms, read, cut_short=index.cut_short)


def _frame(positions: Any, box: Any, header: _Header, timed: bool) -> Frame:
    """From nm."""
    time = picoseconds(np.dtype(header.real).type(header.time)) if timed else None
    with np.errstate(all="ignore"):  # what is not finite is refused later
        edges = (10 * box).reshape(3, 3).astype(np.float64)
        return Frame((10 * positions).astype(np.float32).reshape(-1, 3), usable_box(edges), time)


def _frame_data(file: Plain, index: _Index, frame: int, parse: _Parse) -> tuple[_Header, bytes]:
    offset = index.offsets[frame]
    header = None if offset in index.damaged else parse(file.read(offset, offset + _LONGEST_HEADER))
    if header is None:
        raise ValueError(f"no whole frame starts at byte {offset}")
    return header, file.read(offset, offset + header.size)


def _index(file: Plain, mark: bytes, parse: _Parse) -> _Index:
    """The frames that hold positions. Damage ends at the next mark."""
    offsets = array("q")
    damaged = set()
    times = []
    cut_short = False
    offset = 0
    size = file.size
    with file.path.open("rb", buffering=0) as stream:
        start = stream.read(_LONGEST_HEADER)
        while offset < size:
            header = parse(start) if start.startswith(mark) else None
            end = offset + header.size if header else size + 1
            stream.seek(min(end, size))
            start = stream.read(_LONGEST_HEADER)
            if end > size or (end < size and not start.startswith(mark)):
                following = _find(stream, mark, offset + 1)
                if following is None and end > size:
                    cut_short = True
                    break
                if following is not None and following < end:
                    header = None
                    end = following
                    stream.seek(end)
                    start = stream.read(_LONGEST_HEADER)
            if header is None:
                damaged.add(offset)
            if header is None or header.positions is not None:
                offsets.append(offset)
                if header is not None and len(offsets) <= _TIMES_COMPARED:
                    times.append(header.time)
            offset = end
    return _Index(offsets, damaged, is_running(*times), cut_short)


def _find(stream: IO[bytes], mark: bytes, offset: int) -> int | None:
    while True:
        stream.seek(offset)
        chunk = stream.read(_CHUNK + len(mark))
        if (place := chunk.find(mark)) >= 0:
            return offset + place
        if len(chunk) <= _CHUNK:
            return None
        offset += _CHUNK


def _xtc_header(start: bytes) -> _Header | None:
    if len(start) < 56:
        return None
    atoms, time, repeated = struct.unpack_from(">4xi4xf36xi", start)
    if atoms != repeated or atoms < 1:
        return None
    if atoms <= MOST_UNPACKED:
        return _Header(56 + 12 * atoms, atoms, time)
    packed = int.from_bytes(start[88:92], "big")
    return _Header(92 + packed + -packed % 4, atoms, time)


def _trr_header(start: bytes) -> _Header | None:
    if len(start) < _LONGEST_HEADER or not start.startswith(_TRR_MARK):
        return None
    box, virial, pressure, positions, velocities, forces, atoms = struct.unpack_from(
        ">32x3i8x4i", start
    )
    width = box // 9 or max(positions, velocities, forces) // max(3 * atoms, 1)
    if (
        width not in (4, 8)
        or atoms < 1
        or not {box, virial, pressure} <= {0, 9 * width}
        or not {positions, velocities, forces} <= {0, 3 * atoms * width}
    ):
        return None
    real = f">f{width}"
    box_start = 76 + 2 * width
    positions_start = box_start + box + virial + pressure
    return _Header(
        size=positions_start + positions + velocities + forces,
        atoms=atoms,
        time=float(np.frombuffer(start, real, 1, 76)[0]),
        real=real,
        box=box_start if box else None,
        positions=positions_start if positions else None,
    )


def trr_frame(step: int, frame: Frame) -> bytes:
    """In single precision. A frame without a time gets 0, and one without a box gets zeros."""
    box = np.zeros((3, 3)) if frame.box is None else frame.box
    atoms = len(frame.positions)
    header = struct.pack(">8xi16xi8x2i4xf4x", 36, 12 * atoms, atoms, step, frame.time or 0.0)
    numbers = np.vstack([box / 10, frame.positions / 10]).astype(">f4")
    return _TRR_MARK + header + numbers.tobytes()
