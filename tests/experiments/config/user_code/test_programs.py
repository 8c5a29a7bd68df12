"""Studies made in a running program, metrics, counting alone, and finding a plugin's fault."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import NO_OUTPUTS, command, write_config

import dlu
import experiments
import generators

pytestmark = pytest.mark.slow

GRID = {"family": "grid", "rows": 4}
ORDERING = "import dlu\n@dlu.register_ordering\n"
QUICK = NO_OUTPUTS | {"repeats": 1}


def test_functions_graphs_pairs_and_numpy_sweeps(tmp_path):
    @dlu.register_ordering
    def shifted(graph, pairs, *, by: int = 0):
        return graph.nodes[by:] + graph.nodes[:by]

    def backwards(graph, pairs):
        return graph.nodes[::-1]

    def star(*, leaves: int):
        return nx.star_graph(leaves)

    network = nx.star_graph(5)
    network.name = "mine"
    config = QUICK | {
        "graphs": [network, dlu.Graph.from_networkx(nx.star_graph(4)), {"family": star, "leaves": np.array([3])}],
        "pairs": [(1, 2), (3, 0)],
        "orderings": [{"name": "shifted", "by": np.arange(2)}, backwards],
        "algorithms": "dlu2",
        "seed": np.int64(3),
    }
    frame = experiments.run(config, tmp_path)
    assert frame["fill_ins"].tolist() == [20, 0, 0, 12, 0, 0, 6, 0, 0]
    assert frame["graph"][0] == "mine"
    del dlu.orderings.ORDERINGS._entries["backwards"]
    graph, pairs, order = experiments.instance(tmp_path, frame["run_id"][2])
    assert (graph.m, list(pairs), order) == (5, [(1, 2), (3, 0)], [5, 4, 3, 2, 1, 0])
    assert dlu.solve(graph, pairs, "dlu2", backwards, count=True).counts == dlu.count(graph, pairs, "dlu2", order)


PROGRAM = """
import dlu, networkx as nx, helper
from experiments.config.sweep import read_study
{blank}
STEP = {step}
def mine(graph, pairs):
    return helper.arrange(graph.nodes)[::STEP]
