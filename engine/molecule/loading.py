"""Opening a structure and its trajectories."""

import logging
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..numeric.arrays import Bools, Floats
from ..runtime.errors import InputError
from . import subsets
from .assemblies import Assemblies
from .assembling import assemble, topology_of
from .atoms import AtomTable
from .downloads import fetch, is_entry_id
from .following import Followed, unlogged
from .formats.choosing import TRAJECTORY_FORMATS as TRAJECTORY_FORMATS
from .formats.choosing import open_trajectory, read_structure
from .formats.imd import address_of, open_imd
from .formats.structure import Angles, Structure
from .formats.text import check_readable, name_of
from .frames import Frames, FrameSource
from .periodic import Repair, may_be_a_cell
from .selections import index_selection, is_dynamic, select
from .topology import Topology


class Origin(NamedTuple):
    """What to give `load` to open a molecule again."""

    file: Path
    trajectories: tuple[Path, ...] = ()
    subset: str | None = None


@dataclass(frozen=True)
class MoleculeData:
    """An opened molecule. Close its `frames` when done."""

    name: str
    topology: Topology
    frames: Frames
    assemblies: Assemblies = field(default_factory=dict)
    # None where no files give it. For a Universe, calling this reads them to make sure.
    origin: Callable[[], Origin | None] = lambda: None


def load(
    path: Path,
    trajectories: Sequence[Path] = (),
    whole: bool = True,
    follow: bool = False,
    subset: str | None = None,
) -> MoleculeData:
    """The frames are those of the trajectories, or with none the structure's own.

    `whole` mends what a periodic box has split. `follow` watches the last file grow.
    `subset` selects the atoms to open. A trajectory may hold only those; without it, which atoms
    a smaller trajectory holds is worked out.
    """
    origin = Origin(path, tuple(trajectories), subset)
    path = fetch(path.name) if is_entry_id(path) else path
    for file in (path, *trajectories):
        if address_of(file) is None:
            check_readable(file)
    with ExitStack() as on_failure:
        structure = read_structure(path)
        own = structure.frames
        if own is not None:
            on_failure.callback(own.close)
        elif not trajectories:
            raise InputError(
                f"{path}: this topology has no coordinates. Give a trajectory after it."
            )
        chosen = None if subset is None else _selected(path, structure, subset)
        sources = []
        for number, file in enumerate(trajectories, start=1):
            sources.append(_open(file, structure, chosen, follow and number == len(trajectories)))
            on_failure.callback(sources[-1].close)
        if chosen is None:
            chosen = _held_atoms(path, structure, sources)
        table = replace(structure.table, frame_bonds={}) if sources else structure.table
        data = _assembled(path, table, [own, *sources] if own else sources, chosen, whole, own)
        if own is not None and sources:
            own.close()
        on_failure.pop_all()
    return replace(data, origin=lambda: origin)


def from_universe(
    group: Any, whole: bool = True, only_group: bool = False
) -> tuple[MoleculeData, Bools]:
    """An MDAnalysis Universe or AtomGroup, and which of the Universe's atoms the result has.

    Those are all of one conformer, in the Universe's order; with `only_group`, just the group's.
    The Universe is never moved from its frame.
    """
    from .universes import files_of, read_universe

    table, source = read_universe(group.universe)
    conformer = kept = table.first_conformer()
    chosen = None
    if only_group and len(np.unique(group.atoms.indices)) < len(table):
        chosen = np.isin(np.arange(len(table)), group.atoms.indices)
        chosen[chosen] = table.subset(chosen).first_conformer()
        kept = chosen
    with ExitStack() as on_failure:
        on_failure.callback(source.close)
        if not kept.any():
            raise InputError(f"{source.path}: the AtomGroup is empty. Select some atoms.")
        data = _assembled(source.path, table, [source], chosen, whole)
        on_failure.pop_all()
    if not (files := files_of(group.universe)):
        return data, kept
    subset = None if chosen is None else index_selection(np.flatnonzero(chosen[conformer]))
    origin = Origin(files[0], files[1:], subset)
    return replace(data, origin=partial(_if_same, origin, data, data.frames.first, whole)), kept


def _open(path: Path, structure: Structure, chosen: Bools | None, follow: bool) -> FrameSource:
    own = structure.frames
    counts = [len(structure.table), int(structure.table.first_conformer().sum())]
    if chosen is not None:
        counts.append(int(chosen.sum()))
    if address_of(path) is not None:
        atoms = counts[0] if chosen is None else counts[-1]
        return open_imd(path, atoms, own.read(0).box if own else None)
    reopen = partial(open_trajectory, path, structure.table, counts, _box_angles(structure))
    return Followed(path, reopen).source() if follow else reopen()


