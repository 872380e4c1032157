"""How much a pocket's volume changes when its protein is turned, or shaken a little."""

import tempfile
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

import gemmi
import numpy as np
from common import alone, entry, row
from scipy.spatial.transform import Rotation

from cavitas import find_pockets

# Complexes of the PoseBusters and B48 sets, and the centre of a ligand in each.
PLACES = {
    "1cdo": (24.1, 31.17, 18.58),
    "2pk4": (2.79, -1.85, 0.45),
    "6tw7": (3.99, 49.11, 60.16),
    "6yyo": (14.52, 13.19, 18.45),
    "7a9e": (20.65, 32.14, -8.8),
    "7c0u": (13.54, -6.38, 6.53),
    "7e4l": (-3.65, 5.19, -5.32),
    "7ft9": (1.1, 6.76, -31.53),
    "7l7c": (19.39, -11.72, 3.58),
    "7mwu": (3.9, 46.11, 46.92),
    "7ngw": (-13.28, -28.69, 2.3),
    "7oeo": (-16.84, -7.44, -22.14),
    "7p2i": (16.26, 14.97, 35.51),
    "7qf4": (-0.59, -4.74, -11.57),
    "7rh3": (17.41, -9.66, 0.25),
    "7siu": (-37.53, -0.52, 24.51),
    "7tsf": (14.48, 4.11, 24.72),
    "7ujf": (15.04, 11.25, -16.41),
    "7vb8": (4.84, 19.92, -31.31),
    "7wpw": (6.81, -20.66, -2.7),
    "7yzu": (11.01, -22.3, -18.8),
    "8aau": (-13.94, 43.31, -13.78),
    "8csd": (12.61, 18.0, 20.28),
    "8f8e": (-22.26, -20.39, 0.25),
}


def protein_of(name: str) -> Any:
    """An MDAnalysis universe of an entry's protein, without hydrogens."""
    import MDAnalysis

    structure = gemmi.read_structure(str(entry(name)))
    structure.setup_entities()
    structure.remove_ligands_and_waters()
    structure.remove_hydrogens()
    structure.remove_alternative_conformations()
    structure.shorten_chain_names()
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / f"{name}.pdb").write_text(structure.make_pdb_string())
        return MDAnalysis.Universe(str(path), in_memory=True)


def volume_changes() -> dict[str, list[float]]:
    """In %, for every complex: at its ligand's place, and for its best ranked pocket."""
    warnings.simplefilter("ignore")
    random = np.random.default_rng(0)
    changes: dict[str, list[float]] = defaultdict(list)
    for name, place in PLACES.items():
        universe = protein_of(name)
        given = universe.atoms.positions
        turned = [Rotation.random(random_state=random).apply(given).round(3) for _ in range(2)]
        noisy = [given + random.normal(0, 0.05, given.shape) for _ in range(4)]
        universe.load_new(np.array([given, *turned, *noisy], np.float32))
        for kind, at in (("a followed pocket", np.array(place)), ("the best pocket", None)):
            volumes = find_pockets(universe, at=at, as_is=True).volume_of(1)
            change = (100 * np.abs(volumes[1:] / volumes[0] - 1)).tolist()
            changes[f"{kind}, turned"] += change[: len(turned)]
            changes[f"{kind}, with 0.05 Å of noise"] += change[len(turned) :]
    return dict(changes)


def main() -> None:
    for work, changes in alone(volume_changes).items():
        bound = 0.1 if "turned" in work else 3
        figures = (
            f"median {np.median(changes):.2g}%, largest {max(changes):.2g}%; "
            f"{np.less(changes, bound).sum()} of {len(changes)} are under {bound:g}%"
        )
        row(f"change in the volume of {work}", figures)
