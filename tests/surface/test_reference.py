"""Real molecules against the exact cavity counts and MSMS's measures."""

import json

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from support import shared

from cavitas.engine.molecule import load, surface_atoms
from cavitas.engine.surface import build_surface, measure

NAMES = ["1crn", "181l", "1mbn", "1cqw", "1vis", "1af6", "1aon", "fullerene", "cubic_lattice"]


def reference(name):
    expected = json.loads(shared("surface/reference.json").read_text())[name]
    atoms = np.loadtxt(shared(f"surface/{name}.xyzr"))
    return expected, measure(build_surface(atoms[:, :3], atoms[:, 3], expected["probe"]))


@pytest.mark.parametrize("name", NAMES)
def test_cavity_count(name):
    expected, found = reference(name)
    assert len(found.area) - 1 == expected["cavities"]


@pytest.mark.parametrize("name", NAMES[:6])
def test_outer_surface(name):
    expected, found = reference(name)
    assert found.area[0] == pytest.approx(expected["msms_outer"]["area"], rel=0.003)
    if "volume" in expected["msms_outer"]:
        assert found.volume[0] == pytest.approx(expected["msms_outer"]["volume"], rel=0.005)


def test_the_cavities_that_msms_finds():
    agree = []
    for name in NAMES[:5]:
        expected, found = reference(name)
        theirs = np.array([(c["area"], c["volume"]) for c in expected["msms_cavities"]])
        ours = np.column_stack([found.area, found.volume])[1:]
        misfit = (np.abs(ours / theirs[:, None] - 1) / (0.01, 0.03)).max(axis=2)
        agree += (misfit[linear_sum_assignment(misfit > 1)] <= 1).tolist()
    assert len(agree) > 60
    assert np.mean(agree) >= 0.95


@pytest.mark.parametrize(
    "files",
    [
        ("gpcr_ligand/top.pdb", "gpcr_ligand/traj.xtc"),
        ("adk_charmm/adk.psf", "adk_charmm/adk_dims.dcd"),
        ("adk_gromacs/adk_oplsaa.tpr", "adk_gromacs/adk_oplsaa.xtc"),
        ("dpdp_amber/DPDP.prmtop", "dpdp_amber/DPDP.nc"),
        ("1am7_pbc/1am7_protein.pdb", "1am7_pbc/1am7_corrected.xtc"),
        ("1am7_pbc/1am7_protein.pdb", "1am7_pbc/1am7_uncorrected.xtc"),
    ],
    ids=lambda files: files[1],
)
def test_every_frame_gives_a_closed_surface(files):
    """Only a closed surface encloses the same volume whichever point it is summed about."""
    molecule = load(shared(f"md/{files[0]}"), [shared(f"md/{files[1]}")])
    atoms = surface_atoms(molecule.topology)
    for frame in range(len(molecule.frames)):
        surface = build_surface(molecule.frames.read(frame)[atoms], molecule.topology.radii[atoms])
        here, elsewhere = measure(surface), measure(surface, about=np.array([100.0, -70, 40]))
        np.testing.assert_allclose(
            elsewhere.volume, here.volume, atol=0.01, err_msg=f"frame {frame}"
        )
    molecule.frames.close()
