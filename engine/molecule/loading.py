"""Opening a structure and its trajectories."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..arrays import Bools
from ..errors import InputError
from .assemblies import Assemblies
from .assembling import assemble
from .atoms import AtomTable
from .frames import Frames, FrameSource
from .structures import read_mmcif, read_pdb
from .text import check_readable, format_of, name_of
from .topology import Topology
from .xyzr import read_xyzr

_READERS = {
    "pdb": read_pdb,
    "pdb1": read_pdb,
    "ent": read_pdb,
    "cif": read_mmcif,
    "mmcif": read_mmcif,
    "xyzr": read_xyzr,
}


@dataclass(frozen=True)
class MoleculeData:
    """An opened molecule. Close its `frames` when done."""

    name: str
    topology: Topology
    frames: Frames
    assemblies: Assemblies = field(default_factory=dict)


def load(path: Path, trajectories: Sequence[Path] = ()) -> MoleculeData:
    """The frames are those of the trajectories, or with none the structure's own."""
    for file in (path, *trajectories):
        check_readable(file)
    with ExitStack() as on_failure:
        table, own = _read_structure(path)
        keep = table.first_conformer()
        if own is not None:
            on_failure.callback(own.close)
        sources = []
        for file in trajectories:
            sources.append(source := _open_trajectory(file, len(table)))
            on_failure.callback(source.close)
            if source.atoms not in (len(table), keep.sum()):
                raise InputError(
                    f"{file}: the trajectory has {source.atoms} atoms, but its topology {path} "
                    f"has {len(table)}. Give the topology that it was written with."
                )
        # Bonds are told from the structure, which is more often whole than a trajectory's frame.
        first = own or next(iter(sources), None)
        if first is None:
            raise InputError(
                f"{path}: this topology has no coordinates. Give a trajectory after it."
            )
        reference = Frames([first._replace(frames=1, close=lambda: None)], keep)
        on_failure.callback(reference.close)
        table = table.subset(keep)
        topology = assemble(table, reference.read(0))
        reference.close()
        if own is not None and sources:
            own.close()
        on_failure.pop_all()
    return MoleculeData(name_of(path), topology, Frames(sources or [first], keep), table.assemblies)


def from_universe(universe: Any) -> tuple[MoleculeData, Bools]:
    """An MDAnalysis Universe, and which of its atoms remain once one conformer is chosen."""
    from . import simulations

    table, source = simulations.read_universe(universe)
    keep = table.first_conformer()
    frames = Frames([source], keep)
    try:
        topology = assemble(table.subset(keep), frames.read(0))
    except BaseException:
        frames.close()
        raise
    return MoleculeData(name_of(source.path), topology, frames), keep


def _read_structure(path: Path) -> tuple[AtomTable, FrameSource | None]:
    if format_of(path) in _READERS:
        return _READERS[format_of(path)](path)
    if format_of(path) in ("xtc", "trr", "dcd", "nc", "ncdf"):
        raise InputError(f"{path}: a trajectory names no atoms. Give its topology before it.")
    from . import simulations

    table = simulations.read_topology(path)
    if not simulations.has_coordinates(path):
        return table, None
    return table, simulations.open_trajectory(path, len(table))


def _open_trajectory(path: Path, atoms: int) -> FrameSource:
    if format_of(path) in _READERS:
        return _READERS[format_of(path)](path)[1]
    from . import simulations

    return simulations.open_trajectory(path, atoms)
