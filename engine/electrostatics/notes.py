"""What the user is told about the charges behind a potential."""

import logging
from collections.abc import Iterator

import numpy as np

from ..molecule import Kind, Topology
from ..molecule.elements import is_metal
from ..numeric.arrays import Doubles, Floats, Ints
from .charges import Charges, Source
from .others import ion_charge

_MOST_LISTED = 4
_HELD = 3.0  # Å from a metal to an atom that holds it
_CURE = "For other charges give a PQR, PSF, prmtop, TPR or MOL2 file."
_ASSUMED = {
    Source.INCOMPLETE: "atoms are missing from {}, so their charge lies on the outermost one left.",
    Source.BEADS: "the beads of {} have only their residue's whole charge, on the last bead.",
    Source.LIKELY_ION: "the oxidation state is assumed for {}.",
    Source.GUESSED: "Gasteiger's charges are used for {}, with bonds and protons guessed for pH 7 "
    "where the file lacks them.",
    Source.UNKNOWN: "atoms of {} have no known charge, and are taken as neutral.",
}


def tell(
    name: str, charges: Charges, topology: Topology, residues: Ints, positions: Floats
) -> None:
    """Log each kind of assumption about these residues, the first time that it is made."""
    log = logging.getLogger("cavitas")
    for topic, level, text in _notes(charges, topology, residues, positions):
        if topic not in charges.said:
            charges.said.add(topic)
            log.log(level, "%s: %s", name, text)


def _notes(
    charges: Charges, topology: Topology, residues: Ints, positions: Floats
) -> Iterator[tuple[str, int, str]]:
    """Each note's topic, level and text."""
    net = charges.by_residue(residues)
    sources = charges.sources[residues]
    total = _in_e(net.sum())
    if (sources == Source.FILE).all():
        yield "file", logging.INFO, f"the potential is that of the file's charges, {total} in all."
    elif ((sources == Source.STANDARD) | (sources == Source.INCOMPLETE)).any():
        where = "for some residues " * bool((sources == Source.FILE).any())
        text = (
            f"{where}the file has no charges, so Amber's are used, {total} in all. Where no "
            "hydrogens or names say otherwise, Asp, Glu, Lys, Arg and the chains' ends are "
            f"charged, and His and Cys are neutral, even on a metal. {_CURE}"
        )
        yield "standard", logging.WARNING, text
    if (sources == Source.FILE).any() and abs(net.sum() - round(net.sum())) > 0.05:
        text = f"the charges add up to {total}, which is no whole number. Check the file's."
        yield "fraction", logging.WARNING, text
    for source, sentence in _ASSUMED.items():
        if (own := sources == source).any():
            listed = _listed(charges, topology, residues[own], net[own])
            names = " ".join(np.unique(topology.residue_names[residues[own]]))
            yield f"{source} {names}", logging.WARNING, f"{sentence.format(listed)} {_CURE}"
    if len(metals := _left_out_metals(topology, residues, positions)):
        labels = ", ".join(map(topology.residue_label, metals[:_MOST_LISTED]))
        names = " ".join(np.unique(topology.residue_names[metals]))
        text = (
            f"the potential leaves out the bound metal of {labels}{_more(len(metals))}, which the "
            f'layer does not hold. To count it, select "polymer or resname {names}".'
        )
        yield f"metals {names}", logging.WARNING, text


def _listed(charges: Charges, topology: Topology, residues: Ints, net: Doubles) -> str:
    """The first of each name and net charge, with what it was taken for."""
    words: dict[tuple[str, str], str] = {}
    for residue, charge in zip(residues.tolist(), net.tolist(), strict=True):
        amount = _in_e(charge)
        kind = topology.residue_names[residue], amount
        if kind not in words and len(words) < _MOST_LISTED:
            facts = ", ".join(filter(None, (amount, charges.guesses.get(residue))))
            words[kind] = f"{topology.residue_label(residue)} ({facts})"
    others = len(residues) - len(words)
    return ", ".join(words.values()) + f" and {others} more" * (others > 0)


def _in_e(charge: float) -> str:
    return f"{round(charge, 2):+g} e" if abs(charge) >= 0.005 else "0 e"


def _more(count: int) -> str:
    return f" and {count - _MOST_LISTED} more" * (count > _MOST_LISTED)


def _left_out_metals(topology: Topology, residues: Ints, positions: Floats) -> Ints:
    """Their residues. Sodium and its like come and go, and do not count."""
    from scipy.spatial import KDTree

    chosen = np.isin(topology.atom_residue, residues)
    others = ~chosen & (topology.residue_kinds[topology.atom_residue] != Kind.WATER)
    rows = np.flatnonzero(others)[is_metal(topology.elements[others])]
    rows = rows[[ion_charge(element, "") != 1 for element in topology.elements[rows].tolist()]]
    if len(rows):
        near = KDTree(positions[rows]).query(positions[chosen], distance_upper_bound=_HELD)[1]
        rows = rows[np.unique(near[near < len(rows)])]
    return np.unique(topology.atom_residue[rows])
