"""Run each driver's trials, each in a process of its own. scripts/test_drivers starts this."""

import argparse
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from setups import DRIVERS, Variables

_HERE = Path(__file__).resolve().parent
_ROOT = _HERE.parents[1]
_PATIENCE = 1200  # seconds for a trial; the first one compiles the kernels
_WINE_PATIENCE = 5400


def main() -> int:
    names = [*DRIVERS, "wine"]
    parser = argparse.ArgumentParser("scripts/test_drivers")
    parser.add_argument("cache", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("drivers", nargs="*", help=f"of {', '.join(names)} (all)")
    parser.add_argument("--trial", action="append", help="only this one, such as pictures")
    options = parser.parse_args()
    for name in set(options.drivers) - set(names):
        parser.error(f"there is no driver {name}")
    cache = options.cache.resolve()
    results = []
    for name in (name for name in names if name in (options.drivers or names)):
        if name == "wine":
            command = ["sh", str(_HERE / "wine.sh"), str(cache)]
            results.append(_run("wine", command, {}, cache, _WINE_PATIENCE))
        else:
            results += _try_driver(name, cache, options.trial)
    print(f"{sum(results)} passed, {results.count(False)} failed")
    return 0 if all(results) else 1


def _try_driver(name: str, cache: Path, only: list[str] | None) -> list[bool]:
    driver = DRIVERS[name]
    results = []
    with driver.start(cache) as variables:
        for trial in (trial for trial in driver.trials if not only or trial in only):
            folder = cache / "results" / name / trial
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            command = [sys.executable, str(_HERE / "trials.py"), trial, driver.shows]
            if trial == "window":
                command = ["xvfb-run", "-a", "-s", "-screen 0 800x600x24", *command]
            paths = filter(None, [variables.get("PYTHONPATH"), str(_ROOT), str(_ROOT / "tests")])
            own = {"PYTHONPATH": os.pathsep.join(paths), "CAVITAS_CACHE": str(folder / "cache")}
            results.append(_run(f"{name} {trial}", command, variables | own, folder, _PATIENCE))
    return results


def _run(label: str, command: list[str], variables: Variables, folder: Path, seconds: int) -> bool:
    """Print one line for it, and if it fails the end of its log."""
    folder.mkdir(parents=True, exist_ok=True)
    log = folder / "log.txt"
    inherited = {name: text for name, text in os.environ.items() if "DISPLAY" not in name}
    started = time.monotonic()
    with log.open("wb") as output:
        process = subprocess.Popen(
            command,
            env=inherited | variables,
            cwd=folder,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        try:
            verdict = "FAILED" if process.wait(seconds) else "ok"
        except subprocess.TimeoutExpired:
            verdict = "TIMED OUT"
        finally:
            with suppress(ProcessLookupError):  # whatever it has started goes with it
                os.killpg(process.pid, signal.SIGKILL)
    lines = log.read_text(encoding="utf-8", errors="replace").splitlines() or [""]
    print(f"{label:28} {verdict:9} {time.monotonic() - started:4.0f} s  {lines[-1]}", flush=True)
    if verdict != "ok":
        print(*lines[-20:], f"The whole log is {log}", sep="\n", flush=True)
    return verdict == "ok"


if __name__ == "__main__":
    sys.exit(main())
