"""Kernels are compiled in other processes, ahead of their first call, and stored."""

import json
import os
import shutil
import subprocess
import sys
import threading
from collections import namedtuple
from typing import NamedTuple

import numba
import numpy as np
import pytest
from support import ROOT

from cavitas.engine.numeric.compiling.jobs import job_of, kernel_and_types
from cavitas.engine.numeric.compiling.stamps import spelled_out, stamp

KERNELS = """
import numpy as np
from .engine.numeric.kernels import helper, kernel
from .parts.factors import FACTOR
from .sizes.counts import COUNT

@helper
def scaled(values, row):
    return FACTOR(values[row])

@kernel
def ends(values):
    found = np.zeros(COUNT)
    found[0] = scaled(values, 0)
    found[1] = scaled(values, -1)
    return found

@kernel
def span(values):
    both = ends(values)
    return both[1] - both[0]

@kernel
def faulty(values):
    return values.no_such_thing
"""
FACTORS = """
from ..engine.numeric.kernels import helper

@helper
def FACTOR(value):
    return {} * value
"""
PROGRAM = """
import json, sys
import numpy as np
from numba.core import event
from cavitas import sample
from cavitas.engine.numeric.compiling.compilers import compilers

values = np.array([1.0, 5.0, 4.0])
with event.install_recorder("numba:compile") as here:
    {}
print(json.dumps([answer, len(here.buffer) > 0]))
"""
BOTH = "answer = [sample.span(values), *sample.ends(values)]"


@pytest.fixture
def package(tmp_path):
    """A small `cavitas` with three kernels, the first of which is listed."""
    folder = tmp_path / "cavitas"
    for name in ("numeric", "runtime"):
        left_out = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "engine" / name, folder / "engine" / name, ignore=left_out)
    (folder / "__init__.py").touch()
    (folder / "sample.py").write_text(KERNELS)
    (folder / "parts").mkdir()
    (folder / "parts" / "factors.py").write_text(FACTORS.format(2))
    (folder / "sizes").mkdir()
    (folder / "sizes" / "counts.py").write_text("COUNT = 2")
    job = json.dumps(["cavitas.sample:ends", [{"array": "<f8", "axes": 1, "order": "C"}]])
    (folder / "engine/numeric/compiling/kernels.txt").write_text(f"first {job}\n")
    return folder


def run(package, statement):
    """The answer, and whether the calling process had to compile anything itself."""
    settings = {"PYTHONPATH": str(package.parent), "NUMBA_CACHE_DIR": str(package.parent / "store")}
    done = subprocess.run(
        [sys.executable, "-B", "-c", PROGRAM.format(statement)],
        env=os.environ | settings,
        cwd=package.parent,
        capture_output=True,
        text=True,
        timeout=300,
    )
    if done.returncode:
        raise RuntimeError(done.stderr)
    return tuple(json.loads(done.stdout))


def stored(package):
    return sorted((package.parent / "store").rglob("*.kernel"))


def test_workers_compile_and_a_change_in_a_helper_s_folder_is_noticed(package):
    assert run(package, BOTH) == ([6, 2, 8], False)
    (package / "parts" / "factors.py").write_text(FACTORS.format(3))
    assert run(package, BOTH) == ([9, 3, 12], False)


def test_an_upgrade_under_a_running_program_mixes_nothing_up(package):
    """The workers read the new constant, and the program goes on with the old."""
    upgrade = "open('cavitas/sizes/counts.py', 'w').write('COUNT = 3'); "
    call = "answer = list(sample.ends(values))"
    assert run(package, upgrade + call) == ([2, 8], True)
    assert run(package, call) == ([2, 8, 0], False)


SOURCE = """
from collections import namedtuple
import numba, numpy as np
from types import ModuleType
LIMIT = 1.5
TABLE = np.arange(2000)
Box = namedtuple("Box", "low high")
criteria = ModuleType("criteria")
criteria.REACH = np.float32(4)
criteria.UNUSED = 1
def scaling(factor):
    return numba.njit(lambda x: factor * x)
scaled = scaling(2)
@numba.njit(fastmath=False)
def inner(x, shift=7):
    return inner(x - 1) if x in {8, 9} else scaled(x) + shift + criteria.REACH
def outer(x):
    return Box(LIMIT, inner(x)).low + sum([TABLE[n] + 11 for n in range(x)])
"""


def stamp_of(source):
    space = {"__name__": "example"}
    exec(source, space)
    return stamp(space["outer"])