def _box_angles(structure: Structure) -> Angles | None:
    """Right angles, unless the topology has others."""
    if structure.frames is None:
        return structure.angles
    try:
        box = structure.frames.read(0).box
    except InputError:
        box = None
    a, b, c = np.eye(3) if box is None else box / np.linalg.norm(box, axis=1, keepdims=True)
    alpha, beta, gamma = np.degrees(np.arccos([b @ c, a @ c, a @ b])).tolist()
    return alpha, beta, gamma


def _everything(structure: Structure) -> tuple[Topology, Floats]:
    """The whole first conformer, to choose atoms from. Without coordinates, all lie at 0."""
    table = structure.table
    own = structure.frames
    keep = table.first_conformer()
    with unlogged():
        if own is not None:
            return topology_of(table, own), own.read(0).positions[keep]
        zeros = np.zeros((keep.sum(), 3), np.float32)
        return assemble(replace(table.subset(keep), all_bonds=True), zeros), zeros


def _among_all(table: AtomTable, atoms: Bools) -> Bools:
    """From a choice among the first conformer's atoms to one among the file's."""
    chosen = table.first_conformer()
    chosen[chosen] = atoms
    return chosen


def _selected(path: Path, structure: Structure, subset: str) -> Bools:
    if structure.frames is None and is_dynamic(subset):
        raise InputError(
            f'{path}: this topology has no coordinates, so the subset "{subset}" cannot go by '
            "distance or structure. Select by names or numbers."
        )
    topology, positions = _everything(structure)
    if not (atoms := select(topology, subset, positions)).any():
        raise InputError(f'{path}: the subset "{subset}" matches no atom. Widen it.')
    return _among_all(structure.table, atoms)


def _held_atoms(path: Path, structure: Structure, sources: list[FrameSource]) -> Bools | None:
    """None if every trajectory has all of them."""
    smallest = min(sources, key=lambda source: source.atoms, default=None)
    if smallest is None or smallest.atoms >= structure.table.first_conformer().sum():
        return None
    atoms = subsets.work_out(_everything(structure)[0], structure.written, smallest, path)
    return _among_all(structure.table, atoms)


def _assembled(
    path: Path,
    table: AtomTable,
    sources: list[FrameSource],
    chosen: Bools | None,
    whole: bool,
    own: FrameSource | None = None,
) -> MoleculeData:
    """Bonds are told from the first source: a structure is more often whole than a trajectory.

    Where that is the structure's `own` frames, any sources after it play in their place.
    """
    conformer = table.first_conformer()
    lone_structure = len(sources) == 1 and sources[0].frames == 1 and not table.all_bonds
    unsure = own is not None and lone_structure and may_be_a_cell(own.read(0).box, table.names)
    sources = [_fitted(path, source, conformer, chosen) for source in sources]
    if chosen is not None:
        table = replace(table.subset(chosen), frame_bonds={})
    topology = topology_of(table, sources[0])
    played = sources[1:] if own is not None and len(sources) > 1 else sources
    keep = table.first_conformer()
    frames = Frames(played, keep, Repair(topology, whole, path if unsure else None))
    assemblies = table.subset(keep).assemblies if table.assemblies else {}
    return MoleculeData(name_of(path), topology, frames, assemblies)


def _fitted(path: Path, source: FrameSource, conformer: Bools, chosen: Bools | None) -> FrameSource:
    """A source may hold every atom, those of the first conformer, or the chosen ones."""
    if source.atoms in (len(conformer), conformer.sum()):
        if chosen is None:
            return source
        return subsets.narrowed(source, chosen[conformer] if source.atoms < len(chosen) else chosen)
    if chosen is not None and source.atoms == chosen.sum():
        return source
    counts = f"{source.path}: the trajectory has {source.atoms} atoms, but its topology {path}"
    if chosen is not None and source.atoms < len(conformer):
        raise InputError(
            f"{counts} has {len(conformer)}, and the subset {chosen.sum()}. "
            "Select the atoms that it was written with in --subset."
        )
    raise InputError(f"{counts} has {len(conformer)}. Give the topology that it was written with.")


def _if_same(origin: Origin, data: MoleculeData, first: Floats, whole: bool) -> Origin | None:
    """A script may have moved its atoms, or opened its files with options of its own."""
    try:
        with unlogged():
            again = load(origin.file, origin.trajectories, whole, subset=origin.subset)
        with closing(again.frames):
            positions = again.frames.first
    except InputError:
        return None
    same = len(again.frames) == len(data.frames) and positions.shape == first.shape
    if not same or not np.allclose(positions, first, atol=0.01):
        return None
    labels = ("atom_names", "residue_names", "residue_numbers")
    if not all(
        np.array_equal(getattr(again.topology, n), getattr(data.topology, n)) for n in labels
    ):
        logging.getLogger("cavitas").warning(
            "%s names or numbers its atoms otherwise than the Universe does. "
            "Check the selections when it is opened again.",
            origin.file,
        )
    return origin
