"""What a row says: counts, times, and the right status when something goes wrong."""

import re

import pandas as pd
import pytest
from support import DATA, NO_OUTPUTS, command, linux_only, needs_data, write_config

import dlu
import experiments

pytestmark = pytest.mark.slow

PLUGINS = """
import ctypes, os, time
import numba, numpy as np, networkx as nx
import dlu, generators

def right(graph, pairs, paths=False):
    return dlu.solve(graph, pairs, "dijkstra", paths=paths)

@numba.njit
def spin(x):
    while x > 0:
        x = x * 3 % 7
    return x

@dlu.register_algorithm
def endless(graph, pairs):
    return spin(1)

@dlu.register_algorithm
def crash(graph, pairs):
    ctypes.cast(8, ctypes.py_object).value  # Windows would turn a fault within a call into an exception.

@dlu.register_algorithm
def quits(graph, pairs):
    os._exit(3)

@dlu.register_algorithm
def glutton(graph, pairs):
    hoard = np.ones(300 * 2**17)
    time.sleep(9999)

@dlu.register_algorithm
def off_by_one(graph, pairs):
    return right(graph, pairs).distances + (np.arange(len(pairs)) == 3)

@dlu.register_algorithm
def raises(graph, pairs):
    return 1 / 0

@dlu.register_algorithm("hungry")
def holds_memory(graph, pairs, *, mib: int = 0):
    print("chatter on standard output")
    ballast = np.ones(mib * 2**17)
    return {"distances": right(graph, pairs).distances, "comparisons": len(ballast)}

@dlu.register_algorithm
def detour(graph, pairs, paths):
    network = graph.to_networkx()
    return {"distances": right(graph, pairs).distances, "paths": [nx.shortest_path(network, *p) for p in pairs]}

@dlu.register_algorithm(uses_ordering=True)
def honest(graph, pairs, paths):
    result = right(graph, pairs, paths)
    return {"distances": result.distances, "paths": result.paths}

@dlu.register_ordering
def backwards(graph, pairs, *, keep: int = 99):
    return graph.nodes[::-1][:keep]

@generators.register_family
def star(*, leaves: int, seed: int):
    return nx.star_graph(leaves)

@generators.register_family
def cube(*, n: int):
    print("building a cube")
    return dlu.Graph.from_arcs([(v, v ^ 1 << bit, 1) for v in range(2**n) for bit in range(n)])

@generators.register_family
def never():
    return spin(1)
"""
GRID = {"family": "grid", "rows": 5}


def run(folder, **keys):
    (folder / "mine.py").write_text(PLUGINS)
    return experiments.run(write_config(folder, plugins=["mine.py"], repeats=1, **keys), folder / "out")


def test_each_way_to_fail_is_one_row_and_the_sweep_goes_on(tmp_path):
    expected = {
        "endless": ("timeout", "0.5 s"),
        "crash": ("error", "(Segmentation fault|0xC0000005).*mine.py"),
        "quits": ("error", "exit status 3"),
        "glutton": ("out-of-memory", "200 MiB"),
        "off-by-one": ("wrong", r"pair \(\d+, \d+\), which .*: distance .* but SciPy gives"),
        "raises": ("error", r"mine.py, line \d+: ZeroDivisionError"),
        "dijkstra": ("ok", ""),
    }
    parts = [{"algorithms": "endless", "timeout": 0.5}, {"algorithms": list(expected)[1:]}]
    with pytest.warns(UserWarning, match="6 of 7 runs failed"):
        frame = run(tmp_path, graphs=GRID, parts=parts, memory_limit=200)
    assert frame["status"].tolist() == [status for status, _ in expected.values()]
    for (_, pattern), message in zip(expected.values(), frame["message"].fillna(""), strict=True):
        assert re.search(pattern, message)
    assert frame["n"].eq(25).all()
    assert frame["seconds"].notna().tolist() == frame["status"].eq("ok").tolist()
    assert frame["verified"].dropna().tolist() == [False, True]


