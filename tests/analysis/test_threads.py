"""Frames side by side give what a serial run gives, and plugins still get one frame at a time."""

import re
import shutil
import threading
import time
from types import SimpleNamespace

import MDAnalysis
import numba
import numpy as np
import pytest
from driving import settle
from support import DEMO_PDB, DEMO_XTC, until

import cavitas as api
from cavitas.engine.analysis import analyst, machine, processes, spools
from cavitas.engine.features.analyses import ANALYSES
from cavitas.engine.numeric.compiling.compilers import Compilers
from cavitas.engine.runtime.errors import InputError
from cavitas.engine.surface.walls import Walls
from cavitas.engine.voids.pockets.records.frames import Finder
from cavitas.systems.model import surface

NO_POCKETS = {"pockets": [], "_held": [], "_followed": False}
COMMANDS = [
    ("cavities",),
    ("pockets",),
    ("tunnels", "--from", "ligand"),
    ("pores",),
    ("contacts",),
    ("occupancy", "--select", "ligand", "--margin", 0, "--around", "resid 25"),
]


def cores(monkeypatch, count):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", count)


def outputs(cavitas, command, path):
    status, out, err = cavitas(
        *command, DEMO_PDB, DEMO_XTC, "--frames", ":18:3", "--json", "-o", path
    )
    assert status == 0 and out.count('{"frame": ') >= 6
    warnings = [line for line in re.findall("cavitas: .*", err) if "Compiling" not in line]
    return re.sub(r'"build_ms": [\d.]+', "", out), path.read_bytes(), warnings


@pytest.fixture
def declare():
    made = []
    yield lambda function, **settings: made.append(api.analysis(function, **settings)) or made[-1]
    for each in made:
        ANALYSES.remove(each)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_threads_change_no_byte_and_no_warning(cavitas, monkeypatch, tmp_path, command):
    threads = set()
    measure = type(ANALYSES.get(command[0])).measure

    def watched(*arguments):
        threads.add(threading.current_thread())
        return measure(*arguments)

    monkeypatch.setattr(type(ANALYSES.get(command[0])), "measure", watched)
    cores(monkeypatch, 4)
    threaded = outputs(cavitas, command, tmp_path / "a.csv")
    assert threads - {threading.current_thread()}
    cores(monkeypatch, 1)
    assert outputs(cavitas, command, tmp_path / "a.csv") == threaded


def test_a_plugin_gets_its_frames_in_order_on_the_calling_thread(declare, monkeypatch):
    cores(monkeypatch, 4)
    calls = []

    def watching(atoms):
        calls.append((atoms.frame, threading.current_thread()))
        return {"calls": len(calls)}

    declare(watching)(DEMO_PDB, DEMO_XTC, frames=slice(8))
    assert calls == [(frame, threading.current_thread()) for frame in range(8)]


@pytest.mark.parametrize("thread_safe", [True, False])
def test_a_step_builds_its_surface_beside_a_thread_safe_analysis(declare, monkeypatch, thread_safe):
    measuring = threading.Semaphore(0)
    overlaps = []
    build = surface.build_surface

    def watched_build(*spheres):
        overlaps.append(measuring.acquire(timeout=60 if thread_safe else 0))
        return build(*spheres)

    def slow(atoms):
        if threading.current_thread() is not threading.main_thread():
            measuring.release()
            time.sleep(0.3)  # longer than a window would wait
        return {"seen": atoms.frame}

    monkeypatch.setattr(surface, "build_surface", watched_build)
    declare(slow, thread_safe=thread_safe)
    with api.Viewer(DEMO_PDB, DEMO_XTC, size=(8, 8), style="surface", backend="cpu") as viewer:
        ((molecule, _),) = viewer.world.query(api.Molecule)
        owner = viewer.world.spawn(api.LiveAnalysis(molecule, "slow"))
        for frame in (1, 0):
            viewer.seek(frame)
            viewer.step()
            assert viewer.world.get(owner, api.Result).record["seen"] == frame
    assert overlaps == [thread_safe] * 2


