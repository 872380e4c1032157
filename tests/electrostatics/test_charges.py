"""Charges from files against MDAnalysis, and standard ones against OpenMM and chemistry."""

import gzip
import io
import logging
import warnings

import numpy as np
import pytest
import small_molecules
from rdkit import Chem
from rdkit.Chem import AllChem
from support import DEMO_PDB, pdb_line, shared

from cavitas.engine.electrostatics.amber import templates
from cavitas.engine.electrostatics.charges import Source, charges_of
from cavitas.engine.electrostatics.notes import tell
from cavitas.engine.molecule import Kind, load
from cavitas.engine.molecule.loading import from_universe


@pytest.fixture
def assigned(caplog):
    """A file's point charges, their sources, and what the user is told."""

    def assign(file, *trajectories, kinds=None, subset=None):
        data = load(file, trajectories, subset=subset)
        topology = data.topology
        positions = data.frames.first
        wanted = np.isin(topology.residue_kinds, kinds or list(Kind))
        residues = np.flatnonzero(wanted)
        charges = charges_of(topology, positions)
        caplog.clear()
        with caplog.at_level(logging.INFO, "cavitas"):
            for _ in range(2):
                tell("m", charges, topology, residues, positions)
        assert len(set(caplog.messages)) == len(caplog.messages)
        return charges.of(residues, positions), set(charges.sources[residues]), caplog.text

    return assign


def universe_of(*files):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import MDAnalysis

        return MDAnalysis.Universe(*map(str, files))


def potential_around(points, centre, radius):
    directions = np.random.default_rng(0).normal(size=(300, 3))
    places = centre + radius * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    return (83 * points.charges / ((places[:, None] - points.positions) ** 2).sum(axis=2)).sum(1)


def peptide(folder, sequence, flavor=0, edit=lambda line: line):
    """Without hydrogens. RDKit names the atoms as the PDB does."""
    molecule = Chem.MolFromSequence(sequence, flavor=flavor)
    AllChem.Compute2DCoords(molecule)
    lines = Chem.MolToPDBBlock(molecule).splitlines(keepends=True)
    (path := folder / "peptide.pdb").write_text("".join(map(edit, lines)))
    return path


@pytest.mark.parametrize(
    "files",
    [
        ("adk_charmm/adk.psf", "adk_charmm/adk_dims.dcd"),
        ("dpdp_amber/DPDP.prmtop", "dpdp_amber/DPDP.nc"),
        ("adk_gromacs/adk_oplsaa.tpr", "adk_gromacs/adk_oplsaa.xtc"),
    ],
    ids=["psf", "prmtop", "tpr"],
)
def test_a_topologys_charges_are_those_that_mdanalysis_reads(files):
    topology, trajectory = (shared(f"md/{file}") for file in files)
    expected = universe_of(topology).atoms.charges
    assert load(topology, [trajectory]).topology.charges == pytest.approx(expected, abs=1e-5)


MOL2 = """@<TRIPOS>MOLECULE
hydroxide
2 1
SMALL
{kind}

@<TRIPOS>ATOM
1 O1 0.0 0.0 0.0 O.3 1 OHX1 {0}
2 H1 0.96 0.0 0.0 H 1 OHX1 {1}
@<TRIPOS>BOND
1 1 2 1
"""
PQR = "ATOM 1 O1 OHX 1 0.000 0.000 0.000 {0} 1.5\nATOM 2 H1 OHX 1 0.960 0.000 0.000 {1} 1.1\n"


@pytest.mark.parametrize(("name", "text"), [("a.mol2", MOL2), ("a.pqr", PQR)])
def test_a_files_charges_are_used_unless_they_are_all_zero(tmp_path, assigned, name, text):
    (path := tmp_path / name).write_text(text.format(-1.25, 0.25, kind="USER_CHARGES"))
    points, sources, said = assigned(path)
    assert points.charges.tolist() == [-1.25, 0.25]
    assert sources == {Source.FILE}
    assert "the file's charges, -1 e" in said
    assert from_universe(universe_of(path))[0].topology.charges.tolist() == [-1.25, 0.25]
    path.write_text(text.format(-0.7, 0.25, kind="USER_CHARGES"))
    assert "-0.45 e, which is no whole number" in assigned(path)[2]
    path.write_text(text.format(0.0, 0.0, kind="USER_CHARGES"))
    assert Source.FILE not in assigned(path)[1]


def test_a_mol2_that_disowns_its_charges_has_none(tmp_path):
    (path := tmp_path / "a.mol2").write_text(MOL2.format(-1.25, 0.25, kind="NO_CHARGES"))
    assert np.isnan(load(path).topology.charges).all()


def test_a_subset_without_hydrogens_does_not_keep_half_of_the_files_charges(assigned):
    files = shared("md/dpdp_amber/DPDP.prmtop"), shared("md/dpdp_amber/DPDP.nc")
    points, sources, _ = assigned(*files, subset="not element H")
    assert Source.FILE not in sources
    assert points.charges.sum() == pytest.approx(
        universe_of(files[0]).atoms.charges.sum(), abs=0.01
    )


