"""Contacts of a receptor's ligand, against ProLIF: how well they agree, and how fast they come.

Both go from the same two files to every frame's contacts, in one process, after a short run that
loads their libraries. The times are CPU times, with all threads counted. ProLIF takes over a
minute, so it runs once.
"""

import time
import warnings
from collections.abc import Callable

import numpy as np
from common import alone, receptor, row, runs, span

Contacts = set[tuple[int, str, str]]  # frame, residue and kind

_KINDS = {
    "HBDonor": "hbond",
    "HBAcceptor": "hbond",
    "Anionic": "ionic",
    "Cationic": "ionic",
    "PiStacking": "pi_stacking",
    "CationPi": "cation_pi",
    "PiCation": "cation_pi",
    "Hydrophobic": "hydrophobic",
}


def ours(frames: slice) -> Contacts:
    from cavitas import find_contacts

    structure, trajectory = receptor()
    found = find_contacts(structure, trajectory, ligand="resname LIG", frames=frames)
    return set(zip(found.frame.tolist(), found.residue, found.kind, strict=True))


def prolifs(frames: slice) -> Contacts:
    """Only the kinds that both look for, and only the residues near the ligand, as it advises."""
    warnings.simplefilter("ignore")
    import MDAnalysis
    import prolif

    universe = MDAnalysis.Universe(*receptor())
    ligand = universe.select_atoms("resname LIG")
    protein = universe.select_atoms("protein and byres around 20 resname LIG")
    fingerprint = prolif.Fingerprint(list(_KINDS))
    fingerprint.run(universe.trajectory[frames], ligand, protein, n_jobs=1, progress=False)
    return {
        (frame, f"{residue.chain}:{residue.name}{residue.number}", _KINDS[kind])
        for frame, pairs in fingerprint.ifp.items()
        for (_, residue), kinds in pairs.items()
        for kind in kinds
    }


def timed(find: Callable[[slice], Contacts]) -> tuple[float, Contacts]:
    find(slice(2))
    start = time.process_time()
    found = find(slice(None))
    return time.process_time() - start, found


def main() -> None:
    outcomes = [alone(timed, ours) for _ in runs()]
    our_seconds = np.array([seconds for seconds, _ in outcomes])
    _, found = outcomes[0]
    their_seconds, wanted = alone(timed, prolifs)
    figures = f"{span(our_seconds, 's')}; ProLIF {their_seconds:.1f} s"
    row("contacts in 250 frames, from the files", figures, their_seconds / our_seconds, "≥ 50×")
    for kind in ("hbond", "ionic", "pi_stacking"):
        own, theirs = ({each for each in side if each[2] == kind} for side in (found, wanted))
        score = 2 * len(own & theirs) / (len(own) + len(theirs))
        row(f"F1 of `{kind}`", f"{len(own)} found, ProLIF {len(theirs)}", score, "≥ 0.9")
