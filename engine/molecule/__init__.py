"""Molecules: reading them, their topology, selections and secondary structure."""

from .alignment import superpose
from .elements import VIRTUAL
from .frames import Frames
from .loading import MoleculeData, load
from .secondary import (
    COIL,
    HELIX,
    STRAND,
    Peptides,
    find_peptides,
    secondary_letters,
    secondary_structure,
)
from .selections import is_dynamic, of_kind, select, surface_atoms
from .topology import Kind, Topology, Trace

__all__ = [
    "COIL", "HELIX", "STRAND", "VIRTUAL", "Frames", "Kind", "MoleculeData", "Peptides", "Topology",
    "Trace", "find_peptides", "is_dynamic", "load", "of_kind", "secondary_letters",
    "secondary_structure", "select", "superpose", "surface_atoms",
]  # fmt: skip
