"""The three figures of an elimination, against `dlu.steps`."""

import networkx as nx
import numpy as np
import pytest

import dlu
import experiments
from dlu.model.request import Request
from dlu.solving.stages import Method
from experiments import figures
from experiments.runner.instance.sketches import elimination, network
from experiments.runner.instance.sketches.subject import Subject, unpacked
from experiments.store.columns import to_frame
from generators import generate, make_pairs


def sketch(make, graph, ordering, pairs=()):
    method, request = Method("dlu2", ordering), Request(graph, list(pairs))
    text = make(Subject(method, request, method.order(request)))
    return unpacked(text) if text else None


@pytest.mark.slow
def test_explain_draws_the_steps_of_each_ordering():
    graph = generate("geometric", n=40)
    pairs = make_pairs("random", graph, count=3)
    sheet = experiments.explain(graph, pairs, {"mine": graph.nodes[::-1], "theirs": "amd"}, "dlu1")
    steps = dlu.steps(graph, pairs, "dlu1", graph.nodes[::-1])
    curve = sheet.data.query("series == 'mine' and quantity == 'comparisons'")
    assert curve["total"].tolist() == steps["comparisons"].cumsum().tolist()
    assert curve["is_end"].tolist() == steps["node"].isin(np.ravel(pairs)).tolist()
    tree = sheet.data.query("figure == 'elimination-tree' and panel == 'mine'")
    assert tree["comparisons"].tolist() == steps["comparisons"].tolist()
    nodes = sheet.data.query("figure == 'network' and panel == 'mine'")
    assert nodes["rank"].tolist() == list(range(39, -1, -1))
    assert nodes[["x", "y"]].to_numpy() == pytest.approx(graph.coordinates, abs=0.1)


def test_the_tree_has_the_depths_and_sizes_of_networkx():
    graph = generate("random", n=50, degree=1, connected=False)
    tree = sketch(elimination.sketch_tree, graph, "amd")
    oracle = nx.DiGraph((above, rank) for rank, above in enumerate(dlu.factor(graph, "amd").parent))
    assert tree["depth"].tolist() == [len(nx.ancestors(oracle, rank)) - 1 for rank in range(50)]
    assert tree["size"].tolist() == [len(nx.descendants(oracle, rank)) + 1 for rank in range(50)]


@pytest.mark.parametrize(("work", "has_total"), [({}, True), ({"paths": True}, False), ({"loads": True}, False)])
def test_a_tree_is_not_titled_with_a_count_that_includes_paths(work, has_total):
    method, request = Method("dlu2"), Request(generate("grid", rows=2), "all")
    tree = elimination.sketch_tree(Subject(method, request, method.order(request)))
    row = {"instance": "i", "status": "ok", "algorithm": "dlu2", "ordering": "natural", "q": 12, "comparisons": 99}
    sheet = figures.elimination_tree(to_frame([row | {"paths": False, "sketch_tree": tree} | work]))
    assert ("99 comparisons" in sheet.axes[0].get_title()) == has_total


def test_the_sketches_of_a_large_graph_are_small_and_keep_its_totals():
    graph = generate("grid", rows=250)
    pairs = make_pairs("random", graph, count=2000)
    steps = sketch(elimination.sketch_steps, graph, "natural", pairs)
    assert len(steps["rank"]) <= 2000
    assert steps["comparisons"][-1] == dlu.count(graph, pairs)["comparisons"]
    tree = sketch(elimination.sketch_tree, graph, "natural")
    assert len(tree["rank"]) < 20_000
    assert tree["parent"].tolist() == [*range(1, len(tree["rank"])), -1]
    nodes = sketch(network.sketch, graph, "natural")
    assert len(nodes["rank"]) == 200 * 200
    assert nodes["rank"].max() == graph.n - 1


def test_a_layout_keeps_neighbours_close_up_to_its_limit(monkeypatch):
    graph = dlu.Graph.from_networkx(nx.grid_2d_graph(12, 12), weight=None)
    found = sketch(network.sketch, graph, "natural")
    points = found["step"] * found["points"].T
    assert np.linalg.norm(points[graph.tails] - points[graph.heads], axis=1).max() < np.ptp(points) / 6
    monkeypatch.setattr(network, "MOST_NODES", 100)
    assert sketch(network.sketch, graph, "natural") is None


@pytest.mark.slow
def test_a_graph_from_python_keeps_its_coordinates_and_a_solver_without_steps_is_not_run_again(tmp_path, capsys):
    config = {"graphs": generate("grid", rows=3), "algorithms": "dlu-sparse", "orderings": "amd", "repeats": 1}
    for _ in range(2):
        frame = experiments.run(config | {"figures": ["elimination", "network"], "tables": []}, tmp_path)
    said = capsys.readouterr().err
    assert said.count("it needs dlu1, dlu2 or carre") == 1
    assert said.count("running") == 1
    assert "layout" not in figures.network(frame).caption
