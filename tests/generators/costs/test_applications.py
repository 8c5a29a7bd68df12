"""Column generation and traffic assignment, against published optima and an arc formulation."""

import random
import sys

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog
from support import DATA, cases, needs_data, networkx_distances

import dlu
from dlu.model.pairs import Pairs
from generators import cost_sequence, load_dataset
from generators.costs import master


@pytest.fixture
def highspy():
    return pytest.importorskip("highspy", reason="the extra 'flows' is not installed")


def lower_bound(graph, pairs, lengths):
    """What the prices in these lengths prove, without any linear program."""
    priced = np.flatnonzero(lengths > graph.weights)
    distances = networkx_distances(graph.with_weights(lengths), pairs)
    return pairs.demand @ distances - (lengths[priced] - graph.weights[priced]) @ graph.columns["capacity"][priced]


def optimum_by_arcs(graph, pairs):
    """With a variable per commodity and arc; None if the demand cannot be met."""
    q, arcs = len(pairs), np.arange(graph.m)
    incidence = np.zeros((graph.n, graph.m))
    np.add.at(incidence, (graph.tails, arcs), 1)
    np.add.at(incidence, (graph.heads, arcs), -1)
    supply = np.zeros((q, graph.n))
    for row, (source, target), demand in zip(supply, pairs, pairs.demand, strict=True):
        row[source] += demand
        row[target] -= demand
    is_open = np.isfinite(graph.weights)
    return linprog(
        np.tile(np.where(is_open, graph.weights, 0), q),
        A_ub=sparse.hstack([sparse.eye_array(graph.m)] * q),
        b_ub=np.where(is_open, np.minimum(graph.columns["capacity"], 1e6), 0),
        A_eq=sparse.block_diag([incidence] * q),
        b_eq=supply.ravel(),
    ).fun


@needs_data
@pytest.mark.parametrize("name", ["planar30", "planar50", "grid1", "grid2", "grid3", "grid4"])
def test_the_last_prices_bound_the_published_optimum(name, highspy):
    graph, pairs = dlu.read_graph(DATA / name), dlu.read_pairs(DATA / name)
    first, *_, last = cost_sequence("column-generation", graph, pairs=pairs)
    assert first.tolist() == graph.weights.tolist()
    assert (last >= first).all()
    assert lower_bound(graph, pairs, last) == pytest.approx(cases("multicommodity")[name]["optimum"], rel=1e-8)


@needs_data
def test_no_arc_changes_by_rounding_alone(highspy):
    graph, pairs = dlu.read_graph(DATA / "planar100"), dlu.read_pairs(DATA / "planar100")
    rounds = np.array(list(cost_sequence("column-generation", graph, pairs=pairs)))
    changes = np.abs(np.diff(rounds, axis=0)) / rounds[1:]
    assert changes[changes > 0].min() > 1e-10


@pytest.mark.parametrize("seed", range(40))
def test_column_generation_agrees_with_the_arc_formulation(seed, highspy, monkeypatch):
    """With parallel, closed, free and unlimited arcs, and pairs that repeat, stay put or send nothing."""
    monkeypatch.setattr(master, "_MANY_PATHS", 3 if seed % 2 else 500)
    rng = random.Random(seed)
    tails, heads = ([rng.randrange(6) for _ in range(30)] for _ in range(2))
    costs = rng.choices([0, 1, 2.5, 9, np.inf], k=30)
    capacity = np.array(rng.choices([0, 1, 2, 3.5, np.inf], k=30))
    graph = dlu.Graph(range(6), tails, heads, costs, columns={"capacity": capacity})
    pairs = Pairs(rng.choices(range(6), k=6), rng.choices(range(6), k=6), np.array(rng.choices([0, 1, 2], k=6)))
    optimum = optimum_by_arcs(graph, pairs)
    if optimum is None:
        with pytest.raises(dlu.NotApplicableError, match="the demand cannot be met"):
            list(cost_sequence("column-generation", graph, pairs=pairs))
    else:
        *_, last = cost_sequence("column-generation", graph, pairs=pairs)
        assert lower_bound(graph, pairs[pairs.demand > 0], last) == pytest.approx(optimum, abs=1e-7)


