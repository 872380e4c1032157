import json

import numpy as np
import pytest
from peptides import ALPHA, BETA, backbone, write_pdb
from support import DEMO_PDB, DEMO_XTC, shared

from cavitas.engine.molecule import load, secondary_letters, secondary_structure


def letters(path, trajectories=(), frame=0):
    molecule = load(path, trajectories)
    codes = secondary_structure(molecule.topology, molecule.frames.read(frame))
    return "".join(secondary_letters(codes[trace.residues]) for trace in molecule.topology.traces)


def test_agreement_with_mkdssp():
    for name, expected in json.loads(shared("dssp.json").read_text()).items():
        same = [a == b for a, b in zip(letters(shared(name)), expected, strict=True)]
        assert np.mean(same) >= 0.99, name


@pytest.mark.parametrize(
    ("dihedrals", "expected"),
    [(ALPHA, "CHHHHHHHHHHC"), ((-49, -26), "CHHHHHHHHHHC"), (BETA, "C" * 12)],
)
def test_ideal_backbones(tmp_path, dihedrals, expected):
    assert letters(write_pdb(tmp_path / "a.pdb", backbone(12, dihedrals))) == expected


def test_each_frame_has_its_own_structure():
    frames = {letters(DEMO_PDB, [DEMO_XTC], frame) for frame in (0, 30, 60, 90)}
    assert len(frames) > 1
    for found in frames:  # the protease is a β protein with one helix, at residues 87 to 92
        assert found.count("E") > 70 and found[86:89] == found[185:188] == "HHH"