def test_each_template_has_a_whole_charge():
    charged = {"ARG": 1, "LYS": 1, "HIP": 1, "ASP": -1, "GLU": -1, "CYM": -1}
    for name, groups in templates().items():
        expected = -1 if "P" in groups else charged.get(name, 0)
        assert sum(group.total for group in groups.values()) == pytest.approx(expected, abs=1e-3)


def test_standard_charges_give_openmms_potential_with_and_without_hydrogens(tmp_path, assigned):
    openmm = pytest.importorskip("openmm")
    from openmm import app

    lines = gzip.decompress(shared("entries/1l2y.pdb.gz").read_bytes()).decode().splitlines(True)
    atoms = [line for line in lines if line.startswith("ATOM")][:304]
    model = app.PDBFile(io.StringIO("".join(atoms)))
    system = app.ForceField("amber14/protein.ff14SB.xml").createSystem(model.topology)
    force = next(each for each in system.getForces() if isinstance(each, openmm.NonbondedForce))
    expected = np.array([force.getParticleParameters(n)[0]._value for n in range(len(atoms))])

    (path := tmp_path / "all.pdb").write_text("".join(atoms))
    whole = assigned(path)[0]
    inner = slice(16, -12)  # the termini have charges of their own in Amber
    assert whole.charges[inner] == pytest.approx(expected[inner], abs=1e-4)
    path.write_text("".join(line for line in atoms if line[77] != "H"))
    bare = assigned(path)[0]
    sphere = whole.positions.mean(axis=0), 16
    theirs = potential_around(whole._replace(charges=expected), *sphere)
    assert theirs.std() > 0.7
    for ours, limit in ((whole, 0.03), (bare, 0.12)):  # which way a hydroxyl points is not known
        assert ours.charges.sum() == pytest.approx(1, abs=1e-3)
        assert np.std(potential_around(ours, *sphere) - theirs) < limit


@pytest.mark.parametrize(
    ("sequence", "flavor", "net"),
    [
        ("ACDEFGHIKLMNPQRSTVWY", 0, 0),
        ("PKKRH", 0, 3),
        ("DDE", 0, -3),
        ("ACGT", 6, -3),  # DNA with two hydroxyl ends
        ("ACGU", 2, -3),  # RNA
        ("ACGU", 3, -5),  # with a phosphate at its 5′ end
    ],
)
def test_a_polymer_without_hydrogens_has_its_charge_at_ph_7(
    tmp_path, assigned, sequence, flavor, net
):
    points, sources, said = assigned(peptide(tmp_path, sequence, flavor))
    assert points.charges.sum() == pytest.approx(net, abs=0.01)
    assert sources == {Source.STANDARD}
    assert "Amber's are used" in said


@pytest.mark.parametrize(
    ("letter", "name", "net"),
    [("H", "HIP", 1), ("H", "HSP", 1), ("H", "HSD", 0), ("D", "ASH", 0), ("E", "GLH", 0),
     ("K", "LYN", 0), ("C", "CYM", -1)],
)  # fmt: skip
def test_a_residues_name_gives_its_state(tmp_path, assigned, letter, name, net):
    def rename(line):
        is_middle = line.startswith("ATOM") and int(line[22:26]) == 2
        return line[:17] + name + line[20:] if is_middle else line

    points, sources, _ = assigned(peptide(tmp_path, f"G{letter}G", edit=rename))
    assert points.charges.sum() == pytest.approx(net, abs=0.01)
    assert sources == {Source.STANDARD}


@pytest.mark.parametrize(
    ("letter", "atom", "proton"),
    [("H", "ND1", 1), ("H", "NE2", 1), ("D", "OD2", -1), ("K", "NZ", 1)],
)
def test_the_files_hydrogens_give_the_states(tmp_path, assigned, letter, atom, proton):
    molecule = Chem.MolFromSequence(f"G{letter}G")  # neutral all over, even at its ends
    for each in molecule.GetAtoms():
        if each.GetPDBResidueInfo().GetName().strip() == atom and not (
            letter == "H" and each.GetTotalNumHs()
        ):
            each.SetFormalCharge(proton)
            each.SetNumExplicitHs(each.GetTotalNumHs() + proton)
    Chem.SanitizeMol(molecule)
    AllChem.Compute2DCoords(molecule)
    molecule = Chem.AddHs(molecule, addCoords=True, addResidueInfo=True)
    AllChem.EmbedMolecule(molecule, randomSeed=1)
    lines = Chem.MolToPDBBlock(molecule).splitlines(keepends=True)
    atoms = sorted((line for line in lines if line[:4] in ("ATOM", "HETA")), key=lambda a: a[22:26])
    (path := tmp_path / "a.pdb").write_text("".join(atoms))
    points, sources, _ = assigned(path)
    assert points.charges.sum() == pytest.approx(Chem.GetFormalCharge(molecule), abs=0.01)
    assert sources == {Source.STANDARD}


