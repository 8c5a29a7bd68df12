"""Loads, and the paths of tables."""

import random
from importlib.util import find_spec

import numpy as np
import pytest
from support import DATA, assert_paths_are_shortest, needs_data, networkx_distances, random_graph, random_pairs

import dlu
from dlu.algorithms.tuned.sparse import batches, by_labels, by_table, solver
from dlu.algorithms.tuned.sparse.paths import cut_cycles
from dlu.structure.fill import DOWN, UP
from generators import generate, load_dataset, make_pairs


def instances(count):
    for seed in range(count):
        rng, directed = random.Random(seed), seed % 5 > 0
        kinds = {"negative": directed and seed % 3 == 0, "fractional": seed % 2, "centroids": seed % 4 == 0}
        graph = random_graph(rng, directed=directed, largest=40, **kinds)
        pairs = random_pairs(rng, graph)
        yield graph, pairs, np.array([rng.choice([0, 1, 2.5, 7]) for _ in pairs])


def assert_carry_the_demand(graph, pairs, demand, result):
    distances, loads = np.array(networkx_distances(graph, pairs)), result.loads
    reachable, used = distances < np.inf, loads > 0
    assert loads.shape == (graph.m,)
    assert loads.min(initial=0) >= 0
    assert loads[used] @ graph.weights[used] == pytest.approx(demand[reachable] @ distances[reachable], abs=1e-5)
    if graph.directed:
        surplus = np.bincount(graph.tails, loads, graph.n) - np.bincount(graph.heads, loads, graph.n)
        for (s, t), amount in zip(pairs, demand * reachable, strict=True):
            surplus = surplus + amount * (np.equal(graph.nodes, t) * 1.0 - np.equal(graph.nodes, s))
        assert not surplus.any()


@pytest.mark.parametrize("algorithm", ["dlu2", "dlu-dense", "johnson", "pape", "auto"])
def test_every_kind_of_algorithm_gives_loads(algorithm):
    for graph, pairs, demand in instances(40):
        result = dlu.solve(graph, pairs, algorithm, demand=demand)
        assert_carry_the_demand(graph, pairs, demand, result)
        assert result.paths is None


@pytest.mark.slow
@pytest.mark.parametrize("direction", [None, UP, DOWN])
def test_the_sparse_solvers_loads_are_those_of_its_simple_paths(direction, monkeypatch):
    monkeypatch.setattr(solver, "direction_for", lambda work: direction)
    monkeypatch.setattr(by_table, "FEWEST_PAIRS_FOR_TREES", 8)
    for graph, pairs, demand in instances(120):
        plan = dlu.Plan(graph, pairs, random.Random(graph.m).choice(["random", "markowitz"]))
        result, traced = plan.solve(demand=demand), plan.solve(paths=True, demand=demand)
        assert_carry_the_demand(graph, pairs, demand, result)
        assert_paths_are_shortest(graph, pairs, traced)
        flat = traced.flat_paths
        summed = np.bincount(flat.arcs, np.repeat(demand, np.diff(flat.offsets)), graph.m)
        assert result.loads.tolist() == traced.loads.tolist() == summed.tolist()


def test_unique_paths_give_the_same_loads_whatever_the_method_or_the_threads():
    graph = generate("grid", rows=24, min_weight=0.5)
    demand = np.random.default_rng(0).random(graph.n * (graph.n - 1))
    one, three = (dlu.Plan(graph, "all", threads=threads).solve(demand=demand).loads for threads in (1, 3))
    assert one.tolist() == three.tolist()
    assert one == pytest.approx(dlu.solve(graph, "all", "dijkstra", demand=demand).loads)


def zero_cycle_grid(seed, lengths):
    """A third of its streets have length zero both ways, and the others tie but for rounding."""
    grid, rng = generate("grid", rows=14, directed=False), np.random.default_rng(seed)
    weights = np.where(rng.random(grid.m) < 1 / 3, 0.0, rng.choice(lengths, grid.m))
    arcs = [(s, t, length) for (s, t, _), length in zip(grid.arcs, weights, strict=True)]
    return dlu.Graph.from_arcs([*arcs, *((t, s, length) for s, t, length in arcs)], grid.nodes)


