"""APBS, on the charges and hydrogens that pdb2pqr gives."""

import gzip
import shutil
import subprocess

import numpy as np
import pytest

_INPUT = """
read
    mol pqr molecule.pqr
end
elec
    mg-auto
    dime 65 65 65
    cglen {coarse}
    fglen {fine}
    cgcent mol 1
    fgcent mol 1
    mol 1
    lpbe
    bcfl sdh
    ion charge 1 conc 0.15 radius 2.0
    ion charge -1 conc 0.15 radius 1.8
    pdie 2.0
    sdie 78.54
    srfm smol
    chgm spl2
    sdens 10.0
    srad 1.4
    swin 0.3
    temp 298.15
    calcenergy no
    calcforce no
    write pot dx potential
end
quit
"""


def solve(entry, folder):
    """The PQR file of a gzipped PDB file's polymers, and its potential in 150 mM salt."""
    if not (shutil.which("apbs") and shutil.which("pdb2pqr")):
        pytest.skip("needs apbs and pdb2pqr")
    lines = gzip.decompress(entry.read_bytes()).decode().splitlines(keepends=True)
    polymers = "".join(line for line in lines if line.startswith(("ATOM", "TER")))
    (folder / "molecule.pdb").write_text(polymers)
    options = {"cwd": folder, "check": True, "capture_output": True, "timeout": 300}
    command = ["pdb2pqr", "--ff=AMBER", "--keep-chain", "molecule.pdb", "molecule.pqr"]
    subprocess.run(command, **options)
    span = np.ptp(atoms_in(folder / "molecule.pqr")[:, :3], axis=0)
    sizes = {"coarse": 1.7 * span + 14, "fine": span + 14}
    text = _INPUT.format(**{name: " ".join(map(str, size)) for name, size in sizes.items()})
    (folder / "apbs.in").write_text(text)
    subprocess.run(["apbs", "apbs.in"], **options)
    return folder / "molecule.pqr", next(folder.glob("potential*.dx"))


def atoms_in(pqr):
    """Rows of x, y, z, charge and radius."""
    lines = pqr.read_text().splitlines()
    return np.array([line.split()[-5:] for line in lines if line.startswith("ATOM")], float)