def test_missing_atoms_leave_their_charge_and_a_gap_makes_no_terminus(tmp_path, assigned):
    def cut(line):
        if not line.startswith("ATOM"):
            return ""
        gone = int(line[22:26]) in (4, 5) or line[12:16].strip() in ("CE", "NZ", "OXT")
        return "" if gone else line

    data = load(path := peptide(tmp_path, "GKGGGGGG", edit=cut))
    net = charges_of(data.topology, data.frames.first).by_residue(np.arange(6))
    assert net == pytest.approx([1, 1, 0, 0, 0, -1], abs=0.01)
    assert "atoms are missing from A:LYS2 (+1 e)" in assigned(path)[2]


@pytest.mark.parametrize("hydrogens", [True, False])
@pytest.mark.parametrize(
    ("smiles", "net"),
    [("CC(=O)[O-]", -1), ("c1ccccc1CC[NH3+]", 1), ("COP(=O)([O-])[O-]", -2),
     ("[O-][N+](=O)[O-]", -1), ("CC(=O)OCC(COP(=O)([O-])OCC([NH3+])C(=O)[O-])OC(C)=O", -1)],
)  # fmt: skip
def test_a_ligand_has_its_formal_charge_and_a_warning(tmp_path, assigned, smiles, net, hydrogens):
    ligand = "LIG", *small_molecules.embedded(smiles)
    points, _, said = assigned(
        small_molecules.write(tmp_path / "a.pdb", ligand, hydrogens=hydrogens)
    )
    assert points.charges.sum() == pytest.approx(net, abs=0.01)
    assert f"Gasteiger's charges are used for A:LIG1 ({net:+} e" in said


@pytest.mark.parametrize(
    ("name", "element", "charge", "words"),
    [("NA", "NA", 1, ""), ("CL", "CL", -1, ""), ("ZN", "ZN", 2, ""), ("CA", "CA", 2, ""),
     ("FE", "FE", 3, "oxidation state"), ("FE2", "FE", 2, "oxidation state"),
     ("OH", "O", -1, ""), ("IB+", "I", 1, ""), ("W", "W", 0, "no known charge")],
)  # fmt: skip
def test_an_ion_has_its_charge_or_a_warning(tmp_path, assigned, name, element, charge, words):
    (path := tmp_path / "a.pdb").write_text(pdb_line(element, name, 1, (0, 0, 0), element=element))
    points, _, said = assigned(path)
    assert points.charges.sum() == charge
    assert words in said if words else not said


def test_a_bound_metal_that_is_left_out_is_named(assigned):
    file = shared("entries/1d66.pdb.gz")
    assert "bound metal of A:CD67" in assigned(file, kinds=[Kind.PROTEIN])[2]
    assert "bound metal" not in assigned(file, kinds=[Kind.PROTEIN, Kind.ION])[2]
    assert "bound metal" not in assigned(DEMO_PDB, kinds=[Kind.PROTEIN])[2]


@pytest.mark.parametrize(
    ("file", "name", "number", "net"),
    [
        ("membrane.gro", "ARG", 78, 0),  # a C-terminus, which a distant residue's hydrogen touches
        ("opsin_and_peptide.gro", "TRP", 161, 0),  # in two locations that the format cannot mark
        ("fes_1blu.pdb", "SF4", 101, 0),  # four Fe²⁺ and four S²⁻
    ],
)
def test_a_residue_with_odd_bonds_keeps_its_charge(file, name, number, net):
    data = load(shared(f"faults/{file}"))
    topology = data.topology
    own = (topology.residue_names == name) & (topology.residue_numbers == number)
    sums = charges_of(topology, data.frames.first).by_residue(np.arange(topology.residue_count))
    assert sums[own] == pytest.approx([net], abs=0.01)
    assert sums == pytest.approx(sums.round(), abs=0.01)


def test_neighbours_with_one_name_and_number_each_have_their_charge(tmp_path, assigned):
    def renumber(line):
        return line[:22] + "   2" + line[26:] if line[17:20] == "LYS" else line

    points, _, _ = assigned(peptide(tmp_path, "GKKG", edit=renumber))
    assert points.charges.sum() == pytest.approx(2, abs=0.01)


def test_atoms_that_pdb2pqr_lists_under_a_patch_stay_in_their_residue(tmp_path):
    (path := tmp_path / "a.pqr").write_text(
        "ATOM     31  N   CYS A   3      13.488  11.241   8.417 -0.4700 1.8500\n"
        "ATOM     32  CA  CYS A   3      13.660  10.707   9.787  0.0700 2.2750\n"
        "ATOM     35  1CBDISU A   3      14.368  11.748  10.691 -0.1000 2.1750\n"
        "ATOM     36  1SGDISU A   3      15.885  12.426  10.016 -0.0800 1.9750\n"
        "ATOM     37  HA  CYS A   3      14.200   9.860   9.750  0.0900 1.3200\n"
        "ATOM     38  N  ASPP A   4      22.019   9.272  10.928 -0.4700 1.8500\n"
    )
    topology = load(path).topology
    assert topology.residue_names.tolist() == ["CYS", "ASPP"]
    assert topology.atom_names.tolist() == ["N", "CA", "CB", "SG", "HA", "N"]
