import gemmi
import numpy as np
import pytest
from oracles.rays import flat
from shapes import cage
from support import pdb_line, shared

from cavitas.components import Cavity, Drawing
from cavitas.engine.molecule import load

HALF_TURN = np.array([[1, 0, 0, 0], [0, -1, 0, 0], [0, 0, -1, 0.0]])


def with_biomt(path, atoms, generators):
    lines = ["REMARK 350 BIOMOLECULE: 1\n"]
    for chains, motions in generators.items():
        lines.append(f"REMARK 350 APPLY THE FOLLOWING TO CHAINS: {chains}\n")
        for number, motion in enumerate(motions, start=1):
            for row, (a, b, c, d) in enumerate(motion, start=1):
                lines.append(
                    f"REMARK 350   BIOMT{row} {number:3d}{a:10.6f}{b:10.6f}{c:10.6f}{d:15.5f}\n"
                )
    lines += [pdb_line("X", "UNL", n, xyz, chain, "C") for n, (chain, xyz) in enumerate(atoms)]
    path.write_text("".join(lines))
    return path


def shift(x):
    return np.column_stack([np.eye(3), (x, 0, 0)])


@pytest.mark.parametrize("style", ["spacefill", "surface"])
def test_copies_draw_what_the_expanded_atoms_draw(shaded, tmp_path, style):
    """Ambient occlusion and the cavity between the two halves included."""
    bowl = cage()[cage()[:, 2] > 0, :3].round(3)
    atoms = [*(("A", xyz) for xyz in bowl), ("B", (10, 0, 0)), ("C", (0, 9, 0))]
    path = with_biomt(
        tmp_path / "a.pdb", atoms, {"A": [shift(0), HALF_TURN], "B": [shift(0), shift(-20)]}
    )
    whole = np.vstack([bowl, bowl * (1, -1, -1), (10, 0, 0), (-10, 0, 0)])
    look, camera = {"style": style, "color": "#8899aa"}, flat(20, position=(10, 40, 10))
    copied = shaded(path, look, assembly="1", **camera)
    expanded = shaded(np.column_stack([whole, np.full(len(whole), 1.7)]), look, **camera)
    assert np.isclose(copied.depth(), expanded.depth(), atol=0.01).mean() > 0.999
    assert np.abs(copied.image().astype(int) - expanded.image()).mean() < 0.1
    assert len(copied.world.query(Cavity)) == len(expanded.world.query(Cavity))


def test_copies_out_of_view_are_culled(view, tmp_path):
    path = with_biomt(
        tmp_path / "a.pdb", [("A", (0, 0, 0))], {"A": [shift(50 * n) for n in range(20)]}
    )
    viewer = view(path, "spacefill", assembly="1", **flat(90))
    assert len(viewer.world.query(Drawing)[0][1].copies) == 2
    assert np.isfinite(viewer.depth()[60, [80, 146]]).all()


@pytest.mark.parametrize(
    "name", ["entries/1f2n.cif.gz", "entries/1rb8.pdb.gz", "awkward/microhet_3jqh.cif.gz"]
)
def test_assemblies_equal_gemmis_expansion(name):
    molecule, structure = load(shared(name)), gemmi.read_structure(str(shared(name)))
    structure.remove_alternative_conformations()
    structure.transform_to_assembly("1", gemmi.HowToNameCopiedChain.Dup)
    expected = gemmi.FlatStructure(structure).pos
    ours = [
        part.placed(molecule.frames.read(0), part.atoms).reshape(-1, 3)
        for part in molecule.assemblies["1"]
    ]
    np.testing.assert_allclose(
        np.sort(np.vstack(ours), axis=0), np.sort(expected, axis=0), atol=0.02
    )


def test_mtrix_gives_a_whole_capsid():
    molecule = load(shared("entries/1cwp.pdb.gz"))
    (part,) = molecule.assemblies["1"]
    centres = part.placed(molecule.frames.read(0)).mean(axis=1)
    assert len(centres) == 60
    assert np.linalg.norm(centres - centres.mean(axis=0), axis=1).std() < 0.1
