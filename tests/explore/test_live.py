"""Trajectories that are still being made."""

import re
import shutil
import socket
import subprocess
from pathlib import Path

import numpy as np
import pytest
from driving import only
from oracles.rays import flat
from support import DEMO_PDB, DEMO_XTC, until

from cavitas import Coordinates, Viewer
from cavitas.engine.molecule import load
from cavitas.engine.scene import CameraSpec, MoleculeSpec, SceneSpec

TOPOLOGY = """#include "oplsaa.ff/forcefield.itp"
#include "oplsaa.ff/spce.itp"
[ system ]
water
[ molecules ]
"""
SETTINGS = (
    "integrator = md\nnsteps = -1\ndt = 0.002\nrcoulomb = 0.8\nrvdw = 0.8\nIMD-group = System\n"
)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_following_a_file_as_it_grows(tmp_path, caplog):
    data = DEMO_XTC.read_bytes()
    (path := tmp_path / "run.xtc").write_bytes(data[: len(data) * 105 // 1000])
    with Viewer(SceneSpec((MoleculeSpec(DEMO_PDB, (path,), follow=True),)), size=(8, 8)) as viewer:
        viewer.seek(viewer.frames - 1)
        for share, newest in ((0.505, 49), (1, 99)):
            with path.open("ab") as file:
                file.write(data[path.stat().st_size : int(len(data) * share)])
            until(lambda newest=newest: viewer.step() or only(viewer, Coordinates).frame == newest)
        np.testing.assert_array_equal(
            only(viewer, Coordinates).positions, load(DEMO_PDB, [DEMO_XTC]).frames.read(99)
        )
    assert "truncated" not in caplog.text


@pytest.mark.skipif(not shutil.which("gmx"), reason="needs GROMACS")
def test_a_running_gromacs_simulation(tmp_path):
    (tmp_path / "topol.top").write_text(TOPOLOGY)
    (tmp_path / "grompp.mdp").write_text(SETTINGS)
    water = [
        "gmx",
        "solvate",
        "-cs",
        "spc216.gro",
        "-box",
        "1.87",
        "-o",
        "conf.gro",
        "-p",
        "topol.top",
    ]
    subprocess.run(water, cwd=tmp_path, check=True, capture_output=True)
    subprocess.run(
        ["gmx", "grompp", "-maxwarn", "5"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    port, log = free_port(), tmp_path / "mdrun.txt"
    command = [
        "gmx",
        "mdrun",
        "-nt",
        "1",
        "-imdport",
        str(port),
        "-imdwait",
        "-imdterm",
        "-v",
        "-stepout",
        "10",
    ]
    with (
        log.open("w") as out,
        subprocess.Popen(command, cwd=tmp_path, stdout=out, stderr=out) as gromacs,
    ):
        try:
            until(lambda: "Will wait" in log.read_text() or gromacs.poll() is not None)
            with Viewer(
                tmp_path / "topol.tpr", f"imd://127.0.0.1:{port}", style="sticks", size=(64, 64)
            ) as viewer:
                viewer.step()
                first, bonds = (
                    only(viewer, Coordinates).positions,
                    load(tmp_path / "topol.tpr").topology.bonds,
                )
                # It runs on while the viewer takes no frame.
                until(
                    lambda: (
                        max(map(int, re.findall(r"step (\d+)", log.read_text())), default=0) > 2000
                    )
                )
                until(
                    lambda: (
                        viewer.step()
                        or np.abs(only(viewer, Coordinates).positions - first).mean() > 0.8
                    )
                )
                gromacs.kill()
                gromacs.wait()
                assert viewer.update() and viewer.image().std() > 5
                ends = only(viewer, Coordinates).positions[bonds.T]
                assert np.linalg.norm(ends[0] - ends[1], axis=1) == pytest.approx(1.0, abs=0.02)
        finally:
            gromacs.kill()


def test_no_simulation_at_the_address(cavitas):
    status, _, err = cavitas("info", DEMO_PDB, f"imd://127.0.0.1:{free_port()}")
    assert status == 2 and "no simulation answers" in err


def test_the_box_is_drawn(tmp_path):
    (path := Path(tmp_path / "a.gro")).write_text(
        "one\n 1\n    1NA      NA    1   0.000   0.000   0.000\n 2 1 1\n"
    )
    scene = SceneSpec((MoleculeSpec(path, box=True),), camera=CameraSpec(**flat(20)))
    with Viewer(scene, size=(800, 400)) as viewer:
        rows, columns = np.nonzero(np.isfinite(viewer.depth()))
    assert (np.ptp(columns), np.ptp(rows)) == pytest.approx((400, 200), abs=3)
