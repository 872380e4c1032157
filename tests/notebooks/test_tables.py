"""Results as pandas tables and as plots."""

import pickle
import runpy
import sys

import numpy as np
import pytest
import walls
from shapes import cage
from support import DEMO_PDB, DEMO_XTC, ROOT

import cavitas as package
from cavitas import CavitasError

pandas = pytest.importorskip("pandas")

FRAMES = slice(0, 40, 20)


@pytest.mark.parametrize(
    ("command", "number"), [("cavities", "volume"), ("pockets", "volume"), ("contacts", "distance")]
)
def test_the_table_is_the_commands_csv(cavitas, tmp_path, command, number):
    path = tmp_path / "a.csv"
    assert cavitas(command, DEMO_PDB, DEMO_XTC, "--frames", "0:40:20", "-o", path)[0] == 0
    found = getattr(package, f"find_{command}")(DEMO_PDB, DEMO_XTC, frames=FRAMES)
    found = pickle.loads(pickle.dumps(found))
    table = found.to_pandas()
    written = pandas.read_csv(path)
    numeric = table.select_dtypes("number").columns.intersection(written.columns)
    assert {"frame", "time_ps", "id", number} <= set(numeric)
    np.testing.assert_allclose(table[numeric], written[numeric], atol=1e-4)
    assert table.attrs["units"][number].startswith("Å")
    assert found.to_pandas("frames").frame.tolist() == [0, 20]
    assert found.plot()._repr_png_().startswith(b"\x89PNG")


def test_the_plot_has_the_sites_volumes_against_time():
    found = package.find_cavities(DEMO_PDB, DEMO_XTC, frames=FRAMES)
    best = found.to_pandas("sites").id[0]
    times, volumes = found.plot().axes[0].lines[0].get_data()
    assert times == pytest.approx(found.time_ps / 1000)
    assert np.nan_to_num(volumes) == pytest.approx(found.volume_of(best))
    with pytest.raises(CavitasError, match='"frames" or "sites"'):
        found.to_pandas("site")


def test_tunnels_and_pores(tmp_path):
    atoms = walls.globe(7, [((0, 0, 1), 2.0), ((0, 0, -1), 1.5)])
    np.savetxt(path := tmp_path / "a.xyzr", np.column_stack(walls.carbons(atoms)))
    tunnels = package.find_tunnels(path, start=(0, 0, 0))
    assert tunnels.to_pandas().bottleneck.tolist() == pytest.approx([2.0, 1.5], abs=0.05)
    assert tunnels.to_pandas("frames").widest[0] == pytest.approx(2.0, abs=0.05)
    pores = package.find_pores(path)
    assert pores.to_pandas().bottleneck[0] == pytest.approx(1.5, abs=0.05)
    assert all("radius" in found.plot().axes[0].get_ylabel() for found in (tunnels, pores))


def test_a_plugins_analysis_and_one_that_finds_nothing(tmp_path, monkeypatch):
    from cavitas.engine.features.analyses import ANALYSES

    np.savetxt(path := tmp_path / "a.xyzr", cage())
    nothing = package.find_cavities(path, probe=6.0)
    assert nothing.to_pandas().empty
    both = pandas.concat([nothing.to_pandas(), package.find_cavities(path).to_pandas()])
    assert (both.id.dtype.kind, both.volume.dtype.kind) == ("i", "f")
    assert "no cavity" in nothing.plot().axes[0].get_title()

    monkeypatch.setattr(ANALYSES, "add", lambda declared: declared)
    gyration = runpy.run_path(ROOT / "scenes" / "plugins" / "gyration.py")["gyration"]
    found = gyration(path, select="all")
    assert found.to_pandas().to_dict("list") == {"frame": [0], "rg": [pytest.approx(6, abs=0.01)]}
    assert found.plot().axes[0].get_ylabel() == "rg (Å)"

    plotted = package.analysis(lambda atoms: {"plot": 7}, name="plotted")
    assert plotted(path, select="all").plot.tolist() == [7]

    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(CavitasError, match="pip install pandas"):
        found.to_pandas()
