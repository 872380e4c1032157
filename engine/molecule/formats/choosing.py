"""Choosing the reader for a file, or saying what to convert it to."""

import logging
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from ...runtime.errors import InputError
from ..atoms import AtomTable
from ..frames import FrameSource
from . import STRUCTURE_READERS, amber, lammps
from .dcd import open_dcd
from .imd import address_of
from .matching import in_order_of
from .netcdf import open_netcdf
from .structure import Angles, Structure
from .text import format_of
from .tpr import read_tpr
from .xdr import open_trr, open_xtc

# The formats of coordinates without the names of atoms.
TRAJECTORY_FORMATS = (
    "xtc", "trr", "dcd", "nc", "hdf5", "inpcrd", "mdcrd", "lammpstrj", "coor", "trz", "trc", "tng",
)  # fmt: skip
# Those that a simulation's atoms come from, and never a ligand's by themselves.
TOPOLOGY_FORMATS = ("tpr", "psf", "prmtop", "itp", "data")

_TOPOLOGIES = {
    "tpr": read_tpr,
    "prmtop": amber.read_prmtop,
    "data": lammps.read_data,
    "lammpstrj": lammps.read_dump,
}
_TRAJECTORIES = {"xtc": open_xtc, "trr": open_trr, "dcd": open_dcd, "nc": open_netcdf}

# What each is, and what to do with it.
_NOT_READ = {
    "gromacs top": ("GROMACS .top", "Give the TPR that `gmx grompp` makes of it, or the GRO"),
    "cpt": ("GROMACS checkpoint", "Convert it with `gmx trjconv -f {name} -o frame.xtc`"),
    "g96": ("GROMOS-96", "Convert it with `gmx editconf -f {name} -o conf.gro`"),
    "tng": ("TNG", "Convert it with `gmx trjconv -f {name} -o run.xtc`"),
    "gsd": ("GSD", "Convert it to PDB and DCD, for instance with MDTraj"),
    "mae": ("Maestro", "Convert it to PDB or SDF, with Maestro's export or PyMOL"),
    "dtr": ("Desmond DTR", "Convert it to DCD with VMD, or to XTC with MDTraj"),
    "binpos": ("BINPOS", "Convert it to NetCDF with cpptraj"),
    "cdf5": ("CDF-5", "Convert it with `nccopy -k 64-bit-offset {name} run.nc`"),
    "velocity dcd": ("velocity DCD", "Give the DCD that holds the coordinates"),
    "openmm": ("OpenMM XML", "Write a PDB or mmCIF file and a DCD from OpenMM"),
    "archive": ("archive's", "Unpack it first; only gzip, bzip2 and xz are opened"),
}
_READ_WITH = {"tng": "pytng", "gsd": "gsd"}  # packages that MDAnalysis uses if they are there


def read_structure(path: Path) -> Structure:
    """The first file of a molecule, which names its atoms."""
    kind = "imd" if address_of(path) else _readable_format(path)
    if kind in STRUCTURE_READERS:
        return Structure(*STRUCTURE_READERS[kind](path))
    if kind in _TOPOLOGIES:
        structure = _TOPOLOGIES[kind](path)
        if kind in ("data", "lammpstrj") and (unknown := (structure.table.elements == "").sum()):
            logging.getLogger("cavitas").warning(
                "%s: no element or mass tells what %d atoms are, so their radius is a guess. "
                "Give a topology before it, or a data file with real masses.",
                path,
                unknown,
            )
        return structure
    if kind == "hdf5":
        from . import hdf5

        if (table := hdf5.mdtraj_atoms(path)) is not None:
            return Structure(table, hdf5.open_hdf5(path, [len(table)]))
    if kind in (*TRAJECTORY_FORMATS, "imd"):
        raise InputError(f"{path}: a trajectory names no atoms. Give its topology before it.")
    from . import simulations

    if not simulations.knows(kind, as_topology=True):
        raise _unknown(path, "a structure (PDB, mmCIF, GRO) or a topology (PSF, TPR, Amber's)")
    return simulations.read_structure(path)


def open_trajectory(
    path: Path, table: AtomTable, likely_atoms: Sequence[int], angles: Angles | None
) -> FrameSource:
    """Frames for the atoms of `table`.

    The counts of atoms and the box's angles serve the formats that do not state their own.
    """
    kind = _readable_format(path)
    if kind in _TRAJECTORIES:
        return _TRAJECTORIES[kind](path)
    if kind == "inpcrd":
        return amber.open_restart(path, angles)
    if kind == "mdcrd":
        return amber.open_mdcrd(path, likely_atoms, angles)
    if kind == "hdf5":
        from . import hdf5

        return hdf5.open_hdf5(path, likely_atoms)
    if kind in (*STRUCTURE_READERS, *_TOPOLOGIES, *TOPOLOGY_FORMATS):
        named = _TOPOLOGIES.get(kind, read_structure)(path)
        if named.frames is None:
            raise InputError(f"{path}: this topology has no coordinates. Give it first.")
        return in_order_of(table, named.frames, named.table)
    from . import simulations

    if not simulations.knows(kind, as_topology=False):
        raise _unknown(path, "a trajectory (XTC, TRR, DCD, NetCDF)")
    return simulations.open_trajectory(path, likely_atoms[0])


def _readable_format(path: Path) -> str:
    kind = format_of(path)
    if kind == "map":
        raise InputError(
            f"{path}: this is a map, not a molecule. Give it a name that ends in .ccp4 or .mrc, "
            "and open it after its model, or as a scene's [[map]]."
        )
    if kind == "top":  # neither Amber's nor GROMACS's
        raise _unknown(path, "a topology (PSF, TPR, or Amber's from version 7 on)")
    if kind in _NOT_READ and not (kind in _READ_WITH and find_spec(_READ_WITH[kind])):
        what, cure = _NOT_READ[kind]
        raise InputError(f"{path}: the {what} format is not read. {cure.format(name=path.name)}.")
    return kind


def _unknown(path: Path, wanted: str) -> InputError:
    return InputError(
        f"{path}: its content and its suffix match no format that is read. Convert it to {wanted}."
    )
