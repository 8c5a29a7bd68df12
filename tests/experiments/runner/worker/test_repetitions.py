"""Timing runs together, and what a row says of its circumstances."""

import gc
import os
import tracemalloc

import numpy as np
import pytest
from support import command, linux_only, write_config

import dlu
import experiments
from dlu.algorithms.tuned.sparse import by_labels, by_table, factor
from experiments import tables
from experiments.config.sweep import read_study
from experiments.runner.instance.building import Builder
from experiments.runner.worker import timing
from generators import generate

pytestmark = pytest.mark.slow

PLUGINS = """
import inspect, os, time
import numpy as np
import dlu

def note(name, graph, pairs):
    with open(os.path.join(os.path.dirname(__file__), "calls"), "a") as log:
        log.write(name[0])
    return dlu.solve(graph, pairs, "dijkstra").distances

@dlu.register_algorithm
def a(graph, pairs): return note("a", graph, pairs)

@dlu.register_algorithm
def b(graph, pairs): return note("b", graph, pairs)

@dlu.register_algorithm
def late(graph, pairs, *, how: str):
    if any(frame.function == "time_solves" for frame in inspect.stack(0)):
        {"dies": lambda: os._exit(9), "hangs": lambda: time.sleep(9999), "raises": lambda: 1 / 0}[how]()
    return note(how, graph, pairs)
"""
GRID = {"family": "grid", "rows": 5}


def run(folder, retime=False, **keys):
    (folder / "mine.py").write_text(PLUGINS)
    config = write_config(folder, **{"plugins": ["mine.py"], "graphs": GRID} | keys)
    return experiments.run(config, folder / "out", retime=retime)


def test_methods_are_sampled_in_shuffled_order_even_across_parts_and_keep_their_samples(tmp_path):
    frame = run(tmp_path, parts=[{"algorithms": "a"}, {"algorithms": "b"}], repeats=30)
    log = (tmp_path / "calls").read_text()
    assert 15 < log.count("ab") < frame["samples"].min()  # a fixed order would change over in every repetition
    assert frame["heat"].nunique() == 1
    assert frame["turn_seconds"].map(len).tolist() == frame["samples"].tolist()


def test_a_failure_in_the_repetitions_is_that_runs_alone(tmp_path):
    parts = [
        {"algorithms": ["a", {"name": "late", "how": ["dies", "raises"]}, "dijkstra"]},
        {"algorithms": {"name": "late", "how": "hangs"}, "timeout": 1},
    ]
    with pytest.warns(UserWarning, match="3 of 5 runs failed"):
        frame = run(tmp_path, parts=parts, repeats=9)
    assert frame["status"].tolist() == ["ok", "error", "error", "ok", "timeout"]
    assert frame["heat"].nunique() == 1
    assert frame["seconds_setup"].notna().tolist() == frame["status"].eq("ok").tolist()


@linux_only
def test_plans_that_do_not_fit_together_are_timed_apart(tmp_path):
    keys = {"graphs": {"family": "grid", "rows": 50}, "algorithms": ["dlu2", "carre", "dijkstra"], "repeats": 1}
    frame = run(tmp_path, **keys, orderings="markowitz", memory_limit=90)
    assert frame["status"].eq("ok").all()
    assert frame["heat"][0] == frame["heat"][2] != frame["heat"][1]
    assert "not timed together" in tables.relative_time(frame).note


def test_a_late_method_is_told_apart_until_it_is_retimed(tmp_path, capsys):
    first = run(tmp_path, algorithms="a", replicates=2)
    joined = run(tmp_path, algorithms=["a", "b"], replicates=2)
    assert joined["seconds"][::2].tolist() == first["seconds"].tolist()
    assert "--retime" in capsys.readouterr().err
    assert "On 2 instances the methods were not timed together" in tables.versus(joined, "a").note
    again = run(tmp_path, retime=True, algorithms=["a", "b"], replicates=2)
    assert again["heat"].nunique() == 2
    assert "together" not in tables.versus(again, "a").note
    assert run(tmp_path, retime=True, algorithms=["a", "b"], replicates=2).equals(again)


def test_the_drift_of_a_repetition_is_divided_out():
    drift = np.random.default_rng(0).choice([1, 2], 21)
    slow, fast = list(3.0 * drift[:5]), list(1.0 * drift)
    found = timing.drift([slow, fast])
    assert timing.typical(slow, found) / timing.typical(fast, found) == pytest.approx(3, rel=0.01)
    assert timing.is_steady([fast, list(5.0 * drift)])
    assert not timing.is_steady([fast, list(5.0 * drift[::-1])])


def test_times_without_the_compiler_are_flagged_and_not_kept(tmp_path):
    config = write_config(tmp_path, graphs={"family": "complete", "n": 12}, algorithms=["dlu2", "carre"], repeats=1)
    done = command("run", config, "--out", tmp_path / "out", env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    slow = experiments.load(tmp_path / "out")
    assert "timed under NUMBA_DISABLE_JIT=1" in done.stderr
    assert slow["status"].eq("ok").all()
    assert experiments.run(config, tmp_path / "out")["numba"].isna().all()


def test_replicates_redraw_what_is_random_on_a_file(tmp_path):
    (tmp_path / "g.csv").write_text("from,to,length\n" + "".join(f"{i},{i + 1},1\n" for i in range(30)))
    keys = {"graphs": {"file": "g.csv"}, "algorithms": "dijkstra", "pairs": ["random", "all"]}
    once = run(tmp_path, **keys)
    with pytest.warns(UserWarning, match="pairs all draws nothing"):
        frame = run(tmp_path, **keys, replicates=3)
    assert frame["run_id"][:2].tolist() == once["run_id"].tolist()
    assert frame["replicate"].tolist() == [1, 1, 2, 3]
    assert frame["fingerprint"].nunique() == 4
    assert frame["unreachable"][1] == 0.5


@pytest.mark.parametrize("algorithm", ["dlu1", "dlu2", "carre", "floyd-warshall", "dlu-dense"])
def test_a_plans_matrix_goes_with_the_plan_and_waits_for_no_collector(algorithm):
    graph = generate("grid", rows=24)
    dlu.solve(graph, [(1, 9)], algorithm)
    gc.disable()
    tracemalloc.start()
    try:
        dlu.solve(graph, [(1, 9)], algorithm)
        held, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
        gc.enable()
    assert held < graph.n**2 < peak


@pytest.mark.parametrize("work", ["paths", "loads"])
@pytest.mark.parametrize("sources", [2, 30])
def test_the_timed_set_up_leaves_no_index_to_a_first_solve_that_is_not_timed(work, sources, monkeypatch):
    monkeypatch.setattr(factor, "_SHORTCUTS_WORTH_SAVING", 0)
    pairs = {"pattern": "block", "sources": sources, "targets": 30}
    config = {"graphs": {"family": "grid", "rows": 8}, "pairs": pairs, "algorithms": "dlu-sparse", work: True}
    (only,) = read_study(config).runs
    built = Builder().build(only.instance)
    prepared = built.method(only).set_up(built.request, built.order(only))
    for module, name in [(by_table, "index_table"), (by_labels, "label_batches"), (factor, "find_origins")]:
        monkeypatch.setattr(module, name, lambda *_, name=name: pytest.fail(f"a solve called {name}"))
    solved = built.solve(prepared, only, built.request.graph.weights)
    assert "paths" in solved.seconds