@pytest.mark.parametrize(
    "edit",
    [
        ("1.5", "1.6"),
        ("np.arange(2000)", "np.arange(2000); TABLE[1000] = 0"),
        ("low high", "high low"),
        ("float32(4)", "float32(5)"),
        ("float32(4)", "float64(4)"),
        ("scaling(2)", "scaling(3)"),
        ("fastmath=False", "fastmath=True"),
        ("shift=7", "shift=6"),
        ("{8, 9}", "{8, 10}"),
        ("+ shift", "- shift"),
        ("+ 11", "+ 12"),
        (".low", ".high"),
    ],
)
def test_a_stamp_changes_with_whatever_is_compiled_in(edit):
    assert stamp_of(SOURCE.replace(*edit)) != stamp_of(SOURCE)


def test_a_stamp_changes_with_nothing_else():
    assert stamp_of("# A note\n" + SOURCE.replace("UNUSED = 1", "UNUSED = 2")) == stamp_of(SOURCE)


def test_arguments_whose_fields_have_changed_places_are_told_apart():
    boxes = [namedtuple("Box", fields)(1, 2) for fields in ("low high", "high low")]
    assert len({spelled_out(numba.typeof((1.0, box))) for box in boxes}) == 2


def test_a_program_ends_though_its_pool_waits_for_a_kernel(package):
    """As after Ctrl-C. This worker never answers."""
    (package / "engine/numeric/compiling/worker.py").write_text("import sys; sys.stdin.read()")
    leave = (
        "import os, time; from cavitas.engine.numeric.kernels import _pool; "
        "task = _pool(os.getpid()).submit(sample.ends, values); time.sleep(0.2); "
        "answer = task.done()"
    )
    assert run(package, leave) == (False, False)


def test_a_listed_kernel_is_compiled_before_its_call_and_a_damaged_one_anew(package):
    prepare = "answer = [compilers().is_ready('first'), compilers().prepare('first')]"
    assert run(package, prepare) == ([False, None], False)
    (file,) = stored(package)
    assert run(package, prepare) == ([True, None], False)
    content = file.read_bytes()
    code = len(content) // 20  # within the machine code, which pickle trusts
    file.write_bytes(content[:code] + bytes(64 * [0xCC]) + content[code + 64 :])
    call = "answer = list(sample.ends(values))"
    assert run(package, call) == ([2, 8], True)
    assert run(package, call) == ([2, 8], False)


def test_the_caller_compiles_when_the_workers_die(package):
    (package / "engine/numeric/compiling/worker.py").write_text("raise SystemExit(1)")
    assert run(package, BOTH) == ([6, 2, 8], True)


def test_what_a_worker_prints_as_it_starts_is_no_answer(package):
    (package / "__init__.py").write_text(
        "import sys\nif sys.flags.safe_path: print('A banner', end='\\n\\nof lines', flush=True)"
    )
    assert run(package, BOTH) == ([6, 2, 8], False)


def test_a_kernel_runs_though_the_disk_is_full(package):
    pytest.importorskip("resource")
    fill = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)); "
    call = "answer = [*sample.ends(values), compilers()._have_begun]"
    assert run(package, fill + call) == ([2, 8, False], True)  # no worker could have helped
    assert not list((package.parent / "store").rglob("*.*"))


def test_a_fault_in_a_kernel_reaches_its_caller(package):
    with pytest.raises(RuntimeError, match="no_such_thing"):
        run(package, "sample.faulty(values)")


class Pair(NamedTuple):
    first: object
    second: object


def test_a_job_gives_the_types_of_the_arguments_that_it_was_made_from(monkeypatch):
    monkeypatch.setitem(sys.modules, __name__, type(sys)(__name__))
    sys.modules[__name__].Pair = Pair
    table = np.zeros((5, 6), np.float32)
    record = np.dtype([("row", "i4"), ("hits", "f8", (2, 3))], align=True)
    arguments = [
        *(table, table.T, table[:, ::2], table[0], table[:, 0], np.broadcast_to(1, (2, 3))),
        *(np.zeros(3, record), np.zeros(0, bool), np.frombuffer(b"ab", np.uint8)),
        *(1, 2.0, True, None, np.int32(1), np.float32(1), (1, 2), (1.0, (table, 2))),
        *(Pair(1, 2), Pair(table, Pair(1.0, True))),
    ]
    named, types = kernel_and_types(job_of(threading.current_thread, arguments))
    assert named is threading.current_thread
    assert list(types) == [numba.typeof(each) for each in arguments]
    assert job_of(threading.current_thread, [[1, 2]]) is None


def test_the_list_of_kernels_is_current():
    command = [sys.executable, ROOT / "scripts" / "list_kernels.py", "--check"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
