"""macOS aborts a process that starts SDL's video on any thread but its main one."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from PIL import Image
from support import until

from cavitas.engine.runtime.errors import InputError
from cavitas.engine.runtime.processes import on_main_thread, pack_call

# Every Python that the film starts runs this first, and then does as Cocoa does.
AS_COCOA = """
import os, pathlib, threading
os.environ["PYGAME_HIDE_SUPPORT_PROMPT"] = "1"
import pygame.display

def init(real=pygame.display.init):
    if threading.current_thread() is not threading.main_thread():
        os._exit(134)
    pathlib.Path(__file__).with_name(f"{os.getpid()}.started").touch()
    real()

pygame.display.init = init
"""


def test_a_film_with_jobs(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(AS_COCOA)
    (tmp_path / "a.xyzr").write_text("-3 0 0 2\n3 0 0 1\n")
    places = filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")])
    film = (
        "render a.xyzr --style spacefill --effects off --size 32x32 --length 11 --jobs 2 -o a.gif"
    )
    subprocess.run(
        [sys.executable, "-m", "cavitas", *film.split()],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(places)},
        check=True,
    )
    assert len(list(tmp_path.glob("*.started"))) >= 2  # the command's own, and a worker's
    with Image.open(tmp_path / "a.gif") as images:
        assert images.n_frames == 11


def ask(run, code):
    return on_main_thread(run, pack_call(eval, code, {}))


def test_calls_from_threads_share_one_main_thread():
    where = "__import__('os').getpid(), __import__('threading').current_thread().name"
    with ThreadPoolExecutor(3) as threads:
        ((process, thread),) = set(threads.map(ask, ["one"] * 6, [where] * 6))
    assert process != os.getpid() and thread == threading.main_thread().name
    assert ask("one", "print('noise', flush=True) or 7") == 7
    assert ask("another", where)[0] != process


def test_errors_come_back_and_a_crash_is_reported():
    with pytest.raises(InputError, match="no atoms"):
        ask(
            "run",
            "exec('from cavitas.engine.runtime.errors import *; raise InputError(\"no atoms\")')",
        )
    with pytest.raises(RuntimeError, match="Local: unpicklable"):
        ask("run", "exec('class Local(Exception): ...\\nraise Local(\"unpicklable\")')")
    with pytest.raises(ChildProcessError, match="status 3"):
        ask("run", "__import__('os')._exit(3)")
    assert ask("run", "1 + 1") == 2


def test_a_call_whose_child_dies_once_is_made_again(tmp_path):
    log = tmp_path / "calls"
    code = f"""
import os
with open({str(log)!r}, "a") as log:
    log.write("x")
if os.path.getsize(log.name) == 1:
    os._exit(9)
"""
    on_main_thread("run", pack_call(exec, code, {}))
    assert log.read_text() == "xx"


@pytest.mark.parametrize("work", ["while True: time.sleep(0.01)", "time.sleep(600)"])
def test_a_busy_child_ends_with_a_parent_that_is_killed(tmp_path, work):
    call = (
        f"import atexit, os, time; atexit.register(os.mkdir, 'tidied'); print(flush=True)\n{work}"
    )
    program = (
        "from cavitas.engine.runtime.processes import *; "
        f"on_main_thread('run', pack_call(exec, {call!r}, {{}}))"
    )
    command = [sys.executable, "-c", program]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE) as parent:
        parent.stderr.readline()
        parent.kill()
        parent.communicate(timeout=60)  # the child holds the same pipe
    if work.startswith("while"):
        assert (tmp_path / "tidied").exists()


def test_the_child_ends_with_a_parent_that_is_killed(tmp_path):
    program = (
        "import os; from cavitas.engine.runtime.processes import *; "
        "on_main_thread('run', pack_call(exec, 'import atexit, os; "
        'atexit.register(os.mkdir, "ended")\', {})); os._exit(0)'
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
    assert until((tmp_path / "ended").exists)