TIED_LENGTHS = {"whole": [1, 2, 3], "tenths": [0.1, 0.2, 0.3, 0.7], "doubtful": [0.1, 0.1 + 1e-14, 0.3]}


@pytest.mark.parametrize("kind", TIED_LENGTHS)
def test_each_scattered_pair_loads_one_simple_shortest_path(kind, monkeypatch):
    """Pair i has the demand 2^i, so the bits of an arc's load name the pairs that use it."""
    cuts = []
    monkeypatch.setattr(by_labels, "cut_cycles", lambda *arguments: cuts.append(cut_cycles(*arguments)))
    monkeypatch.setattr(solver, "direction_for", lambda work: None)
    for seed in range(12):
        graph = zero_cycle_grid(seed, TIED_LENGTHS[kind])
        pairs = list(make_pairs("random", graph, seed, count=50))
        plan = dlu.Plan(graph, pairs, "random" if seed % 2 else "auto")
        loaded, traced = plan.solve(demand=2.0 ** np.arange(50)), plan.solve(paths=True)
        assert_paths_are_shortest(graph, pairs, traced)
        assert loaded.distances.tolist() == plan.solve().distances.tolist()
        for index, arcs in enumerate(traced.arc_paths):
            assert np.flatnonzero(loaded.loads.astype(np.int64) >> index & 1).tolist() == sorted(arcs)
    assert bool(cuts) == (kind == "doubtful"), "only a doubt may cost the tracing of every path"


def test_scattered_loads_depend_on_neither_threads_nor_batches(monkeypatch):
    graph = zero_cycle_grid(0, TIED_LENGTHS["tenths"])
    pairs = list(make_pairs("random", graph, count=5000))
    demand = np.random.default_rng(0).random(len(pairs))
    monkeypatch.setattr(solver, "direction_for", lambda work: None)
    one, three = (dlu.Plan(graph, pairs, threads=threads).solve(demand=demand).loads for threads in (1, 3))
    assert one.tolist() == three.tolist()
    monkeypatch.setattr(batches, "LABEL_CELLS", 1)
    assert dlu.Plan(graph, pairs).solve(demand=demand).loads == pytest.approx(one, rel=1e-12)


def test_a_huge_length_beside_small_ones_misleads_no_pair():
    grid = generate("grid", rows=8, min_weight=0, max_weight=2)
    graph = dlu.Graph.from_arcs([*grid.arcs, (1, 99, 1e14)])
    pairs = [(s, t) for s in graph.nodes for t in graph.nodes]
    demand = np.array([float(t != 99) for _, t in pairs])
    assert_carry_the_demand(graph, pairs, demand, dlu.Plan(graph, pairs).solve(demand=demand))


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("ordering", ["auto", "od-raising"])
def test_no_load_circles_a_connector_of_chicago_sketch(ordering, monkeypatch):
    monkeypatch.setenv("DLU_DATA_DIR", str(DATA))
    graph, trips, _ = load_dataset("chicago-sketch")
    loads, moving = dlu.Plan(graph, trips, ordering).solve(demand=trips.demand).loads, [s != t for s, t in trips]
    starting = np.bincount([s - 1 for s, _ in trips], trips.demand * moving, len(graph.zones))
    assert np.bincount(graph.tails, loads)[: len(graph.zones)] == pytest.approx(starting)
    assert graph.columns["capacity"].shape == (graph.m,)
    assert graph.columns["free_flow_time"].tolist() == graph.weights.tolist()


@pytest.mark.parametrize(
    ("demand", "message"), [([1], "expected 2 demands"), ([1, np.nan], "pair 2 is nan"), ("ab", "numbers")]
)
def test_bad_demand(demand, message):
    with pytest.raises(dlu.InputError, match=message):
        dlu.solve(generate("grid", rows=2), [(1, 2), (2, 3)], demand=demand)