config = dict(graphs=[nx.path_graph({n})], pairs=[[(0, {end})], "all"], orderings=[mine, "rcm"], algorithms="dlu2")
print(*(run.id for run in read_study(config).runs))
"""


def test_a_runs_identity_follows_what_its_objects_do(tmp_path):
    def ids(helper="list", **changes):
        (tmp_path / "helper.py").write_text(f"def arrange(nodes): return {helper}(nodes)")
        (tmp_path / "main.py").write_text(PROGRAM.format(**{"blank": "", "step": 1, "n": 3, "end": 1} | changes))
        return np.array(subprocess.check_output([sys.executable, "-B", tmp_path / "main.py"], text=True).split())

    first = ids()
    assert (ids(blank="\n\n", end=2) == first).tolist() == [False, False, True, True]
    assert (ids(step=-1) == first).tolist() == (ids(helper="sorted") == first).tolist() == [False, True] * 2
    assert not (ids(n=4) == first).any()


def test_editing_a_module_that_a_plugin_imports_reruns_it(tmp_path):
    plugin = ORDERING + "def mine(g, p):\n    from parts.inner import STEP\n    return g.nodes[::STEP]"
    (tmp_path / "p.py").write_text(plugin)
    (tmp_path / "parts").mkdir()
    config = write_config(
        tmp_path, graphs=GRID, plugins="p.py", algorithms="dlu2", orderings=["mine", "rcm"], repeats=1
    )
    frames = []
    for step in (1, -1):
        (tmp_path / "parts" / "inner.py").write_text(f"STEP = {step}")
        frames.append(experiments.run(config, tmp_path / "out"))
    assert (frames[0][["run_id", "fingerprint"]] == frames[1][["run_id", "fingerprint"]]).sum(axis=1).tolist() == [0, 2]


def test_metrics_and_a_plugins_extra_values_become_columns(tmp_path):
    def extras(graph, pairs):
        return {
            "distances": dlu.solve(graph, pairs, "dijkstra").distances,
            "fill_ins": 7,
            "ratio": np.float32(0.5),
            "n": 1,
        }

    @dlu.register_metric
    def ends(graph, pairs, order):
        return {"first": order[0], "q": -len(pairs)}

    config = {"graphs": nx.path_graph(5), "pairs": [(0, 4), (1, 4)], "algorithms": ["dlu2", extras], "repeats": 1}
    config |= {"metrics": ["tree-height", "largest-front", "mean-end-rank", "ends"], "tables": []}
    frame = experiments.run(config | {"figures": {"kind": "compare", "value": "first"}}, tmp_path)
    assert frame.loc[0, ["tree_height", "largest_front", "mean_end_rank", "first", "metric_q"]].tolist() == [
        5,
        1,
        3.25,
        0,
        -2,
    ]
    assert frame.loc[1, ["fill_ins", "ratio", "algorithm_n", "n"]].tolist() == [7, 0.5, 1, 5]
    assert pd.isna(frame["first"][1])


def test_counting_alone_gives_the_solvers_counts_and_says_so(tmp_path):
    parts = [
        {"measure": "all"},
        {"measure": "counts"},
        {"measure": "counts", "graphs": {"family": "grid", "rows": 400}},
    ]
    config = {"graphs": GRID, "algorithms": ["dlu1", "carre", "dijkstra"], "orderings": "amd", "parts": parts}
    frame = experiments.run(config | {"figures": [], "repeats": 1}, tmp_path)
    counts = frame.filter(regex="^(comparisons|fill_ins|k0)").fillna(0).to_numpy()
    assert (counts[:2] == counts[3:5]).all()
    assert frame["status"][3:].tolist() == ["ok", "ok", "not-applicable"] * 2
    assert frame[["seconds", "verified"]][3:].isna().all(axis=None)
    assert "no distances" in frame["message"][3]
    assert "no distances were computed" in (tmp_path / "report.html").read_text()


def test_a_failed_plugin_keeps_its_traceback_and_can_be_run_alone(tmp_path):
    source = ORDERING + "def mine(g, p, *, by: int = 1):\n    return inner() or g.nodes[::by]\ndef inner(): return {}"
    (tmp_path / "p.py").write_text(source.format("1 / 0"))
    config = write_config(tmp_path, graphs=GRID, plugins="p.py", algorithms="dlu2", orderings="mine")
    with pytest.warns(UserWarning, match="1 of 1 runs failed, such as dlu2, mine .*ZeroDivisionError"):
        row = experiments.run(config, tmp_path / "out").iloc[0]
    assert "in mine" in row["traceback"]
    assert "in inner" in row["traceback"]
    assert "runner" not in row["traceback"]
    only, before = ("run", config, "--out", tmp_path / "out", "--only", row["run_id"]), row["run_id"]
    with pytest.raises(AssertionError, match="in inner"):
        command(*only)
    (tmp_path / "p.py").write_text(source.format("None"))
    assert "fill_ins: 54" in command(*only).stdout
    assert experiments.load(tmp_path / "out")["run_id"][0] == before

    (tmp_path / "g.csv").write_text("from,to\n1,2\n2,1\n1,3\n3,1\n")
    solve = "solve g.csv --pairs all --algorithm dlu2 --count --plugin p.py --ordering mine --ordering-option"
    assert "fill_ins: 0" in command(*solve.split(), "by=-1", cwd=tmp_path).stderr


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"figures": [{"kind": "scaling", "y": "time"}]}, "did you mean 'seconds'"),
        ({"orderings": "by-hand"}, r"add `plugins: \[mine.py\]`"),
        ({"orderings": "zork"}, "list its file under `plugins:`"),
        ({"orderings": {"strength": 1}}, "needs the key 'name'"),
    ],
)
def test_a_slip_is_named(tmp_path, keys, message):
    (tmp_path / "mine.py").write_text("@dlu.register_ordering\ndef by_hand(graph, pairs): ...")
    with pytest.raises(dlu.InputError, match=message):
        experiments.run(write_config(tmp_path, graphs=GRID, algorithms="dlu2", **keys), tmp_path / "out")


def test_a_faulty_order_is_named():
    graph = generators.generate("grid", rows=2)
    for returned, message in (
        (None, "returns nothing"),
        ([1, 1, 2, 3], "node 1 is in it 2 times"),
        ([1], "node 2 is missing"),
    ):
        with pytest.raises(dlu.InputError, match=message):
            dlu.order(graph, lambda graph, pairs, returned=returned: returned)
