"""The packed coordinates of one XTC frame.

Coordinates are whole numbers of 1/precision nm. An atom's whole position is followed by a run of
short steps to the next atoms. Between them, one bit says whether five more give a new length of
run and width of step. A position or a step is one number with three digits, x, y and z.

MDAnalysis's decoder cannot serve. It takes only a file's name, which on Windows must be ASCII, and
on a damaged frame it writes past its arrays.
"""

import struct

import numpy as np
from numpy.typing import NDArray

from ...numeric.arrays import Bytes, Floats
from ...numeric.kernels import helper, kernel

Longs = NDArray[np.int64]

MOST_UNPACKED = 9  # atoms; a frame of so few holds plain floats
_DATA = 92  # the byte at which the packed bits start
_SPARE = 32  # bytes of zeros after them, so that no atom's bits end outside the array
_FEWEST_BITS = 9
_MOST_BITS = 72

# The base of a step's digits, by the step's bits. The format strays from the rule three times.
_STEP_BASES = np.array([int(2 ** (bits / 3)) for bits in range(_MOST_BITS + 1)], np.int64)
_STEP_BASES[[37, 57, 69]] = 5060, 524287, 8388607


def positions_in(frame: bytes) -> Floats:
    """[atoms, 3] in nm, from a whole frame with its header. ValueError if it is damaged."""
    (atoms,) = struct.unpack_from(">52xi", frame)
    if atoms <= MOST_UNPACKED:
        return np.frombuffer(frame, ">f4", 3 * atoms, 56).reshape(-1, 3).astype(np.float32)
    precision, *bounds, step_bits, size = struct.unpack_from(">56xf8i", frame)
    lowest = np.array(bounds[:3], np.int64)
    spans = np.array(bounds[3:], np.int64) - lowest + 1
    fits = atoms / 8 <= size <= min(14 * atoms, len(frame) - _DATA)
    if fits and spans.min() > 0 and precision > 0:
        x, y, z = spans.tolist()
        apart = max(x, y, z) > 0xFFFFFF  # too large to be packed into one number
        widths = (x, y, z) if apart else (x * y * z, 0, 0)
        whole_bits = np.array([width.bit_length() for width in widths], np.int64)
        packed = np.frombuffer(frame[_DATA : _DATA + size] + bytes(_SPARE), np.uint8)
        units = np.empty((atoms, 3), np.int64)
        if _unpack(packed, lowest, spans, whole_bits, step_bits, _STEP_BASES, units) == size:
            with np.errstate(all="ignore"):  # what is not finite is refused later
                return units.astype(np.float32) * np.float32(1 / precision)
    raise ValueError("its coordinates do not unpack")


@kernel
def _unpack(
    packed: Bytes,
    lowest: Longs,
    spans: Longs,
    whole_bits: Longs,
    step_bits: int,
    step_bases: Longs,
    units: Longs,
) -> int:
    """Fill `units`. Return how many bytes that took, or -1 if the bits make no sense."""
    bit = 0
    run = 0
    steps_left = 0
    widening = 0
    x = y = z = 0
    for atom in range(len(units)):
        if bit >= 8 * (len(packed) - _SPARE) or not _FEWEST_BITS <= step_bits <= _MOST_BITS:
            return -1
        row = atom
        if steps_left:
            base = step_bases[step_bits]
            dx, dy, dz = _digits(packed, bit, step_bits, base, base)
            bit += step_bits
            x += dx - base // 2
            y += dy - base // 2
            z += dz - base // 2
            if steps_left == run:  # a run's first two atoms are swapped, which suits water
                row = atom - 1
                for axis in range(3):
                    units[atom, axis] = units[row, axis]
            steps_left -= 1
        else:
            if whole_bits[1]:
                x = _take(packed, bit, whole_bits[0])
                y = _take(packed, bit + whole_bits[0], whole_bits[1])
                z = _take(packed, bit + whole_bits[0] + whole_bits[1], whole_bits[2])
            else:
                x, y, z = _digits(packed, bit, whole_bits[0], spans[1], spans[2])
            bit += whole_bits[0] + whole_bits[1] + whole_bits[2]
            x += lowest[0]
            y += lowest[1]
            z += lowest[2]
            code = _take(packed, bit, 6) - 32  # negative unless its first bit is set
            bit += 1
            widening = 0
            if code >= 0:
                bit += 5
                run = code // 3
                widening = code % 3 - 1
            steps_left = run
        units[row, 0] = x
        units[row, 1] = y
        units[row, 2] = z
        for axis in range(3):  # the header's bounds are all that the format has of a checksum
            if not 0 <= units[row, axis] - lowest[axis] < spans[axis]:
                return -1
        if not steps_left:
            step_bits += widening
    return -1 if steps_left else (bit + 7) // 8


@helper
def _take(packed: Bytes, bit: int, count: int) -> int:
    """The number in at most 33 bits from this one on, highest first."""
    window = 0
    for byte in range(5):
        window = (window << 8) | int(packed[(bit >> 3) + byte])
    return (window >> (40 - (bit & 7) - count)) & ((1 << count) - 1)


@helper
def _digits(packed: Bytes, bit: int, count: int, y_base: int, z_base: int) -> tuple[int, int, int]:
    """Of the number in `count` bits, lowest byte first. It may have 72, so it is held in two."""
    low = 0  # its last 32 bits
    high = 0
    for place in range(0, count, 8):
        byte = _take(packed, bit + place, min(8, count - place))
        if place < 32:
            low |= byte << place
        else:
            high |= byte << (place - 32)
    low |= (high % z_base) << 32
    rest = ((high // z_base) << 32) + low // z_base
    return rest // y_base, rest % y_base, low % z_base
