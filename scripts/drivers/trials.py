"""What is tried on a driver: `trials.py TRIAL SHOWS`, in the folder results/DRIVER/TRIAL.

SHOWS is a part of the driver's name or version. A trial returns a line that says what it found.
"""

import io
import json
import logging
import sys
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from PIL import Image, ImageGrab

from cavitas import Viewer
from cavitas.cli import main
from cavitas.components import Graphics, Session
from cavitas.engine.display import window as desktop
from cavitas.engine.gpu import context, headless
from cavitas.engine.gpu.calls import Driver
from cavitas.engine.scene import DEMO_SCENE

_SCENES = DEMO_SCENE.parent
_MOLECULE = _SCENES / "data" / "1hpv.pdb.gz"
_STYLES = ("ribbon", "spacefill", "ball_and_stick", "surface", "cartoon", "contacts", "pockets")
_PICTURES: dict[str, list[Path | str]] = {
    **{name: [_SCENES / f"{name}.toml"] for name in ("demo", "cavities", "cut", "focus")},
    **{style: [_MOLECULE, "--style", style] for style in _STYLES},
    "clear_solids": [Path(__file__).with_name("clear_solids.toml")],
    "coulombic": [_MOLECULE, "--style", "surface", "--color", "coulombic"],
    "maps": ["maps.toml"],
    "plugin": [_MOLECULE, "--plugin", _SCENES / "plugins" / "beads.py", "--style", "beads"],
}
_REFERENCE = Path("../../llvmpipe/pictures")
_MOST_DIFFERENT = 0.01  # of the pixels, by more than 8 of 255; drivers round edges differently


class Outcome(NamedTuple):
    status: object
    output: str
    errors: str


def doctor(shows: str) -> str:
    outcome = _succeed("doctor")
    assert shows in outcome.output
    return " ".join(headless().driver[1:])


def pictures(shows: str) -> str:
    _check_chosen(shows)
    _write_maps()
    shares = {name: _draw(name) for name in _PICTURES}
    print(shares)
    worst = max(shares, key=lambda name: shares[name])
    assert shares[worst] < _MOST_DIFFERENT, f"{worst}.png differs in {shares[worst]:.2%}"
    return f"{len(shares)} pictures; at most {shares[worst]:.2%} of the pixels differ ({worst})"


def commands(shows: str) -> str:
    _check_chosen(shows)
    scene = _SCENES / "cavities.toml"
    _succeed("render", scene, "--size", "160x120", "--frames", "0:30:10", "-o", "film.gif")
    with Image.open("film.gif") as film:
        assert getattr(film, "n_frames", 1) == 3
    _succeed("render", scene, "--size", "160x120", "--transparent", "--depth", "depth.npy")
    assert 0.05 < np.isfinite(np.load("depth.npy")).mean() < 0.95
    report = _succeed("bench", scene, "--size", "160x120", "--count", "2", "--json").output
    assert json.loads(report)["renderer"] == headless().renderer
    if "surface" not in headless().paths.possible:
        assert "too old" in _run("cavities", _MOLECULE, "--backend", "gpu").errors
        return "a film, a depth map and bench; --backend gpu is refused"
    np.testing.assert_allclose(_volumes("gpu"), _volumes("cpu"), rtol=0.002)
    return "a film, a depth map, bench, and cavities by compute shader"


def window(shows: str) -> str:
    with Viewer(_SCENES / "cavities.toml", size=(480, 360), window=True) as viewer:
        _check_chosen(shows)
        _settle(viewer)
        ImageGrab.grab().save("screen.png")
    assert _green_pixels("screen.png").sum() > 100
    return "the molecule is on the screen"


def fine_window(_: str) -> str:
    """On a desktop of 480 x 360 points. Software would be spared the pixels, so it is hidden."""
    with (
        mock.patch.object(Driver, "software", False),
        mock.patch.dict("os.environ", CAVITAS_COMPUTE="off"),
        Viewer(_MOLECULE, style="ribbon", size=(480, 360), window=True) as viewer,
    ):
        _settle(viewer)
        assert desktop.pixel_density() == 2
        assert viewer.world.resource(Graphics).targets.shown_size == (960, 720)
        with mock.patch.object(desktop, "flip", lambda: _save_screen(viewer)):
            _settle(viewer)
    assert _green_pixels("screen.png")[:, 480:].sum() > 1000
    return "480 x 360 points are drawn as 960 x 720 pixels"


def refusal(shows: str) -> str:
    for arguments in (["doctor"], ["render", _MOLECULE]):
        outcome = _run(*arguments)
        assert outcome.status == 2 and f"OpenGL {shows}" in outcome.errors, outcome
    return outcome.errors.strip()


