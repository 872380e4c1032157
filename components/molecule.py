"""Molecules, chains and residues. Atoms are rows of the molecule's arrays, not entities."""

from dataclasses import dataclass

from ..engine.arrays import Bools, Bytes, Doubles, Floats
from ..engine.core import Tracked
from ..engine.molecule import Frames, Part, Peptides, Topology


@dataclass(eq=False)
class Molecule:
    name: str
    topology: Topology
    origin: Doubles  # near its atoms; the GPU gets positions relative to this, for precision
    chains: list[int]  # entities, in the order of the topology's rows
    residues: list[int]


@dataclass
class Chain:
    molecule: int
    name: str
    residues: range  # rows of the topology
    atoms: range


@dataclass
class Residue:
    molecule: int
    chain: int  # an entity
    row: int
    name: str
    number: int
    atoms: range


@dataclass(eq=False)
class Assembly(Tracked):
    id: str
    parts: tuple[Part, ...]


@dataclass(eq=False)
class Trajectory:
    frames: Frames


@dataclass(eq=False)
class Alignment:
    """Every frame is superposed on `reference`, by these atoms."""

    atoms: Bools
    reference: Floats


@dataclass(eq=False)
class Coordinates(Tracked):
    positions: Floats  # [atoms, 3] in Å
    frame: int


@dataclass(eq=False)
class SecondaryStructure(Tracked):
    codes: Bytes  # a COIL, HELIX or STRAND to each residue
    peptides: Peptides
    doubts: Bytes  # for how many frames of playback DSSP has disagreed with `codes`
