"""The Coulomb potential against the Poisson–Boltzmann one. `pytest -s` prints the agreement."""

import numpy as np
import pytest
from oracles import apbs
from scipy.spatial import KDTree
from support import shared

from cavitas import Viewer
from cavitas.components import SampledField
from cavitas.engine.maps import read_map


def probe_centres(atoms):
    """Random places where a water touches the molecule: 1.4 Å out from its surface."""
    directions = np.random.default_rng(0).normal(size=(len(atoms), 20, 3))
    directions /= np.linalg.norm(directions, axis=2, keepdims=True)
    reach = atoms[:, 4] + 1.4
    points = (atoms[:, None, :3] + reach[:, None, None] * directions).reshape(-1, 3)
    distances, rows = KDTree(atoms[:, :3]).query(points, 12)
    return points[(distances > reach[rows] - 1e-6).all(axis=1)]


def coulomb_at(file, points, folder):
    scene = folder / "scene.toml"
    scene.write_text(
        f"format = 1\n[[molecule]]\nfile = '{file}'\n"
        '[[molecule.representation]]\nstyle = "surface"\ncolor = "coulombic"\n'
    )
    with Viewer(scene, size=(16, 16)) as viewer:
        viewer.step()
        ((_, sampled),) = viewer.world.query(SampledField)
        return sampled.grid.sample(points)


@pytest.mark.parametrize(("entry", "least"), [("1ubq", 0.8), ("181l", 0.7), ("1d66", 0.8)])
def test_the_signs_and_the_pattern_are_those_of_apbs(tmp_path, entry, least):
    file = shared(f"entries/{entry}.pdb.gz")
    pqr, solved = apbs.solve(file, tmp_path)
    grid = read_map(solved)
    assert grid.units == "kT/e"
    points = probe_centres(apbs.atoms_in(pqr))
    theirs = grid.sample(points)
    for charges, source in (("the PQR file's", pqr), ("standard", file)):
        ours = coulomb_at(source, points, tmp_path)
        known = np.isfinite(ours)  # the added hydrogens reach a little further
        assert known.mean() > 0.99
        correlation = np.corrcoef(ours[known], theirs[known])[0, 1]
        clear = known & (abs(theirs) > 1)
        signs = np.mean(np.sign(ours[clear]) == np.sign(theirs[clear]))
        slope = np.polyfit(theirs[known], ours[known], 1)[0]
        print(f"\n{entry}, {charges}: r {correlation:.2f}, signs {signs:.1%}, slope {slope:.1f}")
        assert correlation > least
        assert signs > 0.9
