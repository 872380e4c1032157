"""Our XTC decoder and TRR writer, against the C library that MDAnalysis has from GROMACS.

That is given bare names, since on Windows it opens no path that is not ASCII.
"""

import struct
from contextlib import chdir

import numpy as np
import pytest
from MDAnalysis.lib.formats.libmdaxdr import TRRFile, XTCFile
from support import DEMO_PDB, DEMO_XTC, shared

from cavitas.engine.molecule import load
from cavitas.engine.molecule.formats.xdr import open_xtc, trr_frame
from cavitas.engine.molecule.frames import Frame
from cavitas.engine.runtime.errors import InputError


def assert_read_alike(path):
    source = open_xtc(path)
    with chdir(path.parent), XTCFile(path.name) as peer:
        for number, expected in enumerate(peer):
            np.testing.assert_array_equal(source.read(number).positions, 10 * expected.x)
    assert source.frames == number + 1


def write(path, frames, precision=1000.0):
    with chdir(path.parent), XTCFile(path.name, "w") as file:
        for step, positions in enumerate(frames):
            file.write(np.float32(positions), np.eye(3), step, step, precision)
    return path


@pytest.mark.parametrize("name", [None, "md/adk_gromacs/adk_oplsaa.xtc", "md/gpcr_ligand/traj.xtc"])
def test_real_runs_bit_for_bit(name):
    assert_read_alike(shared(name) if name else DEMO_XTC)


def test_steps_of_every_width(tmp_path):
    random = np.random.default_rng(0)
    widths = set()
    for step in 2.0 ** np.arange(1, 21.2, 0.1):  # beyond that the peer reads past its table
        directions = np.eye(3)[random.integers(3, size=60)] * random.choice([-1, 1], (60, 1))
        walk = np.cumsum(step * directions * random.uniform(1, 2.5, (60, 1)), axis=0)
        assert_read_alike(path := write(tmp_path / "walk.xtc", [walk], precision=1.0))
        widths.add(struct.unpack_from(">84xi", path.read_bytes())[0])
    assert widths >= set(range(9, 64))


@pytest.mark.parametrize("atoms", [1, 9, 10, 300])
@pytest.mark.parametrize("side", [0.0, 3.0, 16_000.0, 400_000.0])  # nm; whole positions of 72 bits
def test_waters_in_boxes_of_every_size(tmp_path, atoms, side):
    random = np.random.default_rng(atoms)
    oxygens = random.uniform(-side / 2, side / 2, (3, 100, 3)).repeat(3, axis=1)
    frames = oxygens + random.normal(0, 0.05, oxygens.shape)
    assert_read_alike(write(tmp_path / "water.xtc", frames[:, :atoms]))


def test_a_zeroed_sector_among_waters_is_refused(tmp_path):
    """Every run of water is as long as the last, so the bits after the zeros still decode."""
    random = np.random.default_rng(0)
    oxygens = random.uniform(0, 5, (1000, 3)).repeat(3, axis=0)
    waters = oxygens + np.tile([[0, 0, 0], [0.1, 0, 0], [-0.03, 0.09, 0]], (1000, 1))
    whole = write(path := tmp_path / "water.xtc", [waters]).read_bytes()
    for start in range(1024, len(whole) - 1024, 512):
        path.write_bytes(whole[:start] + bytes(512) + whole[start + 512 :])
        with pytest.raises(InputError, match="frame 0 is damaged"):
            open_xtc(path).read(0)


def test_the_kind_for_huge_systems_is_not_called_damaged(tmp_path):
    (path := tmp_path / "huge.xtc").write_bytes(struct.pack(">i", 2023) + DEMO_XTC.read_bytes()[4:])
    with pytest.raises(InputError, match="millions of atoms"):
        load(DEMO_PDB, [path])


def test_a_written_trr(tmp_path):
    positions = np.random.default_rng(0).normal(0, 20, (7, 3)).astype(np.float32)
    box = np.array([[70.0, 0, 0], [-20, 66, 0], [-20, -30, 60]])
    path = tmp_path / "run.trr"
    path.write_bytes(trr_frame(0, Frame(positions)) + trr_frame(1, Frame(-positions, box, 2.5)))
    with chdir(tmp_path), TRRFile(path.name) as peer:
        first, second = peer
    assert (first.time, first.box.any(), second.step, second.time) == (0, False, 1, 2.5)
    np.testing.assert_allclose(10 * first.x, positions, rtol=1e-6)
    np.testing.assert_allclose(10 * second.x, -positions, rtol=1e-6)
    np.testing.assert_allclose(10 * second.box, box, rtol=1e-6)
