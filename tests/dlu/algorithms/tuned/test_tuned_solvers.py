"""Plan, dlu-sparse, dlu-dense and auto beyond what every algorithm must do."""

import pickle
import random

import numpy as np
import pytest
from scipy.sparse import csgraph, csr_array
from support import assert_paths_are_shortest, complete, networkx_distances, random_graph, random_pairs

import dlu
from dlu.algorithms.tuned.sparse import batches
from dlu.base import limits
from generators import generate, make_pairs

TUNED = ["dlu-sparse", "dlu-dense"]
SHAPES = {
    "matching": {"pattern": "matching"},
    "all": {"pattern": "all"},
    "rows": {"pattern": "block", "sources": 20, "targets": 150},
    "columns": {"pattern": "block", "sources": 150, "targets": 20},
    "one": {"pattern": "random", "count": 1},
}


def scipy_distances(graph, pairs, weights):
    table = csgraph.johnson(csr_array((weights, (graph.tails, graph.heads)), shape=(graph.n, graph.n)))
    return [table[s - 1, t - 1] for s, t in pairs]


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", TUNED)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    "family", [{"family": "grid", "rows": 15}, {"family": "random", "n": 230, "degree": 2, "connected": False}]
)
def test_every_schedule_agrees_with_scipy_on_any_number_of_threads(algorithm, shape, family):
    graph = generate(**family, min_weight=0.5, max_weight=9.5, potential=20)
    pairs = list(make_pairs(graph=graph, **SHAPES[shape]))
    one, three = (dlu.Plan(graph, pairs, threads=threads, algorithm=algorithm) for threads in (1, 3))
    for paths in (False, True):
        first, second = (plan.solve(paths=paths, count=not paths) for plan in (one, three))
        np.testing.assert_allclose(first.distances, scipy_distances(graph, pairs, graph.weights), atol=1e-9)
        assert first.distances.tobytes() == second.distances.tobytes()
        assert (first.counts, first.arc_paths) == (second.counts, second.arc_paths)
    assert_paths_are_shortest(graph, pairs, first)


def test_pairs_are_batched_when_their_labels_exceed_the_budget(monkeypatch):
    graph = generate("grid", rows=12)
    pairs = list(make_pairs("random", graph, count=300))
    whole = dlu.Plan(graph, pairs).solve(paths=True)
    monkeypatch.setattr(batches, "LABEL_CELLS", 1)
    plan = dlu.Plan(graph, pairs)
    assert len(plan._prepared._solver._solve.__self__._batches) > 3
    assert plan.solve(paths=True).paths == whole.paths


def test_a_plan_follows_new_lengths_and_never_changes_an_old_result():
    graph, rng = generate("grid", rows=9), np.random.default_rng(0)
    pairs = list(make_pairs("random", graph, count=50))
    plan, weights, results, expected = dlu.Plan(graph, pairs), np.empty(graph.m), [], []
    for _ in range(4):
        weights[:] = np.where(rng.random(graph.m) < 0.2, np.inf, rng.integers(1, 9, graph.m))
        results.append((plan.solve(weights, paths=True), graph.with_weights(weights)))
        expected.append(scipy_distances(graph, pairs, weights.copy()))
    for (result, then), distances in zip(results, expected, strict=True):
        assert result.distances.tolist() == distances
        assert_paths_are_shortest(then, pairs, result)


@pytest.mark.parametrize("algorithm", [*TUNED, "auto", "dlu2", "johnson"])
def test_a_plan_survives_pickling_and_a_solve_that_raises(algorithm):
    graph = generate("grid", rows=11)
    plan = dlu.Plan(graph, "all", threads=2, algorithm=algorithm)
    before = plan.solve().distances
    with pytest.raises(dlu.NegativeCycleError) as raised:
        plan.solve(-graph.weights)
    assert pickle.loads(pickle.dumps(raised.value)).cycle == raised.value.cycle
    for bad, message in ((graph.weights[1:], "one per arc"), (graph.weights * np.nan, r"arc 1 \(1 -> 2\)")):
        with pytest.raises(dlu.InputError, match=message):
            plan.solve(bad)
    for survivor in (plan, pickle.loads(pickle.dumps(plan))):
        assert np.array_equal(survivor.solve().distances, before)


