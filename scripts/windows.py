"""What scripts/run and scripts/test do, for run.cmd and test.cmd. It needs only Python itself."""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).absolute().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / "Scripts" / "python.exe"
LINKED = ("engine", "components", "systems", "shaders", "scenes")


def call(*arguments: str | Path, folder: Path | None = None) -> int:
    """Run the environment's Python, and return its status.

    It is told where Cavitas is, since before 3.12.4 it misreads an editable install in C:\\José.
    """
    places = filter(None, [str(folder or ROOT), os.environ.get("PYTHONPATH")])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(places)}
    with subprocess.Popen([PYTHON, *arguments], cwd=folder, env=environment) as process:
        while process.returncode is None:
            with suppress(KeyboardInterrupt):  # it gets Ctrl-C too, and may have frames to save
                process.wait()
    return process.returncode


def require(status: int) -> None:
    if status:
        sys.exit(status)


def prepare(extras: str) -> None:
    """Make .venv, and install into it whenever pyproject.toml has changed."""
    if not (PYTHON.exists() and (VENV / "Lib" / "site-packages" / "pip").exists()):
        print(f"Creating {VENV}", file=sys.stderr)
        require(subprocess.call([sys.executable, "-m", "venv", "--clear", VENV]))
    stamp = VENV / f"installed{extras}"
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if not stamp.exists() or stamp.read_text() != wanted:
        print("Installing Python packages", file=sys.stderr)
        options = ["--quiet", "--disable-pip-version-check", "--prefer-binary"]
        options += ["--constraint", str(ROOT / "scripts" / "constraints.txt")]
        if not sys.dont_write_bytecode:  # Python then compiles the few modules that are used
            options.append("--no-compile")
        require(call("-m", "pip", "install", *options, "--editable", f"{ROOT}{extras}"))
        stamp.write_text(wanted)


def lay_out_as_installed(folder: Path) -> None:
    """mypy and import-linter follow the symlinks of cavitas/, which git makes text files here."""
    caches = shutil.ignore_patterns("__pycache__")
    links = shutil.ignore_patterns("__pycache__", *LINKED)
    shutil.copytree(ROOT / "cavitas", folder / "cavitas", ignore=links)
    for name in LINKED:
        shutil.copytree(ROOT / name, folder / "cavitas" / name, ignore=caches)
    for name in ("benchmarks", "scripts"):
        shutil.copytree(ROOT / name, folder / name, ignore=caches)
    for name in ("main.py", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)


def run(arguments: list[str]) -> int:
    prepare("")
    return call("-m", "cavitas", *arguments)


def test(arguments: list[str]) -> int:
    prepare("[dev]")
    os.environ["PYTHONUTF8"] = "1"  # the tests, unlike the product, name no encodings
    if not arguments:
        require(call("-m", "ruff", "check", ".", folder=ROOT))
        require(call("-m", "ruff", "format", "--check", ".", folder=ROOT))
        with tempfile.TemporaryDirectory() as name:
            lay_out_as_installed(copy := Path(name))
            # The types are checked as on Linux, so that all systems get one verdict.
            options = ["--platform", "linux", "--cache-dir", str(ROOT / ".mypy_cache")]
            require(call("-m", "mypy", *options, folder=copy))
            lint_imports = "from importlinter.cli import lint_imports_command as main; main()"
            require(call("-c", lint_imports, folder=copy))
        arguments = ["-n", "2", "--dist", "loadfile", "--no-loadscope-reorder"]
    return call("-m", "pytest", *arguments, folder=ROOT)


if __name__ == "__main__":
    sys.exit({"run": run, "test": test}[sys.argv[1]](sys.argv[2:]))
