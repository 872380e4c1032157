"""Opening input files, however they were compressed or encoded."""

import bz2
import codecs
import gzip
import zlib
from pathlib import Path

from ..errors import InputError

_COMPRESSED = (".gz", ".bz2")


def format_of(path: Path) -> str:
    """The suffix that tells a file's format: "pdb" for 1ABC.PDB.gz."""
    name = Path(path.name.lower())
    return (name.with_suffix("") if name.suffix in _COMPRESSED else name).suffix[1:]


def name_of(path: Path) -> str:
    """A file's name without its format."""
    return Path(path.stem).stem if path.suffix.lower() in _COMPRESSED else path.stem


def check_readable(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Give a file in it.")
    try:
        with path.open("rb") as file:
            start = file.read(512)
    except FileNotFoundError as error:
        raise InputError(f"{path}: the file does not exist. Check the path.") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from error
    if not start:
        raise InputError(f"{path}: the file is empty. Copy or download it again.")
    if start.removeprefix(codecs.BOM_UTF8).lstrip().lower().startswith((b"<!doctype", b"<html")):
        raise InputError(f"{path}: this is a web page. Download the raw file instead.")


def read_ascii(path: Path) -> bytes:
    """A text file as ASCII with plain line ends. Other characters become "?"."""
    data = path.read_bytes()
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.decompress(data)
        elif data.startswith(b"BZh"):
            data = bz2.decompress(data)
    except (EOFError, OSError, ValueError, zlib.error) as error:
        raise InputError(
            f"{path}: the compressed file is truncated or damaged. Copy or download it again."
        ) from error
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode("ascii", "replace")
    elif not data.isascii():
        data = data.decode("utf-8-sig", "replace").encode("ascii", "replace")
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise InputError(f"{path}: line {line} is not text. The file is damaged, or misnamed.")
    if not data.strip():
        raise InputError(f"{path}: the file is empty. Copy or download it again.")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
