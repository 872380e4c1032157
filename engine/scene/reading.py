"""Reading a scene file, with messages that name the file, the place and the cure."""

import codecs
import difflib
import os
import re
import tomllib
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ..features import kinds
from ..runtime.errors import InputError, suggestion
from . import paths
from .schema import PARAMETERS, Entry, Spec, Table, entries, header, walk
from .specs import FORMAT, FORMAT_1_PARAMETERS, SceneSpec

S = TypeVar("S", bound=Spec)

_SMALLEST = 'The smallest scene is the line [[molecule]] and below it file = "protein.pdb".'


class Place(NamedTuple):
    """A table of the file being read."""

    file: Path
    prefix: str = ""  # its dotted name, with a final dot
    label: str = ""  # such as "[[molecule]] 2"

    def error(self, message: str) -> InputError:
        return InputError(": ".join(filter(None, [str(self.file), self.label, message])))

    def inside(self, name: str, label: str) -> "Place":
        labels = ", ".join(filter(None, [self.label, label]))
        return Place(self.file, f"{self.prefix}{name}.", labels)


def read_scene(path: str | os.PathLike[str]) -> SceneSpec:
    """Its paths come back absolute, and their files are not opened. See also `check_scene`."""
    file = Path(path)
    if file.is_dir():
        raise InputError(f"{file}: this is a folder. Give a scene file (.toml).")
    try:
        data = file.read_bytes()
    except FileNotFoundError as error:
        raise InputError(f"{file}: the file does not exist. Check the path.") from error
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror or error}.") from error
    return parse_scene(data, file)


def parse_scene(data: bytes, file: Path) -> SceneSpec:
    """The scene that `data` describes, were it the contents of `file`."""
    place = Place(file)
    document = _load(_decode(data, place), place)
    if not document:
        raise place.error(f"the scene is empty. {_SMALLEST}")
    # The format comes first, since a newer one may well have keys that are unknown here.
    try:
        kinds.version(FORMAT).check(document.get("format", FORMAT))
    except InputError as error:
        raise place.error(f"format: {error}") from error
    scene = _build(SceneSpec, document, place)
    if not scene.molecules and not scene.maps:
        raise place.error(f"the scene has no [[molecule]] or [[map]]. {_SMALLEST}")
    return scene


def _decode(data: bytes, place: Place) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:  # UTF-16 without a mark: TOML always starts with ASCII
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        return re.sub(r"\r\n?", "\n", data.decode(encoding))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise place.error(f"line {line} is not UTF-8 text. Save the scene as UTF-8.") from error


def _load(text: str, place: Place) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1] if found else text.rstrip().rpartition("\n")[2]
        cure = paths.BACKSLASH_HINT if re.search(r'"[^"]*\\', line) else "Mend that line."
        raise place.error(f"not valid TOML: {error}. {cure}\n    {line.strip()[:100]}") from error


def _build(spec: type[S], table: dict[str, Any], place: Place) -> S:
    known = {entry.name: entry for entry in entries(spec)}
    rest = known.pop("parameters", None)
    others = {name: value for name, value in table.items() if name not in known}
    arguments: dict[str, object] = {}
    if rest is not None and rest.kind is PARAMETERS:
        arguments[rest.field] = others
    elif others:
        raise place.error(unknown_key(next(iter(others)), list(known), place))
    for name, entry in known.items():
        if name in table:
            arguments[entry.field] = _value(entry, table[name], place)
        elif entry.required:
            for other in others:  # it may be this key, mistyped
                if difflib.get_close_matches(other, [name]):
                    raise place.error(unknown_key(other, list(known), place))
            raise place.error(f'the key "{name}" is missing. Set it to {entry.kind.words}.')
    try:
        return spec(**arguments)
    except InputError as error:
        raise place.error(str(error)) from error


def unknown_key(name: str, known: list[str], place: Place) -> str:
    message = f'unknown key "{name}"{"" if place.label else " at the top level"}.'
    if name in FORMAT_1_PARAMETERS:
        return f"{message} It belongs under [[molecule.representation]]."
    homes = [found for found in walk(SceneSpec) if found[2].name == name]
    if len(homes) > 1 and not place.prefix.startswith("map."):  # what a map shares, it has second
        homes = [found for found in homes if found[0] != "[[map]]"]
    if len(homes) != 1:
        return f"{message} {suggestion(name, known)}"
    within, dotted, entry = homes[0]
    if isinstance(entry.kind, Table):
        return f"{message} Write it as {header(dotted, entry.kind)}."
    if within:
        return f"{message} It belongs under {within}."
    return f"{message} It belongs at the top of the file, before the first table."


def _value(entry: Entry, value: object, place: Place) -> object:
    if isinstance(entry.kind, Table):
        return _tables(entry.name, entry.kind, value, place)
    names_a_file = entry.kind is kinds.RADII and str(value).lower() not in kinds.RADII_SETS
    if entry.kind in (kinds.PATH, kinds.PATHS) or names_a_file:
        try:
            return _anchored(value, paths.folder_of(place.file))
        except InputError as error:
            raise place.error(f"{entry.name}: {error}") from error
    return value


def _anchored(value: object, folder: Path) -> object:
    """Make paths absolute, and leave whatever is not a path for the schema to refuse."""

    def is_path(item: object) -> bool:
        return isinstance(item, str) and bool(item.strip())

    if isinstance(value, list) and all(map(is_path, value)):
        return [str(paths.from_text(item, folder)) for item in value]
    return paths.from_text(str(value), folder) if is_path(value) else value


def _tables(name: str, kind: Table, value: object, place: Place) -> Spec | list[Spec]:
    line = header(place.prefix + name, kind)
    if not kind.many and isinstance(value, dict):
        return _build(kind.spec, value, place.inside(name, line))
    if kind.many and isinstance(value, list) and all(isinstance(item, dict) for item in value):
        return [
            _build(kind.spec, item, place.inside(name, f"{line} {number}"))
            for number, item in enumerate(value, start=1)
        ]
    brackets = "double" if kind.many else "single"
    raise place.error(f"{name}: Write it as {line}, in {brackets} brackets, with its keys below.")