def test_a_window_waits_for_an_analysiss_kernels_before_it_takes_the_pool(monkeypatch):
    order = []
    monkeypatch.setattr(Compilers, "prepare", lambda _, stage: order.append(stage))
    monkeypatch.setattr(Finder, "record", lambda *_: order.append("measured") or NO_POCKETS)
    with api.Viewer(DEMO_PDB, size=(8, 8), style="pockets", _interactive=True) as viewer:
        settle(viewer)
    assert order.index("pockets") < order.index("measured")


def test_frames_too_large_for_memory_take_turns(declare, monkeypatch):
    cores(monkeypatch, 4)
    monkeypatch.setattr(analyst, "_MOST_ATOMS_AT_ONCE", 4000)
    here = threading.current_thread()
    where = declare(
        lambda atoms: {"here": threading.current_thread() is here}, name="where", thread_safe=True
    )
    assert where(DEMO_PDB, DEMO_XTC, frames=slice(6)).here.all()
    assert not where(DEMO_PDB, DEMO_XTC, frames=slice(6), select="name CA").here.any()


def test_frames_are_linked_across_a_skipped_one_and_kept_up_to_a_fault(
    declare, monkeypatch, tmp_path
):
    cores(monkeypatch, 4)

    def linked(atoms):
        if atoms.frame == 2:
            raise InputError("not this one")
        return {"inverse": 1 / (7 - atoms.frame), "_held": atoms.frame}

    chain = declare(linked, thread_safe=True, overlap=lambda before, after: [before, after])
    links = [record["_overlap"] for record in chain(DEMO_PDB, DEMO_XTC, frames=slice(5)).records]
    assert links == [[None, 0], [0, 1], [1, 3], [3, 4]]
    with pytest.raises(api.CavitasError, match="frame 7"):
        chain(DEMO_PDB, DEMO_XTC, checkpoint=tmp_path / "kept")
    assert len((tmp_path / "kept").read_text().splitlines()) == 1 + 7


def test_without_room_to_spool_the_records_are_tracked_anew(cavitas, monkeypatch, tmp_path):
    spooled = outputs(cavitas, ["cavities"], tmp_path / "a.csv")

    def refuse(**_):
        raise OSError("No space left on device")

    monkeypatch.setattr(spools.tempfile, "TemporaryFile", refuse)
    assert outputs(cavitas, ["cavities"], tmp_path / "a.csv") == spooled


def hurry_to_processes(monkeypatch, is_killed=False):
    """Returns the list of the teams that take over."""
    cores(monkeypatch, 2)
    for name in ("_TRIAL", "_WORTH_STARTING", "_LEAST_GAIN"):
        monkeypatch.setattr(processes, name, 0)
    monkeypatch.setattr(processes, "_WARM_UP", 2)
    monkeypatch.setattr(processes, "usable_cores", lambda: 2)
    monkeypatch.setattr(processes, "idle_seconds", lambda: None)
    teams = []
    is_ready = processes._Team.is_ready

    def waited_for(team):
        until(lambda: is_ready(team))
        teams.append(team)
        if is_killed:
            team._children[1].kill()
        return True

    monkeypatch.setattr(processes._Team, "is_ready", waited_for)
    return teams


