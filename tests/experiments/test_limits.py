"""What a cluster, a full disk or a missing package does to a study."""

import errno
import fcntl
import os
import resource
import sys
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from support import command, write_config

import dlu
import experiments
from dlu.base import limits
from dlu.model.pairs import locate
from dlu.orderings import dissection
from experiments.config.document import read_document
from experiments.runner.instance.verify import Oracle
from generators import generate

pytestmark = pytest.mark.slow

MIB = 2**20
TINY = {"graphs": {"family": "grid", "rows": 3}, "algorithms": "dijkstra", "repeats": 1}


@pytest.mark.parametrize(
    ("membership", "folder", "names"),
    [
        ("0::/slurm/job/step", "slurm/job", ("memory.max", "memory.current", "inactive_file")),
        (
            "5:cpu:/x\n4:memory:/slurm/job/step",
            "memory/slurm/job",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
        ),
    ],
)
def test_free_memory_is_what_the_tightest_group_has_left(tmp_path, monkeypatch, membership, folder, names):
    (tmp_path / folder / "step").mkdir(parents=True)
    files = {
        f"step/{names[0]}": "max",
        names[0]: 200 * MIB,
        names[1]: 150 * MIB,
        "memory.stat": f"{names[2]} {30 * MIB}",
    }
    for name, content in files.items():
        (tmp_path / folder / name).write_text(f"{content}\n")
    (tmp_path / "own").write_text(membership + "\n")
    monkeypatch.setattr(limits, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(limits, "_GROUPS", tmp_path)
    assert limits.available_memory() == 80 * MIB


def test_paths_are_checked_a_batch_at_a_time():
    graph = generate("grid", rows=20)
    result, oracle = dlu.solve(graph, "all", "dijkstra", paths=True), Oracle(graph, *locate(graph, "all"))
    tracemalloc.start()
    assert oracle.check(0, graph.weights, result, True) is None
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12 * len(result.flat_paths.arcs)
    weights = graph.weights.copy()
    weights[result.flat_paths.arcs[-1]] += 1
    assert "does not sum" in oracle.check(0, weights, result, True)


def test_the_check_runs_within_the_memory_limit(tmp_path):
    (tmp_path / "p.py").write_text(
        "import time, numpy\nfrom experiments.runner.instance.verify import Oracle\n"
        "Oracle.check = lambda *_: (numpy.ones(2**25), time.sleep(20))[1]\n"
    )
    done = command("run", write_config(tmp_path, **TINY, plugins="p.py", memory_limit=100), cwd=tmp_path)
    assert "out-of-memory" in done.stderr


def test_a_worker_behind_a_launcher_is_the_one_watched(tmp_path, monkeypatch):
    (launcher := tmp_path / "python").write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    (tmp_path / "p.py").write_text(
        "import time, numpy, dlu\n@dlu.register_algorithm\ndef big(g, p): numpy.ones(2**25), time.sleep(20)\n"
    )
    config = write_config(tmp_path, **TINY | {"algorithms": "big"}, plugins="p.py", memory_limit=100, timeout=15)
    assert experiments.run(config, tmp_path / "out")["message"][0].startswith("stopped at the memory limit")


def test_without_pymetis_auto_falls_back(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymetis", None)
    graph = generate("grid", rows=20)
    assert dlu.order(graph, "auto") == dlu.order(graph, "amd")
    with pytest.raises(dlu.NotApplicableError, match="needs pymetis"):
        dlu.order(graph, "nested-dissection")


def test_metis_is_spared_a_host_of_tiny_components(monkeypatch):
    pymetis, sizes = pytest.importorskip("pymetis"), []
    real = pymetis.nested_dissection
    monkeypatch.setattr(
        pymetis, "nested_dissection", lambda g, **k: sizes.append(len(g.adj_starts) - 1) or real(g, **k)
    )
    monkeypatch.setattr(dissection, "_MOST_TINY_NODES", 100)
    graph = dlu.Graph.from_arcs([*generate("grid", rows=5).arcs, (100, 101, 1)], range(300))
    assert sorted(dlu.order(graph, "nested-dissection")) == graph.nodes and sizes == [25]


def test_a_full_disk_leaves_the_earlier_file(tmp_path):
    (tmp_path / "g.csv").write_text("from,to\n1,2\n")
    arguments = "generate", "grid", "rows=30", "--out", tmp_path / "g.csv"
    done = command(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
    assert done.returncode == 2 and os.listdir(tmp_path) == ["g.csv"] and dlu.read_graph(tmp_path / "g.csv").m == 1


def test_a_file_system_without_locks_is_called_that(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    with pytest.warns(UserWarning, match="has no locks"):
        assert experiments.run(write_config(tmp_path, **TINY), tmp_path / "out")["status"].tolist() == ["ok"]


def test_a_config_with_a_long_run_of_spaces_is_read(tmp_path):
    (tmp_path / "c.yaml").write_text(f"name:{' ' * 400_000}x\n")  # a quadratic pattern would take a quarter of an hour
    assert read_document(tmp_path / "c.yaml").data == {"name": "x"}


def test_a_missing_glyph_is_told_once(tmp_path):
    frame = experiments.run(write_config(tmp_path, **TINY), tmp_path / "out").assign(graph="\U00013000\U00013001")
    with warnings.catch_warnings(record=True, action="always") as caught:
        experiments.figures.compare(frame).savefig(tmp_path / "f.png")
    assert ["no glyph for \U00013000\U00013001" in str(each.message) for each in caught] == [True]


def test_a_study_says_how_its_files_were_read_and_what_was_guessed(tmp_path):
    pd.DataFrame({"u": [1, 2], "v": [2, 3], "key": np.zeros(2), "directed": [0, 1]}).to_csv(tmp_path / "g.csv")
    config = write_config(tmp_path, **TINY | {"graphs": {"file": "g.csv"}})
    for _ in ("run", "resume"):
        said = command("run", config, "--out", tmp_path / "out").stderr
        for text in (said, (tmp_path / "out" / "report.html").read_text().replace("&#39;", "'")):
            assert "csv; 'u' to 'v'; each length 1 (a guess); 1 of 2 links two-way; n = 3, m = 3" in text
            assert "g.csv, line 1: no column is a length" in text
