"""Opening input files, however they were compressed or encoded, without holding them in memory."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import tempfile
import weakref
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...runtime.errors import InputError
from .signatures import HEAD, encoding_of, recognise

LARGEST_UNPACKED = 2 * 2**30  # bytes; the largest PDB entry is a seventh of this
_COMPRESSED = (".gz", ".bz2", ".xz")
_UNPACKERS = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_UNPACKING_ERRORS = (EOFError, OSError, ValueError, zlib.error, lzma.LZMAError)
_CHUNK = 2**22


def format_of(path: Path) -> str:
    """A file's format by its content, or failing that by its suffix: "pdb" for 1ABC.PDB.gz."""
    name = Path(path.name.lower() or "?")
    suffix = (name.with_suffix("") if name.suffix in _COMPRESSED else name).suffix[1:]
    return recognise(_head(path), suffix)


def _head(path: Path) -> bytes:
    """As much of its start as can be read and unpacked."""
    head = b""
    with suppress(*_UNPACKING_ERRORS):
        if path.is_file():
            with path.open("rb") as file:
                opener = _unpacker(file.read(8)) or open
            with opener(path, "rb") as file:
                while len(head) < HEAD and (chunk := file.read1(HEAD - len(head))):
                    head += chunk
    return head


def _unpacker(start: bytes) -> Any:
    return next((opener for mark, opener in _UNPACKERS.items() if start.startswith(mark)), None)


def name_of(path: Path) -> str:
    """A file's name without its format."""
    return Path(path.stem).stem if path.suffix.lower() in _COMPRESSED else path.stem


def check_readable(path: Path) -> bytes:
    """Refuse what is plainly no input, and return the file's first bytes."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is a folder or a device. Give a file.")
        with path.open("rb") as file:
            start = file.read(512)
    except FileNotFoundError as error:
        raise InputError(f"{path}: the file does not exist. Check the path.") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from error
    _check_start(path, start)
    return start


def _check_start(path: Path, start: bytes) -> None:
    text = start.removeprefix(codecs.BOM_UTF8).lstrip().lower()
    if not text and len(start) < 512:
        raise InputError(f"{path}: the file is empty. Copy or download it again.")
    if text.startswith((b"<!doctype", b"<html", b"<head", b"<!--")):
        raise InputError(f"{path}: this is a web page. Download the raw file instead.")
    if text.startswith(b"version https://git-lfs"):
        raise InputError(f"{path}: this is a Git LFS pointer. Fetch the file with `git lfs pull`.")


class Plain:
    """A file unpacked, and if it is `text`, as ASCII with plain line ends.

    Where that takes a copy, it is made in the system's temporary folder and goes with this object.
    """

    def __init__(self, origin: Path, text: bool = True) -> None:
        self.origin = origin
        self.path = origin.absolute()  # frames are read later, perhaps from another folder
        start = check_readable(origin)
        opener = _unpacker(start)
        if opener is None and (not text or _is_clean(origin)):
            return
        # Windows deletes no file that a reader still has open when the program ends.
        folder = tempfile.TemporaryDirectory(prefix="cavitas-", ignore_cleanup_errors=True)
        weakref.finalize(self, folder.cleanup)
        self.path = Path(folder.name) / f"input.{format_of(origin)}"
        try:
            with (opener or open)(origin, "rb") as source, self.path.open("wb") as copy:
                for chunk in (
                    _as_ascii(origin, source) if text else iter(lambda: source.read(_CHUNK), b"")
                ):
                    copy.write(chunk)
                    if opener and copy.tell() > LARGEST_UNPACKED:
                        raise InputError(
                            f"{origin}: it unpacks to more than the limit of "
                            f"{LARGEST_UNPACKED / 2**30:g} GiB. Unpack it first."
                        )
        except _UNPACKING_ERRORS as error:
            if isinstance(error, OSError) and error.errno:  # gzip's and bzip2's own have none
                raise InputError(
                    f"{origin}: it cannot be copied to {self.path}: {error.strerror}. "
                    "Make room there, or set TMPDIR to another folder."
                ) from error
            raise InputError(
                f"{origin}: the compressed file is truncated or damaged ({error}). "
                "Copy or download it again."
            ) from error
        _check_start(origin, self.read(0, 512))

    @property
    def size(self) -> int:
        return self.path.stat().st_size

    def read(self, start: int = 0, stop: int | None = None) -> bytes:
        try:
            with self.path.open("rb") as file:
                file.seek(start)
                return file.read(-1 if stop is None else stop - start)
        except OSError as error:
            raise InputError(f"{self.origin}: cannot be read: {error.strerror}.") from error

    def scan(self, starts: bytes) -> Iterator[tuple[int, bytes]]:
        """The offset and the text of each line that starts with a match of this pattern."""
        pattern = re.compile(b"\n((?:" + starts + b").*)")
        offset = 0
        with self.path.open("rb") as file:
            while chunk := file.read(_CHUNK) + file.readline():
                for found in pattern.finditer(b"\n" + chunk):
                    yield offset + found.start(), found[1]
                offset += len(chunk)

    def line_number(self, offset: int) -> int:
        chunks = range(0, offset, _CHUNK)
        return 1 + sum(
            self.read(start, min(start + _CHUNK, offset)).count(b"\n") for start in chunks
        )


def _is_clean(path: Path) -> bool:
    with path.open("rb") as file:
        chunks = iter(lambda: file.read(_CHUNK), b"")
        return all(
            chunk.isascii() and b"\r" not in chunk and b"\0" not in chunk for chunk in chunks
        )


def _as_ascii(path: Path, source: Any) -> Iterator[bytes]:
    """Other characters become "?", one for one, so that columns stay in place."""
    lines = 1
    with io.TextIOWrapper(source, encoding_of(source.peek(4)[:4]), errors="replace") as reader:
        while text := reader.read(_CHUNK):
            if "\0" in text:
                line = lines + text.count("\n", 0, text.index("\0"))
                raise InputError(f"{path}: line {line} is not text. The file is damaged.")
            lines += text.count("\n")
            yield text.encode("ascii", "replace")
