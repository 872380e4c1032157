"""A reader to each file format. Each returns an `AtomTable` and a `FrameSource`."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import TypeAlias

from ..atoms import AtomTable
from ..frames import FrameSource

StructureReader: TypeAlias = Callable[[Path], tuple[AtomTable, FrameSource]]


def _reader(module: str) -> StructureReader:
    """`read_gro` of the module `gro`, and so on. It is imported when a file first needs it."""

    def read(path: Path) -> tuple[AtomTable, FrameSource]:
        reader: StructureReader = getattr(import_module(f".{module}", __name__), f"read_{module}")
        return reader(path)

    return read


# The copies of biological assembly N are published as .pdbN.
_PDB_FORMATS = ("pdb", "ent", *(f"pdb{number}" for number in range(1, 1000)))

STRUCTURE_READERS: dict[str, StructureReader] = {
    **dict.fromkeys(_PDB_FORMATS, _reader("pdb")),
    **dict.fromkeys(("cif", "mmcif", "pdbx", "bcif"), _reader("mmcif")),
    **dict.fromkeys(("sdf", "sd", "mol"), _reader("sdf")),
    **dict.fromkeys(("cube", "cub"), _reader("cube")),
    "mmtf": _reader("mmtf"),
    "mol2": _reader("mol2"),
    "pdbqt": _reader("pdbqt"),
    "pqr": _reader("pqr"),
    "gro": _reader("gro"),
    "xyzr": _reader("xyzr"),
}
