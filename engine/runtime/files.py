"""Writing a file so that a failure leaves the old one whole."""

import itertools
import os
import stat
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import InputError

_PAUSES = (0.02, 0.05, 0.1, 0.3, 0.5, 1.0)  # seconds between tries to replace an open file


def check_writable(path: Path | None, *suffixes: str) -> None:
    """Refuse an output path before any long work is spent on its contents."""
    if path is None:
        return
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: this file must end in {' or '.join(suffixes)}. Rename it.")
    _check_place(path)
    if sys.platform == "win32" and path.is_file() and not _moves(path, path):
        raise InputError(f"{path}: another program has this file open. Close it there first.")


def _check_place(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Give a file name.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
    folder = Path(os.path.realpath(path)).parent if path.is_symlink() else path.parent
    if not is_writable(folder):
        raise InputError(f"{path}: the folder {folder} is read-only. Choose another.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: this is a device or a pipe. Give a file name.")
    if path.exists() and not is_writable(path):
        raise InputError(f"{path}: the file is read-only. Make it writable, or choose another.")


def is_writable(path: Path) -> bool:
    """What is marked read-only counts as that, even for an administrator who could write it."""
    if sys.platform == "win32" and path.is_dir():
        return True  # there the mark only says that a folder has its own icon, as Documents has
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which becomes `path` if the block succeeds.

    A file that is replaced hands on its mode, and where that is allowed its owner and group.
    """
    _check_place(path)
    target = path.resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())  # a network's disk may only now say that it is full
        if target.exists():
            _hand_on_rights(target, scratch)
        if not _moves(scratch, target):
            kept = scratch.rename(unused_name(str(target.with_suffix("")), target.suffix))
            raise InputError(
                f"{path}: another program has this file open, so the new one is {kept.name}."
            )
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _moves(source: Path, target: Path) -> bool:
    """Windows moves and replaces no open file. A virus scanner soon lets go, and Excel does not."""
    for pause in (*_PAUSES, 0.0):
        try:
            source.replace(target)
        except PermissionError:
            if sys.platform != "win32":
                raise
            time.sleep(pause)
        else:
            return True
    return False


def _hand_on_rights(old: Path, new: Path) -> None:
    status = old.stat()
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(new, -1, status.st_gid)
            os.chown(new, status.st_uid, -1)
    with suppress(OSError):  # some file systems have no modes
        new.chmod(stat.S_IMODE(status.st_mode))


def cache_folder() -> Path:
    """For downloads, and for what has been found out about graphics drivers."""
    import platformdirs

    return Path(os.environ.get("CAVITAS_CACHE") or platformdirs.user_cache_path("cavitas"))


def spare_cache() -> Path | None:
    """A temporary folder that only this user can write, for when the home folder is read-only.

    Compiled code is loaded from it, so one that anybody else could have filled is not used.
    """
    user = os.getuid() if hasattr(os, "getuid") else None  # Windows has a folder to each user
    try:
        folder = Path(tempfile.gettempdir()) / f"cavitas-cache-{user}"
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    private = user is None or (status.st_uid == user and not status.st_mode & 0o022)
    return folder if private and stat.S_ISDIR(status.st_mode) else None


def stamp_of(path: Path) -> int:
    """A number that changes when the file does; 0 while it does not exist."""
    try:
        status = path.stat()
    except OSError:
        return 0
    return hash((status.st_mtime_ns, status.st_size, status.st_ino))


def unused_name(stem: str, suffix: str) -> Path:
    """In the current folder, unless `stem` names another."""
    names = (Path(f"{stem}-{n}{suffix}" if n > 1 else stem + suffix) for n in itertools.count(1))
    return next(name for name in names if not name.exists())
