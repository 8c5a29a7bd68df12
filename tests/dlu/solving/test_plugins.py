"""A user's algorithm in the library: its stages, its clock, and reweighting before it."""

import pickle

import networkx as nx
import numpy as np
import pytest

import dlu

GRAPH = dlu.Graph.from_arcs([("a", "b", 4), ("b", "c", -1), ("a", "c", 5), ("a", "c", 7)])
CALLS = []


def by_stages(graph, pairs):
    CALLS.append("set-up")

    def solve(lengths, paths):
        CALLS.append("solve")
        network = graph.with_weights(lengths).to_networkx()
        found = [nx.single_source_dijkstra(network, source, target) for source, target in pairs]
        return {"distances": [each[0] for each in found], "paths": [each[1] for each in found], "scans": 1000}

    return solve


def test_a_staged_plugin_is_set_up_once_and_gets_each_solves_lengths():
    dlu.register_algorithm(staged=True, uses_ordering=True)(by_stages)
    CALLS.clear()
    plan = dlu.Plan(GRAPH, [("a", "c")], ["c", "a", "b"], algorithm="by-stages", reweight=True)
    assert plan.solve(paths=True).paths == [["a", "b", "c"]]
    assert plan.solve([9, -1, 8, 6], paths=True).arc_paths == [[3]]
    assert 1000 < plan.solve(count=True).counts["scans"] < 1010  # its own, and those for the potentials
    assert CALLS == ["set-up", "solve", "solve", "solve"]
    assert pickle.loads(pickle.dumps(plan)).solve().distances.tolist() == [3]


def test_a_plugins_own_reweight_keeps_its_meaning():
    @dlu.register_algorithm
    def mine(graph, pairs, *, reweight: int = 0):
        return [graph.weights.min() + reweight]

    assert dlu.solve(GRAPH, [("a", "c")], "mine", reweight=5).distances.tolist() == [4]


@pytest.mark.parametrize(
    ("keywords", "answer", "message"),
    [
        ({"staged": True}, [3.0], r"should return solve\(lengths\)"),
        ({"own_clock": True}, [3.0], "`seconds` of its answer should be a number from 0, not None"),
        ({"own_clock": True}, {"distances": [3.0], "seconds": np.nan}, "not nan"),
        ({}, print, "register it with staged=True"),
        ({"depends": [3]}, [3.0], "depends should list files"),
    ],
)
def test_a_slip_names_the_function(keywords, answer, message):
    with pytest.raises(dlu.InputError, match=rf"test_plugins.py, line \d+: .*{message}"):
        dlu.register_algorithm("slip", **keywords)(lambda graph, pairs: answer)
        dlu.solve(GRAPH, [("a", "c")], "slip")


@pytest.mark.parametrize("name", ["g.gr", "g.csv.gz", "g.mtx"])
def test_a_written_graph_is_read_back_by_position(tmp_path, name):
    network = nx.DiGraph([("x", "y", {"weight": 0.1}), ("y", "z", {"weight": -2}), ("z", "x", {"weight": np.inf})])
    dlu.write_graph(network, str(tmp_path / name))
    assert dlu.read_graph(tmp_path / name).arcs == [(1, 2, 0.1), (2, 3, -2), (3, 1, np.inf)]
    with pytest.warns(UserWarning, match="no centroids"):
        dlu.write_graph(dlu.Graph.from_arcs([(1, 2, 1)], centroids=[1]), tmp_path / name)
