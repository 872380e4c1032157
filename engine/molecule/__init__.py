"""Molecules: reading them, their topology, selections and secondary structure."""

from .alignment import superpose
from .coloring import atom_colors
from .elements import VIRTUAL
from .frames import Frames
from .loading import MoleculeData, from_universe, load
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
from .spline import SplineLayout, control_points, ribbon_pieces, spline_layout
from .topology import Kind, Topology, Trace

__all__ = [
    "COIL", "HELIX", "STRAND", "VIRTUAL", "Frames", "Kind", "MoleculeData", "Peptides",
    "SplineLayout", "Topology", "Trace", "atom_colors", "control_points", "find_peptides",
    "from_universe",
    "is_dynamic", "load", "of_kind", "ribbon_pieces", "secondary_letters", "secondary_structure",
    "select", "spline_layout", "superpose", "surface_atoms",
]  # fmt: skip