def two_ways(direct, detour):
    return dlu.Graph("st", [0, 0], [1, 1], [1, 5], columns={"capacity": np.array([direct, detour])})


def test_the_options_of_column_generation(highspy):
    def rounds(**options):
        sequence = cost_sequence("column-generation", two_ways(2, 2), pairs=[("s", "t")], **options)
        return [lengths.tolist() for lengths in sequence]

    assert rounds() == [[1, 5]]
    assert rounds(demand_factor=3)[-1] == [5, 5]
    assert rounds(demand_factor=3, rounds=2) == rounds(demand_factor=3)[:-1]
    with pytest.raises(dlu.NotApplicableError, match=r"cannot be met: the capacities carry at most 80(\.\d)?% of it"):
        rounds(demand_factor=5)


def test_a_demand_that_is_dearer_than_all_arcs_together_is_still_met(highspy):
    """The long commodity fits only if each of four others gives way to it, by the same dear detour."""
    chain = [(node, node + 1, 1, 1) for node in range(4)]
    detours = [(10 + node, 30, 0, 1) for node in range(4)] + [(31, 20 + node, 0, 1) for node in range(4)]
    ramps = [(10 + node, node, 0, 1) for node in range(4)] + [(node + 1, 20 + node, 0, 1) for node in range(4)]
    tails, heads, costs, capacity = zip(*chain, *detours, *ramps, (30, 31, 100, 9), strict=True)
    graph = dlu.Graph(range(32), tails, heads, costs, columns={"capacity": np.array(capacity)})
    pairs = Pairs([0, 10, 11, 12, 13], [4, 20, 21, 22, 23], np.ones(5))
    *_, last = cost_sequence("column-generation", graph, pairs=pairs)
    assert lower_bound(graph, pairs, last) == pytest.approx(404)


def test_what_an_application_lacks_is_named(highspy, monkeypatch):
    with pytest.raises(dlu.InputError, match="give it pairs="):
        cost_sequence("column-generation", two_ways(1, 1))
    with pytest.raises(dlu.NotApplicableError, match=r"column 'free_flow_time' .*it has: capacity"):
        cost_sequence("assignment", two_ways(1, 1), pairs=[("s", "t")])
    with pytest.raises(dlu.NotApplicableError, match="no path leads from 't' to 's'"):
        list(cost_sequence("column-generation", two_ways(1, 1), pairs=[("t", "s")]))
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(dlu.InputError, match="the extra 'flows'"):
        cost_sequence("column-generation", two_ways(1, 1), pairs=[("s", "t")])


def test_assignment_makes_two_routes_equally_slow():
    columns = {"free_flow_time": [1, 2, 1], "capacity": [1, 2, 0], "b": [1, 1, 0], "power": [1, 1, 4]}
    columns = {name: np.array(values) for name, values in columns.items()}
    graph = dlu.Graph("st", [0, 0, 0], [1, 1, 1], [1, 2, np.inf], columns=columns)
    rounds = list(cost_sequence("assignment", graph, pairs=Pairs(["s"], ["t"], np.array([5.0])), rounds=4))
    np.testing.assert_allclose(rounds, [[1, 2, np.inf], [6, 2, np.inf], [4, 4, np.inf], [4, 4, np.inf]])


@needs_data
def test_assignment_approaches_the_published_flows_of_sioux_falls(monkeypatch):
    monkeypatch.setenv("DLU_DATA_DIR", str(DATA))
    graph, trips, _ = load_dataset("sioux-falls", quiet=True, flows=True)
    times = np.array(list(cost_sequence("assignment", graph, pairs=trips, rounds=1000)))
    free, capacity, b, power, published = (
        graph.columns[name] for name in ("free_flow_time", "capacity", "b", "power", "volume")
    )
    flows = capacity * ((times / free - 1) / b) ** (1 / power)
    errors = np.abs(flows - published).sum(axis=1) / published.sum()
    assert errors[9] > errors[99] > errors[999]
    assert errors[999] < 0.002
