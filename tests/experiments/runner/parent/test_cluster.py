"""Studies on a real Dask cluster on this machine, whose workers, scheduler or command go away."""

import json
import os
import select
import subprocess
import sys

import psutil
import pytest
from support import (
    PATIENCE,
    TINY,
    counts_of,
    gone,
    hold_at,
    send_ctrl_c,
    start,
    stored_lines,
    wait_until,
    write_config,
    write_sweep,
)

import experiments

distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")
pytestmark = pytest.mark.slow

ON_THIS_HOST = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
DASK_WITHOUT_DLU = "import sys, dask.__main__ as m; sys.modules.update(dlu=None, experiments=None); m.main()"
STUCK = """
import dlu, pathlib

@dlu.register_algorithm
def stuck(graph, pairs):
    pathlib.Path(__file__).with_name("began").touch()
    sum(range(10**13))
"""


class Cluster:
    def __init__(self, folder):
        self._folder = folder
        self.processes = []
        self.scheduler = self._start("-c", DASK_WITHOUT_DLU, "scheduler", "--port", "0")
        note = folder / "at.json"
        wait_until(lambda: note.exists() and note.read_text().strip().endswith("}"))
        self.address = json.loads(note.read_text())["address"]

    def _start(self, *arguments):
        command = [sys.executable, *arguments, *ON_THIS_HOST, "--scheduler-file", "at.json"]
        self.processes.append(
            psutil.Popen(command, cwd=self._folder, stdout=subprocess.DEVNULL, stderr=subprocess.STDOUT)
        )
        return self.processes[-1]

    def add_worker(self):
        return self._start("-m", "dask", "worker", "--nthreads", "1", "--no-nanny")


@pytest.fixture
def cluster(tmp_path):
    cluster = Cluster(tmp_path)
    yield cluster
    for process in cluster.processes:
        if process.poll() is None:
            process.kill()
        process.wait()


def ours_within(dask_worker):
    return [child for child in dask_worker.children() if not gone(child) and "-P" in child.cmdline()]


def newly_said(sweep):
    has_spoken, _, _ = select.select([sweep.stderr], [], [], 0)
    return os.read(sweep.stderr.fileno(), 2**16) if has_spoken else b""


def test_a_cluster_that_loses_every_worker_says_so_and_gives_the_same_counts(tmp_path, cluster, uninterrupted):
    config, out = write_sweep(tmp_path), tmp_path / "out"
    hold_at(tmp_path, rows=6)
    victim = cluster.add_worker()
    with distributed.Client(cluster.address, timeout=PATIENCE, set_as_default=False) as client:
        client.wait_for_workers(1)
    sweep = start(config, out, "--scheduler", cluster.address)
    wait_until(lambda: stored_lines(out))
    (ours,) = ours_within(victim)
    assert b"no workers" not in newly_said(sweep)
    victim.kill()
    wait_until(lambda: gone(ours))
    wait_until(lambda: b"no workers" in newly_said(sweep))
    hold_at(tmp_path, rows=None)
    cluster.add_worker()
    errors = sweep.communicate()[1]
    assert sweep.returncode == 0, errors
    assert counts_of(experiments.load(out)) == uninterrupted
    assert experiments.load(out)["cluster"].all()


LOADS_A_LIBRARY = """
import sys
from pathlib import Path
import dlu

@dlu.register_algorithm{depends}
def {name}(graph, pairs):
    loaded = vars(sys).setdefault("build", int(Path(__file__).with_name("library").read_text()))  # as dlopen does
    return {{"distances": dlu.solve(graph, pairs, "dijkstra").distances, "build": loaded}}
"""


def test_a_study_gets_nothing_that_an_earlier_one_loaded_and_leaves_no_worker(tmp_path, cluster):
    dask_worker = cluster.add_worker()
    for build, name, depends in ((1, "draft", ""), (2, "final", "(depends='library')")):
        (tmp_path / "library").write_text(str(build))
        (tmp_path / "p.py").write_text(LOADS_A_LIBRARY.format(name=name, depends=depends))
        config = write_config(tmp_path, **TINY | {"plugins": "p.py", "algorithms": name})
        assert experiments.run(config, tmp_path / name, scheduler=cluster.address)["build"].tolist() == [build]
    assert ours_within(dask_worker) == []


def test_a_cluster_keeps_to_the_limits_and_its_worker_ends_with_a_command_that_is_stopped(tmp_path, cluster):
    dask_worker = cluster.add_worker()
    (tmp_path / "p.py").write_text(STUCK)
    keys = TINY | {"plugins": "p.py", "algorithms": "stuck"}
    with pytest.warns(UserWarning, match="timeout: stopped after 0.5 s"):
        experiments.run(write_config(tmp_path, **keys, timeout=0.5), tmp_path / "limits", scheduler=cluster.address)
    for stop in (send_ctrl_c, subprocess.Popen.kill):
        (tmp_path / "began").unlink(missing_ok=True)
        sweep = start(write_config(tmp_path, **keys, timeout=9999), tmp_path / "out", "--scheduler", cluster.address)
        wait_until((tmp_path / "began").exists)
        (ours,) = ours_within(dask_worker)
        stop(sweep)
        assert "Traceback" not in sweep.communicate()[1]
        wait_until(lambda ours=ours: gone(ours))
