"""The shipped notebook, and a viewer in a cell."""

import base64
import io
import json
import re

import numpy as np
import pytest
from PIL import Image
from support import DEMO_PDB, DEMO_XTC, ROOT

from cavitas import CavitasError, Viewer

NOTEBOOK = ROOT / "scenes" / "pocket.ipynb"
WIDGET = "application/vnd.jupyter.widget-view+json"


def pixels(png):
    return np.array(Image.open(io.BytesIO(base64.b64decode(png) if isinstance(png, str) else png)))


def test_the_notebook_stores_no_output():
    assert not any(cell.get("outputs") for cell in json.loads(NOTEBOOK.read_bytes())["cells"])


def test_the_notebook_runs_and_agrees_with_the_command(cavitas, tmp_path):
    nbclient = pytest.importorskip("nbclient")
    pytest.importorskip("jupyter_rfb")
    import nbformat

    options = "--at", "resname 478", "--frames", "0:100:10", "--json"
    frames = json.loads(cavitas("pockets", DEMO_PDB, DEMO_XTC, *options)[1])["frames"]
    volumes = [frame["pockets"][0]["volume"] for frame in frames]

    notebook = nbformat.read(NOTEBOOK, 4)
    without_extra = "import sys\nsys.modules['jupyter_rfb'] = None\nviewer"
    notebook.cells.append(nbformat.v4.new_code_cell(without_extra))
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=900)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    printed = "".join(output.get("text", "") for output in outputs)
    assert float(re.search(r"Volume: (\d+)", printed)[1]) == pytest.approx(np.mean(volumes), abs=1)
    plot, live, plain = (each.data for each in outputs if "image/png" in each.get("data", ()))
    assert pixels(plot["image/png"]).std() > 10
    assert WIDGET in live
    assert WIDGET not in plain
    saved = pixels((tmp_path / "pocket.png").read_bytes()).astype(int)
    assert saved.shape == (480, 720, 3)
    assert np.mean(saved[:, :, 0] - saved[:, :, 2] > 60) > 0.005  # the pocket is orange
    for shown in (live, plain):
        assert np.abs(pixels(shown["image/png"]) - saved).mean() < 3


def test_outside_a_kernel_a_viewer_gives_its_picture():
    with Viewer(DEMO_PDB, size=(96, 64)) as viewer:
        assert viewer._repr_mimebundle_() is None
        assert np.array_equal(pixels(viewer._repr_png_()), viewer.image())
    assert viewer._repr_png_() is None


def test_a_closed_viewer_says_so(tmp_path):
    with Viewer(DEMO_PDB, size=(96, 64)) as viewer:
        viewer.step()
    assert "closed" in repr(viewer)
    calls = [viewer.step, viewer.update, viewer.run, viewer.image, viewer.depth, viewer.still]
    calls += [lambda: viewer.frames, lambda: viewer.seek(0), lambda: viewer.push([])]
    calls += [lambda: viewer.save(tmp_path / "a.toml"), lambda: viewer.export(tmp_path / "a.glb")]
    for call in calls:
        with pytest.raises(CavitasError, match="This Viewer is closed"):
            call()
