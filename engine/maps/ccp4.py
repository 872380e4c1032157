"""CCP4 and MRC maps, as described at https://www.ccpem.ac.uk/mrc_format/mrc2014.php.

The header is read here because no library reads all that is ordinary: GridDataFormats refuses skew
cells and adds the origin to the start, and gemmi ignores the origin.
"""

import logging
from pathlib import Path
from typing import Any, Final

import numpy as np

from ..numeric.arrays import Doubles
from ..runtime.errors import InputError
from .crystals import cell_edges, fill_cell, symmetry_of
from .grids import Block, Map, check_size
from .streams import binary_values, opened, read_to_end, warn_of_surplus
from .writing import units_in

_HEADER = np.dtype(
    [
        ("shape", "i4", 3),  # columns, rows, sections
        ("mode", "i4"),
        ("start", "i4", 3),  # columns, rows, sections
        ("cell_points", "i4", 3),  # along x, y, z
        ("lengths", "f4", 3),
        ("angles", "f4", 3),
        ("axes", "i4", 3),  # which of x, y, z the columns, rows and sections run along, from 1
        ("lowest", "f4"),
        ("highest", "f4"),
        ("mean", "f4"),
        ("space_group", "i4"),
        ("extra_bytes", "i4"),
        ("is_turned", "i4"),
        ("turn", "f4", (3, 3)),
        ("shift", "f4", 3),
        ("spare", "i4"),
        ("imod_stamp", "i4"),
        ("imod_flags", "i4"),
        ("unused", "i4", 9),
        ("origin", "f4", 3),  # x, y, z
        ("stamps", "V16"),
        ("title", "S80"),
        ("rest", "V720"),
    ]
)
_BYTE_ORDERS: Final = ("<", ">")
_MODES = {0: "i1", 1: "i2", 2: "f4", 6: "u2", 12: "f2"}
_IMOD_STAMP = 1146047817
_VOLUME_STACKS = range(401, 631)  # of the space group's number
_RECORD = 1024  # bytes
_MOST_SYMMETRY_BYTES = 192 * 80


def read_ccp4(path: Path) -> Map:
    with opened(path) as stream:
        header, byte_order = _header(path, stream.read(_HEADER.itemsize))
        check_size(path, header["shape"])
        kind = np.dtype(byte_order + _value_type(path, header))
        extra = stream.read(min(int(header["extra_bytes"]), _MOST_SYMMETRY_BYTES))
        stream.seek(_HEADER.itemsize + int(header["extra_bytes"]))
        stored = binary_values(path, stream, kind, int(header["shape"].prod()))
        # Some programs pad the file to a whole record.
        if read_to_end(stream) >= max(int(header["shape"][:2].prod()) * kind.itemsize, _RECORD):
            warn_of_surplus(path)
    to_xyz = np.argsort(header["axes"])
    values = np.ascontiguousarray(stored.reshape(header["shape"][::-1]).T.transpose(to_xyz))
    del stored
    start = header["start"][to_xyz]
    cell_points = np.where(header["cell_points"] > 0, header["cell_points"], values.shape)
    if header["space_group"] in _VOLUME_STACKS and values.shape[2] > cell_points[2]:
        raise InputError(f"{path}: this is a stack of volumes. Write one of them to its own file.")
    lengths, angles = _cell(path, header, cell_points)
    steps = cell_edges(path, lengths, angles) / cell_points[:, None]
    origin = _origin(path, header, start @ steps, steps)
    if _is_turned(header):
        turn = header["turn"].astype(np.float64)
        return Map(values, origin @ turn + header["shift"], steps @ turn)
    box = Map(values, origin, steps, units=units_in(header["title"].decode("latin-1")))
    if not np.allclose(origin, start @ steps, atol=1e-3) or not _is_crystal(header, angles):
        return box
    symmetry = symmetry_of(path, int(header["space_group"]), extra, angles)
    given = Block(tuple(start.tolist()), values.shape)
    return fill_cell(path, box, given, tuple(cell_points.tolist()), symmetry)


def _header(path: Path, data: bytes) -> tuple[Any, str]:
    """The byte order is the one in which the header makes sense: old files have no stamp of it."""
    if len(data) == _HEADER.itemsize:
        for byte_order in _BYTE_ORDERS:
            header = np.frombuffer(data, _HEADER.newbyteorder(byte_order)).copy()[0]
            if not header["axes"].any() and 0 < header["shape"].min() < 1 << 16:
                header["axes"] = (1, 2, 3)
            sized = header["shape"].min() > 0 and header["extra_bytes"] >= 0
            if sized and sorted(header["axes"]) == [1, 2, 3] and 0 <= header["mode"] < 1 << 16:
                return header, byte_order
    raise InputError(f"{path}: it has no CCP4 or MRC header. Check its format, or copy it again.")


def _value_type(path: Path, header: Any) -> str:
    mode = int(header["mode"])
    if mode not in _MODES:
        raise InputError(
            f"{path}: its mode is {mode}, which holds no plain real numbers. "
            "Write it in mode 0, 1, 2, 6 or 12."
        )
    # Bytes are signed since 2014. Before that IMOD and others wrote them unsigned.
    unsigned_by_imod = header["imod_stamp"] == _IMOD_STAMP and not header["imod_flags"] & 1
    if mode == 0 and (unsigned_by_imod or header["highest"] > 127):
        return "u1"
    return _MODES[mode]


def _cell(path: Path, header: Any, cell_points: Any) -> tuple[Doubles, Doubles]:
    lengths = header["lengths"].astype(np.float64)
    angles = header["angles"].astype(np.float64)
    if not lengths.any():
        logging.getLogger("cavitas").warning(
            "%s gives no size for its voxels. Assumed: 1 Å. To settle it, set its cell.", path
        )
        lengths = cell_points.astype(np.float64)
    return lengths, angles if angles.any() else np.full(3, 90.0)


def _origin(path: Path, header: Any, by_start: Doubles, steps: Doubles) -> Doubles:
    """Crystallography places a map by its first index, and microscopy by an origin in Å."""
    origin: Doubles = header["origin"].astype(np.float64)
    if not origin.any() or not (np.abs(origin) < 1e6).all():
        return by_start
    if by_start.any() and np.abs(origin - by_start).max() > 0.01 * np.abs(steps).max():
        logging.getLogger("cavitas").warning(
            "%s is placed twice: at %s Å by its origin, and at %s Å by its start. Assumed: the "
            "origin. To settle it, set one of the two to zero.",
            path,
            origin.round(2).tolist(),
            by_start.round(2).tolist(),
        )
    return origin


def _is_turned(header: Any) -> bool:
    """CCP4's "skew": a place in the map is `turn @ (place among the atoms - shift)`.

    MRC files keep other things in those words, so only a true rotation counts.
    """
    turn = header["turn"].astype(np.float64)
    if header["is_turned"] != 1 or not (np.abs(turn) < 2).all():
        return False
    return bool(np.allclose(turn @ turn.T, np.eye(3), atol=1e-3))


def _is_crystal(header: Any, angles: Doubles) -> bool:
    """A microscope's box is written as P 1 with right angles, which real crystals hardly have."""
    number = int(header["space_group"])
    if number == 1:
        return not np.allclose(angles, 90.0, atol=1e-3)
    return number > 1 and number not in _VOLUME_STACKS