@linux_only
def test_peak_memory_is_the_runs_own(tmp_path):
    frame = run(tmp_path, graphs=GRID, algorithms={"name": "hungry", "mib": [120, 0, 40]})
    assert frame["peak_memory_mb"].tolist() == pytest.approx([120, 0, 40], abs=8)
    assert frame["comparisons"].tolist() == [120 * 2**17, 0, 40 * 2**17]


def test_plugin_families_orderings_and_paths_are_checked_like_ours(tmp_path):
    parts = [
        {"graphs": {"family": "star", "leaves": 6}, "algorithms": "dlu2"},
        {"graphs": GRID, "algorithms": ["honest", "detour", "hungry"], "orderings": "random", "paths": True},
        {"graphs": {"family": "never"}, "algorithms": "dijkstra", "timeout": 0.5},
    ]
    with pytest.warns(UserWarning, match="3 of 7 runs failed"):
        frame = run(tmp_path, parts=parts, orderings=["natural", {"name": "backwards", "keep": [99, 2]}])
    assert frame["status"].tolist() == ["ok", "ok", "error", "ok", "wrong", "not-applicable", "timeout"]
    assert frame["fill_ins"][:2].tolist() == [30, 0]
    assert "every node once" in frame["message"][2]
    assert "does not sum" in frame["message"][4]


def test_a_plugins_n_is_not_taken_for_the_nodes_and_its_printing_is_shown(tmp_path, capsys):
    for _ in ("run", "resume"):
        frame = run(tmp_path, graphs={"family": "cube", "n": 3}, algorithms="dijkstra")
        assert frame[["n", "graph_n"]].to_numpy().tolist() == [[8, 3]]
    assert "printed:\nbuilding a cube" in capsys.readouterr().err


def test_a_wrong_row_makes_the_exit_status_1(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGINS)
    done = command("run", write_config(tmp_path, plugins="mine.py", graphs=GRID, algorithms="off-by-one"), cwd=tmp_path)
    assert done.returncode == 1
    assert "wrong: off-by-one" in done.stderr


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = (\n", "bad.py, line 1"),
        ("\nimport absent_module\n", "bad.py, line 2: ModuleNotFoundError"),
        ("import dlu\n@dlu.register_ordering\ndef markowitz(graph, pairs): ...\n", "built in"),
        ("import dlu\n@dlu.register_ordering\ndef mine(graph): ...\n", r"bad.py, line 2: .*take \(graph, pairs\)"),
    ],
)
def test_a_broken_plugin_is_bad_input(tmp_path, source, message):
    (tmp_path / "bad.py").write_text(source)
    with pytest.raises(dlu.InputError, match=message):
        experiments.run(write_config(tmp_path, plugins="bad.py", graphs=GRID, algorithms="dlu2"), tmp_path / "out")


def test_columns_hold_what_applies_and_nothing_else(tmp_path):
    config = {
        "graphs": {"family": "complete", "n": 9},
        "pairs": "all",
        "algorithms": ["dlu1", "dlu2", "dijkstra", "scipy-dijkstra"],
    }
    frame = experiments.run(config | NO_OUTPUTS, tmp_path)
    dlu1, dlu2, dijkstra, scipy = (row for _, row in frame.iterrows())
    assert dlu1[
        ["n", "m", "q", "i0", "j0", "k0", "comparisons", "comparisons_min_add", "seconds_min_add"]
    ].tolist() == [9, 72, 72, 1, 1, 2, 504, 0, 0]
    assert dlu2["comparisons_reverse_lu"] == 0
    assert dlu2["seconds_g_lu"] > 0
    assert pd.isna(dlu2["scans"])
    assert dijkstra[["ordering", "i0", "fill_ins", "comparisons_g_lu", "seconds_ordering"]].isna().all()
    assert (dijkstra["scans"], dijkstra["comparisons"]) == (72, 72 * 8)
    assert pd.isna(scipy["comparisons"])
    assert frame["verified"].all()
    assert (frame["seconds_min"] <= frame["seconds"]).all()
    assert frame["samples"].ge(5).all()
    assert pd.read_csv(tmp_path / "runs.csv")["comparisons"][0] == 504