@pytest.mark.parametrize("is_killed", [False, True])
def test_a_long_run_moves_on_to_processes_and_changes_no_byte(cavitas, monkeypatch, is_killed):
    command = "cavities", DEMO_PDB, DEMO_XTC, "--frames", ":30", "--json"
    cores(monkeypatch, 1)
    serial = cavitas(*command)[1]
    teams = hurry_to_processes(monkeypatch, is_killed)
    status, out, err = cavitas(*command)
    assert status == 0 and ("goes on in one process" in err) == is_killed
    assert re.sub(r'"build_ms": [\d.]+', "", out) == re.sub(r'"build_ms": [\d.]+', "", serial)
    assert [child._process.poll() is None for child in teams[0]._children] == [False, False]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_processes_see_a_universe_as_the_script_has_left_it(monkeypatch, tmp_path):
    for file in (DEMO_PDB, DEMO_XTC):
        shutil.copy(file, tmp_path)
    monkeypatch.chdir(tmp_path)
    universe = MDAnalysis.Universe(DEMO_PDB.name, [DEMO_XTC.name] * 2)
    universe.residues.resids += 1000
    universe.select_atoms("element S").elements = "C"
    universe.trajectory[7]

    def measured():
        found = api.find_cavities(universe.select_atoms("protein")[:900], frames=slice(16))
        return found.outer_area.tolist(), found.time_ps.tolist(), found.residues

    cores(monkeypatch, 1)
    serial = measured()
    teams = hurry_to_processes(monkeypatch)
    assert measured() == serial and teams and universe.trajectory.frame == 7
    universe.transfer_to_memory(stop=16)
    assert measured()[0] == pytest.approx(serial[0]) and len(teams) == 1


@pytest.mark.parametrize(
    ("busy", "idle", "frames", "wanted"),
    [(3, 29, 9000, 32), (3, 9, 9000, 12), (3, 0, 9000, 0), (30, 2, 9000, 0), (3, 29, 100, 0)],
)
def test_processes_start_only_where_they_gain(monkeypatch, busy, idle, frames, wanted):
    """At ten frames a second, on 32 cores of which the threads keep `busy` in use."""
    now = 0.0
    clock = SimpleNamespace(perf_counter=lambda: now, process_time=lambda: busy * now)
    monkeypatch.setattr(processes, "time", clock)
    monkeypatch.setattr(processes, "idle_seconds", lambda: idle * now)
    monkeypatch.setattr(processes, "_most_processes", lambda _: 32)
    trial = processes._Trial(SimpleNamespace(frames=range(frames)), 0)
    answers = []
    for done in range(1, 100):
        now = done / 10
        answers.append(trial.processes_wanted(done))
    assert sum(answers) == wanted


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        (
            "0::/job/step",
            {
                "job/cpu.max": "250000 100000",
                "job/step/cpu.max": "max 100000",
                "job/memory.max": "1000000",
                "job/step/memory.max": "max",
            },
        ),
        (
            "4:memory:/job\n3:cpu,cpuacct:/job",
            {
                "cpu/cpu.cfs_quota_us": "-1",
                "cpu/cpu.cfs_period_us": "100000",
                "cpu/job/cpu.cfs_quota_us": "300000",
                "cpu/job/cpu.cfs_period_us": "100000",
                "memory/job/memory.limit_in_bytes": "1000000",
            },
        ),
    ],
)
def test_a_batch_jobs_limits_count(monkeypatch, tmp_path, groups, files):
    cores(monkeypatch, 32)
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    monkeypatch.setattr(machine, "_OWN_GROUPS", tmp_path / "own")
    assert machine.usable_cores() == 32 and machine.usable_memory() > 1_000_000
    for name, text in {"own": groups, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert machine.usable_cores() == 3 and machine.usable_memory() == 1_000_000


def test_remembered_walls_match_dense_arithmetic():
    random = np.random.default_rng(4)
    walls = Walls()
    weights = np.zeros((12, 40))
    compared = 0
    for _ in range(60):
        ids = random.permutation(12).tolist()
        present = {id: random.choice(40, 9, replace=False).tolist() for id in ids[:6]}
        away = ids[6:11]
        found = {(a, b): cosine for a, b, cosine, _ in walls.like(present, away, 0.3)}
        cosines = {
            (number, id): weights[id, wall].sum() / (3 * np.linalg.norm(weights[id]))
            for number, wall in present.items()
            for id in away
            if weights[id].any()
        }
        assert found == pytest.approx({pair: c for pair, c in cosines.items() if c >= 0.3})
        compared += len(found)
        walls.remember(present, away)
        weights[ids[11]] = 0
        for id, wall in present.items():
            weights[id] *= 0.9 * (weights[id] > 0.1)
            weights[id, wall] += 1
    assert compared > 100
