"""Entries of the PDB and of AlphaFold DB, downloaded once and cached."""

import http.client
import json
import logging
import os
import re
import urllib.error
import urllib.request
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ..runtime.errors import InputError
from ..runtime.files import cache_folder, is_writable, replacing, spare_cache
from .formats.text import LARGEST_UNPACKED, check_readable

_PDB_ID = re.compile(r"[1-9][a-z0-9]{3}|pdb_[a-z0-9]{8}")
_ALPHAFOLD_ID = re.compile(
    r"af-(?:(?P<number>\d{16})|(?P<protein>[a-z0-9]{6,10}(?:-\d+)?)(?:-f(?P<fragment>\d+))?)"
    r"(?:(?:-model_|-)v(?P<version>\d+))?"
)
_PATIENCE = 30  # seconds of silence


class _Prediction(NamedTuple):
    """A model of AlphaFold DB, in the capitals that it uses."""

    model: str  # AF-P04637-F1, AF-P04637-2-F1 for an isoform, or AF-0000000066503175
    protein: str | None  # P04637 or P04637-2
    version: str | None


class _NotThere(InputError):
    """The server knows no such address."""


def is_entry_id(path: Path) -> bool:
    """A file of that name comes first."""
    name = path.name.lower()
    return bool(_PDB_ID.fullmatch(name) or _ALPHAFOLD_ID.fullmatch(name)) and not path.is_file()


def fetch(entry: str) -> Path:
    """The entry's file in the cache. Only a whole, readable one is ever put there."""
    from .formats.mmcif import read_mmcif

    entry = entry.lower()
    predicted = _prediction(entry)
    path = cache_folder() / f"{entry}.cif.gz"
    if predicted:
        version = f"-v{predicted.version}" if predicted.version else ""
        path = path.with_name(f"{predicted.model.lower()}{version}.cif")
    by_hand = path.with_name(f"{entry}.pdb.gz")
    usual = path
    path = _writable_place(usual)
    for cached in (usual, by_hand, path):
        readable = os.access(cached, os.R_OK) and cached.is_file()
        if readable and not (predicted and _holds_another(cached, predicted)):
            return cached
    if predicted:
        address = _model_address(entry, predicted)
    else:
        server = os.environ.get("CAVITAS_PDB_URL", "https://files.rcsb.org/download")
        address = f"{server.rstrip('/')}/{entry}.cif.gz"
    logging.getLogger("cavitas").info("Downloading %s", address)
    data = _get(address, entry)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{path.parent}: cannot be made. Set CAVITAS_CACHE to a folder."
        ) from error
    with replacing(path) as scratch:
        scratch.write_bytes(data)
        try:
            read_mmcif(scratch)
        except InputError as error:
            raise InputError(str(error).replace(str(scratch), address)) from error
    return path


def _writable_place(path: Path) -> Path:
    """A read-only cache is still read, but what it lacks goes to a temporary one."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        if is_writable(path.parent):
            return path
    spare = None if os.environ.get("CAVITAS_CACHE") else spare_cache()
    return path if spare is None else spare / path.name


def _prediction(entry: str) -> _Prediction | None:
    if (found := _ALPHAFOLD_ID.fullmatch(entry)) is None:
        return None
    if found["number"]:
        return _Prediction(f"AF-{found['number']}", None, found["version"])
    protein = found["protein"].upper()
    return _Prediction(f"AF-{protein}-F{int(found['fragment'] or 1)}", protein, found["version"])


def _holds_another(path: Path, wanted: _Prediction) -> bool:
    """A cache that version 0.1.0 filled may have an isoform under its protein's name."""
    named = re.match(rb"\s*data_(AF-[\w-]+-F\d+)\s", check_readable(path))
    return bool(named and wanted.protein and named[1].decode() != wanted.model)


def _model_address(entry: str, wanted: _Prediction) -> str:
    """The API lists a protein's isoforms, fragments and other groups' models, in no set order.

    It is described at https://alphafold.ebi.ac.uk/api-docs.
    """
    server = os.environ.get("CAVITAS_ALPHAFOLD_URL", "https://alphafold.ebi.ac.uk").rstrip("/")
    listed: dict[str, str] = {}
    canonical = (wanted.protein or "").partition("-")[0]
    for question in dict.fromkeys(filter(None, (wanted.protein, wanted.model, canonical))):
        if wanted.model not in listed:
            with suppress(_NotThere):
                listed |= _models(_get(f"{server}/api/prediction/{question}", entry), question)
    if wanted.model not in listed:
        others = f" It has {', '.join(list(listed)[:12])}." if listed else ""
        raise InputError(
            f"{entry}: there is no such file, nor such an entry at {server}.{others} Check the id."
        )
    address = listed[wanted.model]
    if wanted.version and not re.search(rf"v{wanted.version}\.cif", address):
        raise InputError(
            f"{entry}: {server} serves only the newest version, {address}. Ask for {wanted.model}."
        )
    return address


def _models(listing: bytes, question: str) -> dict[str, str]:
    """The address of each model's mmCIF file. `entryId` is the older name of `modelEntityId`."""

    def name(record: Any) -> str:
        in_address = re.search(r"/(AF-[\w-]+)-model_v", record["cifUrl"])
        unnamed = in_address[1] if in_address else f"AF-{question}-F1" if len(records) == 1 else ""
        return str(record.get("modelEntityId") or record.get("entryId") or unnamed).upper()

    try:
        records = json.loads(listing)
        return {name(record): record["cifUrl"] for record in records if record.get("cifUrl")}
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(
            f"{question}: AlphaFold DB's answer is no list of models. Try again, or give a file."
        ) from error


def _get(address: str, entry: str) -> bytes:
    if not address.startswith(("http://", "https://")):
        raise InputError(f"{entry}: {address} is not a web address.")
    try:
        with urllib.request.urlopen(address, timeout=_PATIENCE) as response:
            data: bytes = response.read(LARGEST_UNPACKED // 4)
            if response.length or response.read(1):
                raise OSError("the transfer broke off")
            return data
    except (OSError, http.client.HTTPException) as error:
        if isinstance(error, urllib.error.HTTPError) and error.code in (400, 404):
            raise _NotThere(
                f"{entry}: there is no such file, nor such an entry at {address}. Check the id."
            ) from error
        raise InputError(
            f"{entry}: the download from {address} failed ({error}). Try again, or give a file."
        ) from error
