"""Installed outside the checkout, the package holds all that the demo needs."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from support import ROOT


def run(*command, **options):
    result = subprocess.run(command, text=True, capture_output=True, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT)  # by the sdist
    return next(folder.glob("*.whl"))


def git_url(_):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("needs a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_installed_command_draws_the_demo(tmp_path, tmp_path_factory, source):
    # Both installs use one place and one kernel cache, so the kernels are compiled only once.
    site, cache = (tmp_path_factory.getbasetemp() / name for name in ("site", "kernels"))
    shutil.rmtree(site, ignore_errors=True)
    options = "--no-deps", "--no-index", "--no-build-isolation", "--target", site
    run(sys.executable, "-m", "pip", "install", *options, source(tmp_path))
    outside = {
        "cwd": tmp_path,
        "env": os.environ | {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(cache)},
    }
    code = "from cavitas.engine.gpu.shaders import SHADER_FOLDER; print(SHADER_FOLDER)"
    assert run(sys.executable, "-c", code, **outside).startswith(str(site))
    assert {path.name.split("-")[0] for path in site.iterdir()} == {"bin", "cavitas"}
    run(shutil.which("cavitas", path=site / "bin"), "render", "--size", "160x100", **outside)
    assert np.array(Image.open(tmp_path / "demo.png")).std() > 10


def test_the_demo_is_under_two_megabytes():
    assert sum(path.stat().st_size for path in (ROOT / "scenes" / "data").iterdir()) < 2_000_000