def shaders(shows: str) -> str:
    """On a driver that draws nothing, and so must be kept from being passed over."""
    variants: Any = import_module("variants")  # in tests/
    with mock.patch.object(context, "_check"):
        _check_chosen(shows)
    gpu = headless()
    count = sum(
        variants.try_all(program, lambda each, p=program: variants.compile_with(gpu, p, each))
        for program in variants.PROGRAMS
    )
    return f"{count} variants of {len(variants.PROGRAMS)} programs compile on {gpu.renderer}"


def stand_in(shows: str) -> str:
    outcome = _run("doctor")
    assert outcome.status == 1 and "does not draw" in outcome.output, outcome
    assert shows in headless().passed_over
    assert _draw("cavities") < _MOST_DIFFERENT
    return "doctor fails it, and llvmpipe draws the picture"


def _run(*arguments: object) -> Outcome:
    status: object
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()) as errors:
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
    print("cavitas", *arguments, "\n" + output.getvalue() + errors.getvalue(), flush=True)
    return Outcome(status, output.getvalue(), errors.getvalue())


def _succeed(*arguments: object) -> Outcome:
    outcome = _run(*arguments)
    assert outcome.status == 0, outcome
    return outcome


def _check_chosen(shows: str) -> None:
    gpu = headless()
    assert shows in " ".join(gpu.driver) and not gpu.passed_over, gpu.driver


def _write_maps() -> None:
    """A wavy blob, as wires around a transparent core."""
    x, y, z = np.indices((24, 24, 24)) - 11.5
    values = np.exp(-(x * x + y * y + z * z) / 60) * (1 + 0.3 * np.sin(x) * np.cos(y))
    lines = [
        "object 1 class gridpositions counts 24 24 24",
        "origin 0 0 0\ndelta 1 0 0\ndelta 0 1 0\ndelta 0 0 1",
        "object 2 class gridconnections counts 24 24 24",
        f"object 3 class array type double rank 0 items {values.size} data follows",
        *(f"{value:.4f}" for value in values.ravel()),
    ]
    Path("blob.dx").write_text("\n".join(lines) + "\n", encoding="utf-8")
    Path("maps.toml").write_text(
        '[[map]]\nfile = "blob.dx"\nname = "wires"\nvalue = 0.2\nstyle = "mesh"\n'
        '[[map]]\nfile = "blob.dx"\nname = "core"\nvalue = 0.5\nstyle = "surface"\nopacity = 0.6\n',
        encoding="utf-8",
    )


def _draw(name: str) -> float:
    """Returns the share of its pixels that differ from llvmpipe's."""
    _succeed("render", *_PICTURES[name], "--size", "320x240", "-o", f"{name}.png")
    assert (_REFERENCE / f"{name}.png").is_file(), "Run scripts/test_drivers llvmpipe first."
    found = np.array(Image.open(f"{name}.png"), int)
    assert found.std() > 3, f"{name}.png is blank"
    return float(np.mean(np.abs(found - Image.open(_REFERENCE / f"{name}.png")).max(axis=2) > 8))


def _volumes(backend: str) -> list[float]:
    (frame,) = json.loads(_succeed("cavities", _MOLECULE, "--json", "--backend", backend).output)[
        "frames"
    ]
    return [cavity["volume"] for cavity in frame["cavities"]]


def _settle(viewer: Viewer) -> None:
    """Until the scene is read, and ten pictures have been drawn."""
    for _ in range(10):
        viewer.update(0.01)
        while viewer.world.resource(Session).scene is None:
            viewer.update(0.05)
        viewer.world.resource(Graphics).retries += 1
        assert not viewer.gpu.paths.errors()


def _green_pixels(file: str) -> Any:
    """Where the molecule's strands are. The panel has no such colour."""
    red, green, blue = np.array(Image.open(file).convert("RGB"), int).transpose(2, 0, 1)
    return (green > red + 30) & (green > blue)


def _save_screen(viewer: Viewer) -> None:
    size = desktop.pixel_size()
    pixels = viewer.gpu.ctx.screen.read((0, 0, *size))
    viewer.gpu.paths.errors()  # moderngl names an attachment, which the screen does not have
    Image.frombytes("RGB", size, pixels, "raw", "RGB", 0, -1).save("screen.png")


if __name__ == "__main__":
    logged = BufferingHandler(10_000)
    logging.getLogger("cavitas").addHandler(logged)
    found = globals()[sys.argv[1]](sys.argv[2])
    # Both an error of OpenGL's and a path that is given up point to the doctor.
    messages = [record.getMessage() for record in logged.buffer]
    assert not any("cavitas doctor" in message for message in messages), messages
    print(found)