def test_arc_paths_name_the_shortest_parallel_arc_of_each_solve():
    plan = dlu.Plan(dlu.Graph.from_arcs([("a", "b", 1), ("b", "c", 1), ("a", "b", 1)]), [("a", "c"), ("c", "a")])
    assert plan.solve([5, 1, 2], paths=True).arc_paths == [[2, 1], None]
    flat = plan.solve([1, 1, 2], paths=True).flat_paths
    assert [column.tolist() for column in flat] == [[0, 2, 2], [0, 1], [1, 2]]


def test_sparse_counts_are_those_of_dlu2_where_the_structure_is_symmetric():
    graph = generate("grid", rows=13)
    pairs, order = make_pairs("random", graph, count=40), dlu.order(graph, "amd")
    printed, tuned = (dlu.solve(graph, pairs, name, order, count=True).counts for name in ("dlu2", "dlu-sparse"))
    for name in ("comparisons_g_lu", "comparisons_acyclic_l", "comparisons_acyclic_u", "fill_ins"):
        assert tuned[name] == printed[name] > 0
    assert 0 < tuned["comparisons_min_add"] < printed["comparisons_min_add"]


def test_sparse_fill_is_that_of_dlu2_on_any_digraph():
    for seed in range(60):
        rng = random.Random(seed)
        graph = random_graph(rng, centroids=seed % 2, largest=25)
        pairs, order = random_pairs(rng, graph), rng.sample(graph.nodes, graph.n)
        printed, tuned = (dlu.solve(graph, pairs, name, order, count=True).counts for name in ("dlu2", "dlu-sparse"))
        assert tuned["fill_ins"] == printed["fill_ins"]


@pytest.mark.parametrize(("pairs", "printed"), [("all", "carre"), ([(1, 8), (20, 3), (29, 28)], "dlu2")])
def test_sparse_counts_on_a_complete_graph_are_the_printed_ones(pairs, printed):
    counts = [dlu.solve(complete(30), pairs, name, "natural", count=True).counts for name in (printed, "dlu-sparse")]
    assert counts[0]["comparisons"] == counts[1]["comparisons"]


def test_dense_counts_approach_the_chapters_shares_and_skip_unneeded_sweeps():
    n = 480
    graph = generate("complete", n=n)
    shares = {
        name: dlu.solve(graph, make_pairs(graph=graph, **SHAPES[name]), "dlu-dense", count=True).counts["comparisons"]
        / n**3
        for name in ("all", "matching", "one")
    }
    assert 1 < shares["all"] < 1.2
    assert 2 / 3 < shares["matching"] < 0.85
    assert 1 / 3 < shares["one"] < 0.4


def test_dense_counts_on_one_tile_are_two_closures():
    assert dlu.solve(complete(10), "all", "dlu-dense", count=True).counts["comparisons"] == 2 * 10 * 9 * 8


def test_what_will_not_fit_is_refused_and_auto_finds_another_way(monkeypatch):
    monkeypatch.setattr(limits, "available_memory", lambda: 2**26)
    graph = generate("random", n=9000, degree=6)
    pairs = make_pairs("random", graph, count=50)
    for algorithm in ("dlu1", "dlu2", "carre", "floyd-warshall", "scipy-floyd-warshall", *TUNED):
        with pytest.raises(dlu.NotApplicableError, match=r"GiB.*use .*johnson"):
            dlu.solve(graph, pairs, algorithm)
    plan = dlu.Plan(graph, pairs, algorithm="auto", rounds=10**9)
    assert plan._prepared.chosen not in TUNED


def test_a_factor_too_large_to_number_is_refused_with_that_limit():
    star = dlu.Graph(range(50_000), np.zeros(49_999, int), np.arange(1, 50_000), np.ones(49_999), directed=False)
    with pytest.raises(dlu.NotApplicableError, match="2,499,950,000 arcs after fill-in, is past its limit of 2,147,"):
        dlu.Plan(star, [(1, 2)], "natural")


@pytest.mark.parametrize("longest", [2**19, 2**22, 2**24 + 1])
def test_whole_lengths_stay_exact_past_single_precision(longest):
    graph = generate("grid", rows=20, min_weight=longest // 2, max_weight=longest)
    pairs = make_pairs("random", graph, count=30)
    result = dlu.Plan(graph, pairs).solve(paths=True)
    assert result.distances.tolist() == networkx_distances(graph, pairs)
    assert_paths_are_shortest(graph, pairs, result)
