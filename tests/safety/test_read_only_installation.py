"""Neither the installation nor the home folder can be written.

A file stands where each folder would be made, which stops an administrator too.
"""

import os
import shutil
import subprocess
import sys
import tempfile

import pytest
from support import ROOT

from cavitas.engine.molecule import downloads
from cavitas.engine.runtime.files import spare_cache

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="sets Linux's folders")

PROGRAM = """
from cavitas.engine.numeric.kernels import kernel

@kernel
def twice(number):
    return 2 * number

print(twice(21), sum(twice.stats.cache_hits.values()))
"""


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    (tmp_path / "home").touch()
    (tmp_path / "temporary").mkdir()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    monkeypatch.setattr(tempfile, "tempdir", None)
    for name in ("XDG_CACHE_HOME", "NUMBA_CACHE_DIR", "CAVITAS_CACHE"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path / "temporary"


def test_kernels_are_cached_in_a_private_folder_or_not_at_all(tmp_path, temporary):
    installed = tmp_path / "site" / "cavitas"
    for folder in ("numeric", "runtime"):
        left_out = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "engine" / folder, installed / "engine" / folder, ignore=left_out)
    (installed / "__init__.py").touch()
    (installed / "engine" / "numeric" / "compiling" / "__pycache__").touch()
    (tmp_path / "program.py").write_text(PROGRAM)

    def run():
        command = [sys.executable, tmp_path / "program.py"]
        settings = os.environ | {"PYTHONPATH": str(installed.parent)}
        return subprocess.check_output(command, env=settings).split()

    assert run() == [b"42", b"0"]
    assert run() == [b"42", b"1"]
    assert spare_cache().parent == temporary
    spare_cache().chmod(0o777)  # anybody could now have put code there
    assert run() == [b"42", b"0"]


def test_an_entry_is_downloaded_once_to_a_temporary_folder(temporary, monkeypatch):
    columns = "type_symbol", "Cartn_x", "Cartn_y", "Cartn_z"
    entry = "data_a\nloop_\n" + "".join(f"_atom_site.{name}\n" for name in columns) + "C 0 0 0\n"
    answers = [entry.encode()]
    monkeypatch.setattr(downloads, "_get", lambda *_: answers.pop())
    for _ in range(2):
        path = downloads.fetch("1abc")
        assert path.is_relative_to(temporary) and path.read_text() == entry
