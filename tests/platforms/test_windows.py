"""Where Windows differs. Elsewhere its behaviour is imitated, and on Windows it is the real one."""

import errno
import io
import os
import runpy
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from support import DEMO_PDB, ROOT

from cavitas import CavitasError
from cavitas.engine.display import encoding
from cavitas.engine.runtime import console, files
from cavitas.engine.runtime.cluster import version_stamp

LINKED = ("engine", "components", "systems", "shaders", "scenes")


@pytest.fixture
def windows(monkeypatch, tmp_path):
    system = SimpleNamespace(platform="win32", stdout=None, stderr=None)
    monkeypatch.setattr(files, "sys", system)
    monkeypatch.setattr(console, "sys", system)
    monkeypatch.chdir(tmp_path)
    return system


@pytest.fixture
def held(windows, monkeypatch):
    """`with held(path) as file` is another program that has it open."""
    open_files = {}
    real = Path.replace

    def replace(source, target):
        if (file := open_files.get(Path(target).resolve())) and not file.closed:
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(source, target)

    if sys.platform != "win32":
        monkeypatch.setattr(Path, "replace", replace)

    @contextmanager
    def hold(path):
        path.write_text("old")
        with path.open("rb") as file:
            open_files[path.resolve()] = file
            yield file

    return hold


def test_a_file_that_is_open_for_a_moment_is_replaced(held):
    with held(path := Path("a.csv")) as file:
        threading.Timer(0.05, file.close).start()
        with files.replacing(path) as scratch:
            scratch.write_text("new")
    assert path.read_text() == "new"


def test_a_file_that_stays_open_is_refused_before_the_work(held, cavitas, monkeypatch):
    monkeypatch.setattr(files, "_PAUSES", ())
    with held(Path("a.csv")):
        status, out, errors = cavitas("cavities", DEMO_PDB, "-o", "a.csv")
    assert (status, out) == (2, "") and "a.csv: another program has this file open" in errors
    files.check_writable(Path("a.csv"))
    assert Path("a.csv").read_text() == "old"


def test_a_file_that_was_opened_during_the_work_costs_no_result(held, monkeypatch):
    monkeypatch.setattr(files, "_PAUSES", ())
    with (
        held(path := Path("film.mp4")),
        pytest.raises(CavitasError, match=r"the new one is film-2\.mp4"),
        files.replacing(path) as scratch,
    ):
        scratch.write_text("new")
    found = {file.name: file.read_text() for file in Path().iterdir()}
    assert found == {"film.mp4": "old", "film-2.mp4": "new"}


def test_the_read_only_mark_of_a_folder_means_nothing(windows):
    (documents := Path("Documents")).mkdir(mode=0o755)
    documents.chmod(0o555)
    try:
        files.check_writable(documents / "a.png")
        if sys.platform != "win32":
            windows.platform = sys.platform
            with pytest.raises(CavitasError, match="read-only"):
                files.check_writable(documents / "a.png")
    finally:
        documents.chmod(0o755)


@pytest.mark.parametrize(("chosen", "expected"), [("", "α Å³".encode()), ("cp1252", b"? \xc5\xb3")])
def test_redirected_output_keeps_every_letter(windows, monkeypatch, chosen, expected):
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    windows.stdout = io.TextIOWrapper(io.BytesIO(), "cp1252")
    console.prepare_streams()
    print("α Å³", end="", file=windows.stdout, flush=True)
    assert windows.stdout.buffer.getvalue() == expected


def test_wildcards(windows):
    for name in ("run[1]b.xtc", "run[1]a.xtc", "run1.xtc"):
        Path(name).touch()
    given = ["run[1]*.xtc", "run?.xtc", "--select", "name C*"]
    expected = ["run[1]a.xtc", "run[1]b.xtc", "run1.xtc", "--select", "name C*"]
    assert console.with_wildcards_expanded(given) == expected
    windows.platform = "linux"
    assert console.with_wildcards_expanded(given) == given


def test_an_encoder_that_quits_is_heard(windows):
    def images():
        yield from [np.zeros((512, 512, 3), np.uint8)] * 4
        raise AssertionError("the pipe should have broken")

    def images_as_on_windows():
        raise OSError(errno.EINVAL, "Invalid argument")
        yield

    quitter = [sys.executable, "-c", "raise SystemExit('the disk is full')"]
    with pytest.raises(OSError, match=r"ffmpeg failed \(the disk is full\)"):
        encoding._feed(quitter, images())
    with pytest.raises(OSError, match="ffmpeg failed"):
        encoding._feed(quitter, images_as_on_windows())


def test_a_checkout_whose_symlinks_are_text_files(tmp_path):
    checkout = tmp_path / "José"
    shutil.copytree(ROOT / "cavitas", checkout / "cavitas", ignore=shutil.ignore_patterns(*LINKED))
    for name in LINKED:
        shutil.copytree(ROOT / name, checkout / name)  # with the kernels that are compiled
        (checkout / "cavitas" / name).write_text(f"../{name}")
    program = (
        "from cavitas.engine.runtime.cluster import version_stamp; print(version_stamp()); "
        "from cavitas.engine.scene import DEMO_SCENE; print(ascii(DEMO_SCENE.parts[-3])); "
        "from cavitas.cli import main; main(['render', '--size=48x32', '--style=spacefill'])"
    )
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    command = [sys.executable, "-c", program]
    printed = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert printed.splitlines() == [version_stamp(), ascii("José"), "demo.png"]


def test_the_checks_of_test_cmd_see_every_module(tmp_path):
    runpy.run_path(str(ROOT / "scripts" / "windows.py"))["lay_out_as_installed"](tmp_path)
    for name in ("engine", "components", "systems"):
        copied = {
            path.relative_to(tmp_path / "cavitas") for path in tmp_path.glob(f"*/{name}/**/*.py")
        }
        assert copied == {path.relative_to(ROOT) for path in (ROOT / name).rglob("*.py")}