def test_zones_the_matrix_and_other_pairs():
    graph = dlu.Graph([1, 2, 3], [0, 1, 2], [2, 2, 1], [4, 5, 6], zones=[1, 2])
    plan = dlu.Plan(graph, "zones")
    assert plan.solve().to_matrix().to_dict("index") == {1: {1: 0, 2: 10}, 2: {1: np.inf, 2: 0}}
    other = plan.with_pairs([(3, 2), (1, 3)])
    assert other.solve().to_matrix().fillna(-1).to_dict("index") == {1: {2: -1, 3: 4}, 3: {2: 6, 3: 0}}
    assert other._prepared.problem.analysis["pattern"] is plan._prepared.problem.analysis["pattern"]
    with pytest.raises(dlu.InputError, match="no zones"):
        dlu.Plan(generate("grid", rows=2), "zones")


@pytest.mark.skipif(not find_spec("aequilibrae"), reason="the aequilibrae extra is not installed")
@needs_data
@pytest.mark.parametrize("pattern", ["zones", "random"])
def test_aequilibrae_agrees(pattern, monkeypatch):
    monkeypatch.setenv("DLU_DATA_DIR", str(DATA))
    graph = load_dataset("anaheim").graph
    graph = graph.with_weights(graph.weights + np.random.default_rng(0).random(graph.m))
    pairs = make_pairs(pattern, graph)
    ours, theirs = (dlu.solve(graph, pairs, name, demand=np.ones(len(pairs))) for name in ("dlu-sparse", "aequilibrae"))
    assert theirs.distances == pytest.approx(ours.distances)
    assert theirs.loads == pytest.approx(ours.loads)


@pytest.mark.skipif(not find_spec("aequilibrae"), reason="the aequilibrae extra is not installed")
def test_aequilibrae_takes_pairs_whose_ends_have_no_arcs():
    graph = dlu.Graph.from_arcs([(1, 2, 1), (2, 3, 1), (6, 7, 1), (7, 6, 1)], nodes=range(1, 8))
    result = dlu.solve(graph, [(1, 3), (1, 5), (4, 5), (1, 6)], "aequilibrae", demand=[2, 3, 4, 5])
    assert (result.distances.tolist(), result.loads.tolist()) == ([2, np.inf, np.inf, np.inf], [2, 2, 0, 0])
    arcs = [(0, 2, 0), (3, 2, 1), (2, 4, 1), (4, 2, 1), (0, 3, 7), (3, 1, 0), (3, 0, 0)]  # 2 leads nowhere
    assert dlu.solve(dlu.Graph.from_arcs(arcs), [(0, 1)], "aequilibrae").distances.tolist() == [7]
    for graph, pairs, demand in instances(30):
        if graph.weights.min(initial=0) >= 0:
            assert_carry_the_demand(graph, pairs, demand, dlu.solve(graph, pairs, "aequilibrae", demand=demand))


@pytest.mark.skipif(not find_spec("aequilibrae"), reason="the aequilibrae extra is not installed")
def test_aequilibrae_takes_new_lengths_in_each_solve():
    rng = np.random.default_rng(0)
    for graph, pairs, demand in instances(30):
        plan = dlu.Plan(graph, pairs, algorithm="aequilibrae")
        for _ in range(2):
            changed = graph.with_weights(rng.integers(1, 100, graph.m))
            assert_carry_the_demand(changed, pairs, demand, plan.solve(changed.weights, demand=demand))


@pytest.mark.skipif(not find_spec("aequilibrae"), reason="the aequilibrae extra is not installed")
def test_aequilibrae_takes_new_demand_in_each_solve_and_negative_demand_too():
    plan = dlu.Plan(dlu.Graph.from_arcs([(1, 2, 1), (2, 3, 1)]), [(1, 2), (1, 3)], algorithm="aequilibrae")
    assert plan.solve(demand=[5, 2]).loads.tolist() == [7, 2]
    assert plan.solve(demand=[5, -2]).loads.tolist() == [3, -2]
