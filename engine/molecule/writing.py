"""Writing an opened molecule: its atoms as mmCIF, and its frames as TRR."""

import logging
from contextlib import closing
from pathlib import Path

import gemmi
import numpy as np

from ..numeric.arrays import Floats, Ints
from .elements import VIRTUAL
from .following import unlogged
from .formats.xdr import trr_frame
from .frames import Frames
from .loading import load
from .topology import Topology


def write_structure(path: Path, topology: Topology, positions: Floats) -> None:
    """Only the bonds that a reader would not find by itself are listed."""
    document = gemmi.cif.Document()
    block = document.add_new_block("molecule")
    labels = _labels(topology)
    sites = {
        "id": [str(serial) for serial in range(1, topology.atom_count + 1)],
        "type_symbol": np.where(topology.elements == VIRTUAL, "", topology.elements).tolist(),
        **labels,
        "label_asym_id": labels["auth_asym_id"],
        "label_seq_id": labels["auth_seq_id"],
        "label_alt_id": [""] * topology.atom_count,
        "B_iso_or_equiv": [f"{value:g}" for value in topology.bfactors.tolist()],
    }
    for axis, values in zip("xyz", positions.T.tolist(), strict=True):
        sites[f"Cartn_{axis}"] = [f"{value:.3f}" for value in values]
    _add_table(block, "_atom_site.", sites)
    path.write_text(document.as_string(), encoding="utf-8")
    if len(missed := _missed_bonds(path, topology)):
        _add_table(block, "_struct_conn.", _links(labels, missed))
        path.write_text(document.as_string(), encoding="utf-8")
        if lost := len(_missed_bonds(path, topology)):
            logging.getLogger("cavitas").warning(
                "%d bonds, such as long ones between beads, are lost in the saved mmCIF file.", lost
            )


def write_frames(path: Path, frames: Frames) -> None:
    """Frames without a time all get 0, which is read as none."""
    with path.open("wb") as file:
        for number in range(len(frames)):
            file.write(trr_frame(number, frames.frame(number)))


def _labels(topology: Topology) -> dict[str, list[str]]:
    residues = topology.atom_residue
    return {
        "label_atom_id": topology.atom_names.tolist(),
        "label_comp_id": topology.residue_names[residues].tolist(),
        "auth_asym_id": topology.chain_names[topology.residue_chain[residues]].tolist(),
        "auth_seq_id": topology.residue_numbers[residues].astype(str).tolist(),
        "pdbx_PDB_ins_code": topology.insertion_codes[residues].tolist(),
    }


def _links(labels: dict[str, list[str]], bonds: Ints) -> dict[str, list[str]]:
    columns = {
        "id": [f"covale{serial}" for serial in range(1, len(bonds) + 1)],
        "conn_type_id": ["covale"] * len(bonds),
    }
    for partner, atoms in zip(("ptnr1", "ptnr2"), bonds.T.tolist(), strict=True):
        for name, values in labels.items():
            tag = f"pdbx_{partner}_{name[5:]}" if name.startswith("pdbx_") else f"{partner}_{name}"
            columns[tag] = [values[atom] for atom in atoms]
    return columns


def _add_table(block: gemmi.cif.Block, category: str, columns: dict[str, list[str]]) -> None:
    quoted = [[gemmi.cif.quote(v) if v else "." for v in values] for values in columns.values()]
    block.init_mmcif_loop(category, list(columns)).set_all_values(quoted)


def _missed_bonds(path: Path, topology: Topology) -> Ints:
    with unlogged():
        again = load(path, whole=False)
    with closing(again.frames):
        weights = np.array([topology.atom_count, 1], np.int64)
        found = np.sort(again.topology.bonds) @ weights
        return np.asarray(topology.bonds[~np.isin(np.sort(topology.bonds) @ weights, found)])
