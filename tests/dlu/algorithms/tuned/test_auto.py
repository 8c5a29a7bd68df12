"""What `auto` chooses, and that no choice can blow up."""

import pickle

import numpy as np
import pytest
from support import assert_paths_are_shortest, networkx_distances

import dlu
from generators import generate, make_pairs

BLOCK = {"pattern": "block", "sources": 30, "targets": 60}
BUCKETS = ("dijkstra-double-bucket", "dijkstra-radix")


def scattered(count):
    return {"pattern": "random", "count": count}


def splib(kind, n):
    return {"family": "splib", "kind": kind, "n": n}


@pytest.mark.parametrize(
    ("family", "pattern", "expected"),
    [
        ({"family": "grid", "rows": 60}, scattered(1), ["johnson"]),
        ({"family": "grid", "rows": 60}, scattered(3000), ["dlu-sparse"]),
        ({"family": "hub", "n": 2048, "hubs": 32}, scattered(2000), ["dlu-sparse"]),
        ({"family": "hub", "n": 6000, "hubs": 64}, scattered(700), ["dlu-sparse"]),
        ({"family": "hub", "n": 800, "hubs": 24, "links": 3}, BLOCK, ["two-queue"]),
        ({"family": "complete", "n": 200}, scattered(3000), ["dlu-dense"]),
        ({"family": "random", "n": 20_000, "degree": 4}, scattered(500), ["dijkstra-bidirectional"]),
        ({"family": "acyclic", "n": 900, "degree": 4, "min_weight": -9}, scattered(20), ["acyclic-scan"]),
        (splib("acyclic-positive", 2048), scattered(2000), ["acyclic-scan"]),
        (splib("grid-square", 4096), BLOCK, ["two-queue"]),
        (splib("random-sparse", 2048), BLOCK, BUCKETS),
        (splib("random-potential", 2048), BLOCK, BUCKETS),
        (splib("grid-hard-negative", 2048), scattered(2), ["gor1"]),
    ],
)
def test_it_chooses_by_the_shape_of_the_instance_and_reports_the_counts_of_its_choice(family, pattern, expected):
    graph = generate(**family)
    pairs = make_pairs(graph=graph, **pattern)
    result = dlu.solve(graph, pairs, count=True)
    assert result.chosen in expected
    options = {"reweight": True} if result.chosen.startswith("dijkstra") else {}
    by_name = dlu.solve(graph, pairs, result.chosen, count=True, **options)
    assert (result.counts, by_name.chosen) == (by_name.counts, None)
    assert np.array_equal(result.distances, dlu.solve(graph, pairs, "johnson").distances)
    assert pickle.loads(pickle.dumps(result)).chosen == result.chosen


def test_it_takes_lengths_that_its_choice_cannot_and_names_the_algorithm_that_answered():
    graph, shifted = (generate("random", n=3000, degree=4, potential=p) for p in (0, 5000))
    pairs = make_pairs("random", graph, count=100)
    plan = dlu.Plan(graph, pairs, algorithm="auto")
    result = plan.solve(shifted.weights)
    assert (plan.solve().chosen, result.chosen) == ("dijkstra-bidirectional", "johnson")
    assert np.array_equal(result.distances, dlu.solve(shifted, pairs, "bellman-ford").distances)


def test_reweighted_buckets_give_way_under_fractional_lengths():
    graph = generate(**splib("random-potential", 1024))
    pairs = list(make_pairs(graph=graph, **BLOCK))
    plan, halved = dlu.Plan(graph, pairs, algorithm="auto"), graph.with_weights(graph.weights / 2)
    result = plan.solve(halved.weights, paths=True)
    assert plan.solve().chosen in BUCKETS
    assert result.chosen == "johnson"
    assert (2 * result.distances).tolist() == plan.solve().distances.tolist()
    assert_paths_are_shortest(halved, pairs, result)


def test_two_queue_gives_way_under_lengths_that_are_hard_for_it():
    graph = generate("grid", rows=40)
    pairs = list(make_pairs("block", graph, sources=4, targets=100))
    plan = dlu.Plan(graph, pairs, algorithm="auto")
    # The one short way winds up and down the columns, against the order in which the queue meets them.
    (row, column), (next_row, next_column) = np.divmod(graph.tails, 40), np.divmod(graph.heads, 40)
    turns = (row == next_row) & (row == np.where(np.minimum(column, next_column) % 2, 0, 39))
    winding = np.where((column == next_column) | turns, 1.0, 1e4 * 1.3 ** (40 - np.minimum(column, next_column)) // 1)
    result = plan.solve(winding, count=True)
    assert (plan.solve().chosen, result.chosen) == ("two-queue", "johnson")
    assert result.distances.tolist() == networkx_distances(graph.with_weights(winding), pairs)
    assert result.counts == dlu.solve(graph.with_weights(winding), pairs, "johnson", count=True).counts


def test_threshold_is_taken_where_two_queue_scans_too_often_and_gives_way_in_turn():
    grid = generate("grid", rows=60)
    (row, column), (next_row, next_column) = np.divmod(grid.tails, 60), np.divmod(grid.heads, 60)
    on_fast_road = ((row == next_row) & (row % 12 == 0)) | ((column == next_column) & (column % 12 == 0))
    graph = grid.with_weights(np.where(on_fast_road, 1.0, grid.weights))
    pairs = list(make_pairs("block", graph, sources=60, targets=100))
    plan = dlu.Plan(graph, pairs, algorithm="auto")
    result = plan.solve(count=True)
    assert result.chosen == "threshold"
    assert result.distances.tolist() == networkx_distances(graph, pairs)
    assert result.counts == dlu.solve(graph, pairs, "threshold", count=True).counts
    turns = (row == next_row) & (row == np.where(np.minimum(column, next_column) % 2, 0, 59))
    winding = np.where((column == next_column) | turns, 1.0, 1e4 * 1.2 ** (60 - np.minimum(column, next_column)) // 1)
    result = plan.solve(winding)
    assert result.chosen == "johnson"
    assert result.distances.tolist() == networkx_distances(graph.with_weights(winding), pairs)


def test_potentials_that_are_hard_for_bellman_ford_are_found_by_gor1():
    graph = generate(**splib("grid-hard-negative", 4096))
    pairs = make_pairs("random", graph, count=8)
    ours, johnson = (dlu.solve(graph, pairs, name, count=True) for name in ("auto", "johnson"))
    assert ours.distances.tolist() == johnson.distances.tolist()
    assert ours.counts["scans"] < johnson.counts["scans"] / 5


@pytest.mark.parametrize("family", [{"family": "grid", "rows": 40}, {"family": "random", "n": 1500, "degree": 4}])
@pytest.mark.parametrize("pattern", [scattered(1), scattered(40), scattered(4000), BLOCK])
def test_a_negative_cycle_is_raised_whatever_the_choice(family, pattern):
    graph = generate(**family)
    u, v = graph.n + 1, graph.n + 2  # No root reaches them.
    graph = dlu.Graph.from_arcs([*graph.arcs, (u, v, 1), (v, u, -2), (u, 1, 1)])
    plan = dlu.Plan(graph, make_pairs(graph=generate(**family), **pattern), algorithm="auto")
    with pytest.raises(dlu.NegativeCycleError) as raised:
        plan.solve()
    assert sorted(raised.value.cycle) == [u, v]
