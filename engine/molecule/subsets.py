"""Which of a topology's atoms a trajectory holds, when it was written without some of them."""

import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..numeric.arrays import Bools, Floats
from ..runtime.errors import InputError
from .elements import VIRTUAL
from .frames import Frame, FrameSource
from .selections import index_selection, of_kind
from .topology import Kind, Topology

_MOST_TRIED = 60  # chains, or names of residues
_LONGEST_BOND = 2.6  # Å
_LONGEST_STEP = 8.0  # Å between beads, or along a backbone
_STRETCHED_SHARE = 0.01  # of the bonds, which a starting model may have
_USUAL = {
    "protein": (Kind.PROTEIN,),
    "nucleic": (Kind.NUCLEIC,),
    "polymer": (Kind.PROTEIN, Kind.NUCLEIC),
    "polymer or ligand": (Kind.PROTEIN, Kind.NUCLEIC, Kind.LIGAND),
    "polymer or lipid": (Kind.PROTEIN, Kind.NUCLEIC, Kind.LIPID),
    "polymer or ion": (Kind.PROTEIN, Kind.NUCLEIC, Kind.ION),
    "polymer or ligand or ion": (Kind.PROTEIN, Kind.NUCLEIC, Kind.LIGAND, Kind.ION),
    "not water and not ion": tuple(set(Kind) - {Kind.WATER, Kind.ION}),
    "not water": tuple(set(Kind) - {Kind.WATER}),
    "ligand": (Kind.LIGAND,),
    "lipid": (Kind.LIPID,),
}


def work_out(topology: Topology, written: Bools | None, source: FrameSource, origin: Path) -> Bools:
    """The only usual choice of atoms that has the trajectory's count, and whose bonds fit it.

    `written` is the choice that the topology itself names. `origin` is the topology's file.
    """
    frame = source.read(0)
    fitting: dict[str, Bools] = {}
    if written is not None and written.sum() == source.atoms and _fits(topology, written, frame):
        fitting["those that the run was set to write (compressed-x-grps)"] = written
    for text, atoms in () if fitting else _choices(topology, source.atoms):
        if atoms.sum() != source.atoms or any((atoms == seen).all() for seen in fitting.values()):
            continue
        if _fits(topology, atoms, frame):
            fitting[f'"{text}"'] = atoms
    counts = (
        f"{source.path}: the trajectory has {source.atoms} atoms, but its topology {origin} "
        f"has {topology.atom_count}."
    )
    if not fitting:
        raise InputError(
            f"{counts} Give the topology that it was written with, or select its atoms, "
            'as in --subset "protein or resname LIG".'
        )
    if len(fitting) > 1:
        raise InputError(
            f"{counts} They could be {' or '.join(list(fitting)[:4])}. Say which with --subset."
        )
    ((text, atoms),) = fitting.items()
    logging.getLogger("cavitas").warning(
        "%s They are taken to be %s. Select others with --subset.", counts, text
    )
    return atoms


def narrowed(source: FrameSource, atoms: Bools) -> FrameSource:
    """A source that gives only some of its atoms."""

    def read(index: int) -> Frame:
        frame = source.read(index)
        return frame._replace(positions=frame.positions[atoms])

    return source._replace(atoms=int(atoms.sum()), read=read)


def _choices(topology: Topology, count: int) -> Iterator[tuple[str, Bools]]:
    """What people keep of a run, each with the selection that names it."""
    heavy = (topology.elements != "H") & (topology.elements != VIRTUAL)
    for text, kinds in _USUAL.items():
        atoms = of_kind(topology, *kinds)
        yield text, atoms
        yield f"({text}) and not element H {VIRTUAL}", atoms & heavy
        # GROMACS's group Protein-H keeps the dummies that carry a methyl group's mass.
        yield f"({text}) and not element H", atoms & (topology.elements != "H")
    protein = of_kind(topology, Kind.PROTEIN)
    for names in ("CA", "N CA C", "N CA C O", "N CA C O OXT O1 O2 OC1 OC2 OT1 OT2", "BB"):
        yield f"protein and name {names}", protein & np.isin(topology.atom_names, names.split())
    polymer = of_kind(topology, *_USUAL["polymer"])
    residue_names = topology.residue_names[topology.atom_residue]
    for name in np.unique(residue_names[~polymer])[:_MOST_TRIED]:
        yield f"polymer or resname {name}", polymer | (residue_names == name)
    chains = topology.chain_names[topology.residue_chain][topology.atom_residue]
    for name in np.unique(chains[polymer])[:_MOST_TRIED]:
        yield f"polymer and chainID {name}", polymer & (chains == name)
    # The solute comes first in most topologies.
    leading = np.arange(topology.atom_count) < count
    whole = count in topology.residue_offsets and not np.diff(leading[topology.bonds]).any()
    if whole and not of_kind(topology, Kind.WATER)[leading].any():
        yield index_selection(np.flatnonzero(leading)), leading


def _fits(topology: Topology, atoms: Bools, frame: Frame) -> bool:
    """Whether atoms that are bonded, or neighbours on a backbone, lie close in this frame."""
    rows = np.cumsum(atoms) - 1
    steps = [np.column_stack([trace.anchors[:-1], trace.anchors[1:]]) for trace in topology.traces]
    atomic = np.isin(topology.elements, ("H", "C", "N", "O", "S", "P"))[topology.bonds].all(axis=1)
    for pairs, longest in (
        (topology.bonds[atomic], _LONGEST_BOND),
        (np.vstack([topology.bonds[~atomic], *steps]), _LONGEST_STEP),
    ):
        lengths = _distances(frame, rows[pairs[atoms[pairs].all(axis=1)]])
        if (~(lengths < longest)).sum() > _STRETCHED_SHARE * len(lengths):
            return False
    return True


def _distances(frame: Frame, pairs: np.ndarray) -> Floats:
    steps = frame.positions[pairs[:, 0]] - frame.positions[pairs[:, 1]]
    if frame.box is not None:
        steps = steps - np.round(steps @ np.linalg.inv(frame.box)) @ frame.box
    return np.asarray(np.linalg.norm(steps, axis=1), np.float32)
