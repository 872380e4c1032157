"""Two live views in a real browser, against a Jupyter server of the test's own."""

import ast
import io
import json
import secrets
import shutil
import subprocess
import sys
import zlib
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import DEMO_PDB, DEMO_XTC, until

CELLS = [
    f"""
import zlib
import numpy as np
from cavitas import Camera, Focused, Playback, Viewer
first = Viewer({str(DEMO_PDB)!r}, {str(DEMO_XTC)!r}, style="spacefill", size=(400, 240))
first""",
    f"""
second = Viewer({str(DEMO_PDB)!r}, style="tube", size=(2000, 400))
second""",
    """
def state(viewer):
    camera = viewer.world.query(Camera)[0][1]
    back = np.array(camera.position - camera.target)
    return {
        "back": (back / np.linalg.norm(back)).round(4).tolist(),
        "distance": float(np.linalg.norm(back)),
        "focused": len(viewer.world.query(Focused)),
        "frame": int(viewer.world.resource(Playback).time),
        "playing": viewer.world.resource(Playback).playing,
        "size": viewer.image().shape[1::-1],
    }""",
]
QUIET = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip
BYTES = """image => fetch(image.src)
    .then(reply => reply.arrayBuffer()).then(data => [...new Uint8Array(data)])"""
RUN = """async code => {
    const kernel = window.jupyterapp.shell.currentWidget.sessionContext.session.kernel
    const request = {code: "", silent: true, user_expressions: {value: code}}
    return (await kernel.requestExecute(request).done).content.user_expressions.value
}"""


@contextmanager
def server(folder):
    """On a port of loopback that the system chooses. It yields the notebook's address."""
    import nbformat
    from jupyter_core.paths import jupyter_runtime_dir

    cells = [nbformat.v4.new_code_cell(source.strip()) for source in CELLS]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), folder / "two.ipynb")
    token = secrets.token_hex()
    options = [
        "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser",
        f"--IdentityProvider.token={token}", "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
    ]  # fmt: skip
    process = subprocess.Popen([sys.executable, "-m", "notebook", *options], cwd=folder)

    def port():
        assert process.poll() is None
        files = Path(jupyter_runtime_dir()).glob("jpserver-*.json")
        return next((json.loads(data)["port"] for file in files if (data := file.read_bytes())), 0)

    try:
        yield f"http://127.0.0.1:{until(port)}/notebooks/two.ipynb?token={token}"
    finally:
        process.terminate()
        process.wait(60)


@pytest.fixture
def page(tmp_path):
    for package in ("notebook", "jupyter_rfb"):
        pytest.importorskip(package)
    playwright = pytest.importorskip("playwright.sync_api")
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("needs the browser chromium")
    with server(tmp_path) as address, playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=QUIET)
        page = browser.new_page(viewport={"width": 1100, "height": 1300})
        page.set_default_timeout(300_000)
        page.goto(address)
        session = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session"
        page.wait_for_function(f"{session}?.kernel?.status === 'idle'")
        page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
        yield page
        page.screenshot(path=tmp_path / "page.png")
        browser.close()


def test_orbit_zoom_pick_focus_and_play(page):
    def run(code):
        reply = page.evaluate(RUN, code)
        assert reply["status"] == "ok", reply
        return ast.literal_eval(reply["data"]["text/plain"])

    def state(name="first"):
        return run(f"state({name})")

    def eventually(condition):
        until(lambda: page.wait_for_timeout(150) or condition())

    def is_drawn(view, name):
        """The browser has the kernel's picture, without loss."""
        data = bytes(view.evaluate(BYTES))
        pixels = np.array(Image.open(io.BytesIO(data)).convert("RGB"))
        return zlib.crc32(pixels.tobytes()) == run(f"zlib.crc32({name}.image().tobytes())")

    views = page.locator("img.renderview-view")
    first = views.nth(0)
    second = views.nth(1)
    first.wait_for()
    second.wait_for()
    eventually(lambda: is_drawn(first, "first"))
    start = state()
    other = state("second")

    box = first.bounding_box()
    x = box["x"] + box["width"] / 2
    y = box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 60, y, steps=6)
    page.mouse.up()
    # A drag across the picture's height turns it by 4 radians.
    eventually(lambda: abs(np.dot(state()["back"], start["back"]) - np.cos(1)) < 0.02)
    assert not state()["focused"]

    page.mouse.wheel(0, -200)
    eventually(lambda: state()["distance"] == pytest.approx(start["distance"] * 0.88**2))

    page.mouse.move(x + 1, y)
    status = page.locator(".widget-vbox > .widget-label").first
    eventually(lambda: ":" in status.inner_text())  # such as A:ILE50 CD1
    page.mouse.click(x + 1, y)
    eventually(lambda: state()["focused"] == 1)
    page.keyboard.press("Escape")
    eventually(lambda: state()["focused"] == 0)

    page.get_by_role("button", name="Play").first.click()
    eventually(lambda: state()["frame"] > 2)
    page.get_by_role("button", name="Pause").click()
    eventually(lambda: not state()["playing"])
    slider = page.locator(".noUi-base").first
    slider.click(position={"x": slider.bounding_box()["width"] * 0.8, "y": 1})
    eventually(lambda: 76 < state()["frame"] < 83)

    run("first.seek(17) or 0")
    eventually(lambda: page.locator(".widget-readout").first.inner_text() == "17")
    eventually(lambda: is_drawn(first, "first"))
    run("first.seek(30) or first.update()")
    eventually(lambda: page.locator(".widget-readout").first.inner_text() == "30")
    assert state("second") == other

    # This one is wider than its cell, so the page shows it smaller.
    box = second.bounding_box()
    assert box["width"] < 1100
    assert box["width"] / box["height"] == pytest.approx(5, rel=0.02)
    row, column = run("np.argwhere(second.depth() == second.depth().min())[0].tolist()")
    scale = box["width"] / 2000
    page.mouse.click(box["x"] + column * scale, box["y"] + row * scale)
    eventually(lambda: state("second")["focused"] == 1)
    assert state("second")["size"] == (2000, 400)
    assert not state()["focused"]

    run("first.close() or 0")
    page.locator("img.widget-image").wait_for()
    assert "Traceback" not in page.content()
