"""Clusters and interruptions change no id and no number."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import closing

import pytest
from distributed import Client, LocalCluster
from support import DEMO, DEMO_PDB, DEMO_XTC, ROOT, until

from cavitas.engine.analysis.analyst import Analyst
from cavitas.engine.analysis.jobs import job_for
from cavitas.engine.analysis.running import measure_frames
from cavitas.engine.features.analyses import ANALYSES, Analysis
from cavitas.engine.scene.sources import scene_of


def timeless(text):
    return re.sub(r'"build_ms": ?[\d.]+', "", text)


def interrupt_at(monkeypatch, frame):
    line = Analysis.line

    def interrupted(analysis, record, held):
        if record["frame"] == frame:
            raise KeyboardInterrupt
        return line(analysis, record, held)

    monkeypatch.setattr(Analysis, "line", interrupted)


def test_jobs_give_exactly_the_serial_result(cavitas):
    serial, parallel = (
        cavitas("cavities", DEMO, "--frames", "3:90:2", "--json", "--jobs", n) for n in (1, 2)
    )
    assert parallel[0] == 0 and len(json.loads(parallel[1])["frames"]) == 44
    assert timeless(parallel[1]) == timeless(serial[1])


def test_a_worker_killed_part_way_changes_nothing():
    job = job_for(ANALYSES.get("cavities"), scene_of(DEMO_PDB, [DEMO_XTC]), None, {})
    with closing(Analyst(job)) as analyst:
        serial = list(map(timeless, analyst.lines()))
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        Client(cluster) as client,
    ):
        victim, found = next(iter(client.run(os.getpid).values())), []
        for line in measure_frames(Analyst(job), scheduler=cluster.scheduler_address):
            found.append(timeless(line))
            if len(found) == 6:
                os.kill(victim, signal.SIGKILL)
        assert victim not in client.run(os.getpid).values()
    assert found == serial


def test_without_dask_the_message_says_what_to_install(cavitas, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, err = cavitas("cavities", DEMO, "--jobs", 2)
    assert status == 2 and "pip install distributed" in err


def test_a_killed_run_resumes_to_the_same_result(cavitas, tmp_path):
    output, partial = tmp_path / "a.json", tmp_path / "a.json.partial"
    output.write_text("an earlier result")
    with subprocess.Popen(
        [sys.executable, ROOT / "main.py", "cavities", DEMO, "-o", output]
    ) as process:
        until(lambda: partial.exists() and partial.read_bytes().count(b"\n") > 5)
        process.kill()
    assert output.read_text() == "an earlier result"
    partial.write_bytes(partial.read_bytes()[:-100])  # as if cut off in mid-write
    status, _, err = cavitas("cavities", DEMO, "-o", output)
    assert status == 0 and "Resuming after" in err and not partial.exists()
    assert timeless(output.read_text()) == timeless(cavitas("cavities", DEMO, "--json")[1])


def test_the_frames_of_another_run_are_neither_used_nor_lost(cavitas, tmp_path, monkeypatch):
    interrupt_at(monkeypatch, 4)
    status, _, err = cavitas("cavities", DEMO, "-o", tmp_path / "a.csv")
    kept = (tmp_path / "a.csv.partial").read_bytes()
    assert status == 130 and "4 frames are kept" in err
    status, _, err = cavitas("cavities", DEMO, "-o", tmp_path / "a.csv", "--probe", 1.5)
    assert status == 2 and "other files or settings" in err
    assert (tmp_path / "a.csv.partial").read_bytes() == kept


@pytest.mark.parametrize("stop", [1, 4])
def test_an_interrupted_run_prints_its_finished_frames(cavitas, monkeypatch, stop):
    interrupt_at(monkeypatch, stop)
    status, out, _ = cavitas("cavities", DEMO, "--json")
    assert status == 130 and len(json.loads(out)["frames"]) == stop
