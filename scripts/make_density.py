"""Compute the example map: the electron density of the demo's atoms, around its inhibitor."""

import gzip
import tempfile
from pathlib import Path

import gemmi
import numpy as np

from cavitas.engine.runtime.files import replacing

DATA = Path(__file__).resolve().parent.parent / "scenes" / "data"
RESOLUTION = 1.9  # Å, that of the crystal structure
B_FACTOR = 20.0  # Å²
CELL = 90.0  # Å; a cube that keeps the molecule clear of its copies
POINTS = 160  # along each edge of the cell
MARGIN = 6.0  # Å kept around the inhibitor


def density(structure: gemmi.Structure) -> gemmi.FloatGrid:
    """In e/Å³, from the structure factors out to the resolution."""
    structure.cell = gemmi.UnitCell(CELL, CELL, CELL, 90, 90, 90)
    structure.spacegroup_hm = "P 1"
    for place in structure[0].all():
        place.atom.b_iso = B_FACTOR
        place.atom.occ = 1.0
    calculator = gemmi.DensityCalculatorX()
    calculator.d_min = RESOLUTION
    calculator.grid.setup_from(structure)
    calculator.put_model_density_on_grid(structure[0])
    factors = gemmi.transform_map_to_f_phi(calculator.grid).prepare_asu_data(dmin=RESOLUTION)
    return factors.transform_f_phi_to_map(exact_size=[POINTS] * 3)


def main() -> None:
    structure = gemmi.read_structure(str(DATA / "1hpv.pdb.gz"))
    written = gemmi.Ccp4Map()
    written.grid = density(structure)
    values = written.grid.array
    values[:] = np.round(values * 64) / 64  # so that it packs well
    written.update_ccp4_header()
    box = gemmi.FractionalBox()
    for place in structure[0].all():
        if place.residue.name == "478":
            box.extend(structure.cell.fractionalize(place.atom.pos))
    box.add_margin(MARGIN / CELL)
    written.set_extent(box)
    with tempfile.TemporaryDirectory() as folder, replacing(DATA / "1hpv.ccp4.gz") as scratch:
        plain = Path(folder) / "map.ccp4"
        written.write_ccp4_map(str(plain))
        scratch.write_bytes(gzip.compress(plain.read_bytes(), mtime=0))


if __name__ == "__main__":
    main()
