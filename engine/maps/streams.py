"""The bytes and numbers of a map's file, read a piece at a time, gzipped or not."""

import bz2
import gzip
import logging
import lzma
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

from ..numeric.arrays import Floats
from ..runtime.errors import InputError

_PIECE = 1 << 22  # bytes
_MOST_SURPLUS = 1 << 30  # bytes that are unpacked past the values, to reach the checksum
_LONGEST_LINE = 1 << 16
_NUMBER = re.compile(rb"[-+]?\.?\d")
_BARE_EXPONENT = re.compile(rb"(?<=\d)(?=[-+]\d{3}$)")  # Fortran writes 1.0E-100 as 1.0-100


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    """Packing is told by the first bytes, since browsers unpack a file and keep its name."""
    try:
        with path.open("rb") as raw:
            magic = raw.read(6)
            raw.seek(0)
            if magic.startswith(b"\x1f\x8b\x08"):
                yield cast(IO[bytes], gzip.GzipFile(fileobj=raw))
            elif magic.startswith(b"BZh"):
                yield bz2.BZ2File(raw)
            elif magic.startswith(b"\xfd7zXZ"):
                with lzma.LZMAFile(raw) as unpacked:
                    yield unpacked
            else:
                yield raw
    except FileNotFoundError as error:
        raise InputError(f"{path}: there is no such file. Check the name.") from error
    except (EOFError, zlib.error, gzip.BadGzipFile, lzma.LZMAError) as error:
        raise InputError(f"{path}: its packing is damaged ({error}). Copy it again.") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from error


def next_line(stream: IO[bytes]) -> str:
    """With its line end; empty at the end of the file."""
    return stream.readline(_LONGEST_LINE).decode("latin-1")


def read_to_end(stream: IO[bytes]) -> int:
    """How many bytes were left. Damaged packing often shows only in the checksum at its end."""
    left = 0
    while left < _MOST_SURPLUS and (piece := stream.read(_PIECE)):
        left += len(piece)
    return left


def warn_of_surplus(path: Path) -> None:
    logging.getLogger("cavitas").warning(
        "%s holds more values than its header counts. Assumed: the first are the map. "
        "If it looks scrambled, write it again.",
        path,
    )


def binary_values(path: Path, stream: IO[bytes], kind: np.dtype[Any], count: int) -> Floats:
    values = np.empty(count, np.float32)
    for start in range(0, count, _PIECE):
        wanted = min(_PIECE, count - start)
        data = stream.read(wanted * kind.itemsize)
        if len(data) < wanted * kind.itemsize:
            raise _cut_short(path, start + len(data) // kind.itemsize, count)
        with np.errstate(over="ignore", invalid="ignore"):
            values[start : start + wanted] = np.frombuffer(data, kind)
    return values


def text_values(
    path: Path, stream: IO[bytes], count: int, first: int = 0, every: int = 1
) -> Floats:
    """`count` numbers: of each `every` in the file, the one at `first`. It reads to the end."""
    values = np.empty(count, np.float32)
    filled = 0
    seen = 0
    unfinished = b""
    following: list[bytes] = []
    while not following:
        piece = stream.read(_PIECE)
        words = (unfinished + piece).split()
        if not words and not piece:
            break
        unfinished = words.pop()[:_LONGEST_LINE] if piece and not piece[-1:].isspace() else b""
        wanted = words[(first - seen) % every :: every][: count - filled]
        values[filled : filled + len(wanted)] = _numbers(path, wanted, filled, count)
        filled += len(wanted)
        following = words[count * every - seen :][:1]
        seen += len(words)
    if filled < count:
        raise _cut_short(path, filled, count)
    read_to_end(stream)
    if following and _NUMBER.match(following[0]):
        warn_of_surplus(path)
    return values


def _numbers(path: Path, words: list[bytes], before: int, count: int) -> Floats:
    with np.errstate(over="ignore"):
        try:
            return np.fromiter(map(float, words), np.float32, len(words))
        except ValueError:
            numbers = np.empty(len(words), np.float32)
        for index, word in enumerate(words):
            try:
                numbers[index] = float(_BARE_EXPONENT.sub(b"E", word.upper().replace(b"D", b"E")))
            except ValueError:
                raise InputError(
                    f'{path}: value {before + index + 1:,} of {count:,} is "'
                    f'{word[:20].decode("latin-1")}", which is no number. Write the file again.'
                ) from None
    return numbers


def _cut_short(path: Path, found: int, count: int) -> InputError:
    return InputError(
        f"{path}: it ends after {found:,} of its {count:,} values. Copy or write it again."
    )