def test_negative_cycles_and_refusals_are_statuses(tmp_path):
    (tmp_path / "g.csv").write_text("a,b,1\nb,a,-2\nb,c,1\n")
    graphs = [{"file": "g.csv"}, {"file": "g.csv", "directed": True, "trips": False}]
    frame = run(tmp_path, graphs=graphs, pairs=["all", "demand"], algorithms=["dlu2", "dijkstra"])
    assert frame["status"].tolist() == 2 * (["negative-cycle"] + 3 * ["not-applicable"])
    assert frame["verified"][0]
    assert "length -1" in frame["message"][0]


def test_a_negative_cycle_row_counts_the_comparisons_that_it_took_to_see_it(tmp_path):
    arcs = ((a, b, -2 if (a, b) == (5, 6) else 1) for a in range(1, 7) for b in range(1, 7) if a != b)
    (tmp_path / "g.csv").write_text("".join("{},{},{}\n".format(*arc) for arc in arcs))
    frame = run(tmp_path, graphs={"file": "g.csv"}, pairs="all", algorithms="dlu2", orderings="natural")
    assert frame.loc[0, "status"] == "negative-cycle"
    assert 0 < frame.loc[0, "comparisons"] <= 6 * 5 * 4 / 3
    assert frame.loc[0, "comparisons_finite"] == frame.loc[0, "comparisons"]  # the graph is complete


def test_re_solving_reports_rounds_and_a_consistent_break_even(tmp_path):
    costs = {"kind": ["random", "perturb", "parametric"], "rounds": 4}
    frame = run(tmp_path, graphs={"family": "grid", "rows": 30}, pairs="matching", costs=costs, algorithms="dlu-sparse")
    assert frame["verified"].all()
    assert frame["rounds"].eq(4).all()
    faster = frame["seconds_per_round"] < frame["seconds_baseline"]
    assert frame["break_even_round"].notna().tolist() == faster.tolist()
    saved = (frame["break_even_round"] - 1) * (frame["seconds_baseline"] - frame["seconds_per_round"])
    assert (saved < frame["seconds_ordering"] + frame["seconds_setup"])[faster].all()


@needs_data
def test_three_road_networks_run_to_plots_with_every_row_verified(tmp_path):
    graphs = [{"file": str(DATA / f"{name}_net.tntp")} for name in ("SiouxFalls", "Anaheim", "ChicagoSketch")]
    config = {"graphs": graphs, "pairs": "demand", "orderings": ["natural", "min-degree", "markowitz"], "repeats": 1}
    frame = experiments.run(config | {"algorithms": ["dlu1", "dlu2", "dijkstra"]}, tmp_path)
    assert len(frame) == 21
    assert frame["verified"].all()
    assert frame["q"].unique().tolist() == [528, 1406, 93513]
    assert {"comparisons.pdf", "fill-in.pdf", "time.pdf"} <= {path.name for path in (tmp_path / "figures").iterdir()}


def test_loads_are_a_contest_of_their_own_and_use_the_pairs_demand(tmp_path):
    (tmp_path / "p.csv").write_text("from,to,demand\n1,25,3\n2,7,\n")
    keys = {"graphs": GRID, "pairs": ["all", {"file": "p.csv"}], "loads": [False, True]}
    with pytest.warns(UserWarning, match="2 of 8 runs failed"):
        frame = run(tmp_path, **keys, algorithms=["dlu-sparse", "dijkstra"])
    assert frame["status"].tolist() == ["ok"] * 6 + ["error"] * 2
    assert "pair 2 is nan" in frame["message"][7]
    assert experiments.tables.versus(frame[:4], "dijkstra").data["group"].tolist() == [
        "grid(rows=5)",
        "grid(rows=5); with loads",
    ]
