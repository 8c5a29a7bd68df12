"""Sequences that vary a graph's own lengths, and those of a user's function."""

import hashlib
import random

import networkx as nx
import numpy as np
import pytest
from support import random_graph

import dlu
from generators import cost_sequence, generate, register_costs
from generators.costs.varied import unrelated_lengths

TOLLED = dlu.Graph("abc", [0, 1, 0], [1, 2, 2], [4, np.inf, 8], columns={"toll": np.array([1.5, 2, 0])})


@pytest.mark.parametrize("kind", ["random", "perturb", "parametric"])
def test_cost_sequences_vary_without_negative_cycles(kind):
    graph = generate("grid", rows=5, potential=9000)
    rounds = list(cost_sequence(kind, graph, rounds=6))
    assert len({weights.tobytes() for weights in rounds}) == 6
    assert np.array_equal(rounds, list(cost_sequence(kind, graph, rounds=6)))
    for weights in rounds:
        assert weights.min() < 0
        assert (weights % 1 == 0).all()
        assert not nx.negative_edge_cycle(graph.with_weights(weights).to_networkx())


def test_perturb_stays_near_and_parametric_is_linear():
    graph = generate("grid", rows=5, min_weight=0.5)
    assert np.abs(np.array(list(cost_sequence("perturb", graph, spread=0.1))) / graph.weights - 1).max() <= 0.1
    first, middle, last = cost_sequence("parametric", graph, rounds=3)
    np.testing.assert_allclose([first, 2 * middle], [graph.weights, first + last])


@pytest.mark.parametrize(
    ("kind", "digest"), [("random", "60fbb800d16d"), ("perturb", "22327d9e62ad"), ("parametric", "cda603fde377")]
)
def test_a_seed_keeps_the_lengths_of_earlier_releases(kind, digest):
    graphs = [generate("grid", 1, rows=5, **options) for options in ({}, {"min_weight": 0.5}, {"potential": 9000})]
    rounds = np.array([list(cost_sequence(kind, graph, 7, rounds=4)) for graph in graphs])
    assert hashlib.sha256(rounds.astype("<f8").tobytes()).hexdigest()[:12] == digest


@pytest.mark.parametrize("share", ["5%", 0.05])
@pytest.mark.parametrize("potential", [0, 9000])
def test_with_a_share_only_so_many_arcs_differ_from_the_graphs_own(share, potential):
    graph = generate("grid", rows=10, min_weight=0.5, potential=potential)
    differ = np.array(list(cost_sequence("perturb", graph, share=share))) != graph.weights
    assert differ.sum(axis=1).max() == 18  # of 360
    assert differ.any(axis=0).sum() > 50


@pytest.mark.parametrize("share", ["0%", "101%", 5, "five"])
def test_a_share_beyond_its_range_is_refused(share):
    with pytest.raises(dlu.InputError, match="share should"):
        cost_sequence("perturb", TOLLED, share=share)


def test_parametric_goes_to_a_column_and_keeps_closed_arcs():
    rounds = cost_sequence("parametric", TOLLED, to="toll", rounds=3)
    assert np.array(list(rounds)).tolist() == [[4, np.inf, 8], [2.75, np.inf, 4], [1.5, np.inf, 0]]
    with pytest.raises(dlu.InputError, match="did you mean 'toll'"):
        cost_sequence("parametric", TOLLED, to="tol")
    with pytest.raises(dlu.InputError, match=r"arc 1 \('a' -> 'b'\) has nan in the column 'toll'"):
        cost_sequence("parametric", dlu.Graph("ab", [0], [1], [1], columns={"toll": np.array([np.nan])}), to="toll")


def test_a_function_gets_the_pairs_and_the_seed_and_may_reuse_its_array():
    @register_costs
    def mine(graph, pairs, *, seed: int, report: int = 2):
        lengths = np.zeros(graph.m)
        for _ in range(report):
            lengths += seed + len(pairs)
            yield lengths

    assert np.array(list(cost_sequence("mine", TOLLED, 4, pairs=[("a", "c")]))).tolist() == [[5] * 3, [10] * 3]


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ([[1, 2, 3], [1, 2]], "round 2: 2 lengths for 3 arcs, so arc 3 has none"),
        ([[1, 2, 3], [1, np.nan, 3]], r"round 2: arc 2 \('b' -> 'c'\) has length nan"),
        ([[1, 2, "x"]], "round 1: lengths must be real numbers"),
        (np.ones((3, 5)), "transpose it"),
        (np.ones(3), r"not an array of shape \(3,\)"),
        ([], "there is no round"),
        (None, "a row per round"),
    ],
)
def test_a_faulty_round_is_named_with_its_function(returned, message):
    register_costs("mine")(lambda graph, pairs: returned)
    with pytest.raises(dlu.InputError, match=f"test_varied.py, line.*{message}"):
        list(cost_sequence("mine", TOLLED))


@pytest.mark.parametrize("seed", range(40))
def test_unrelated_lengths_differ_and_keep_what_a_solver_may_rely_on(seed):
    rng = random.Random(seed)
    graph = random_graph(rng, negative=seed % 2, centroids=seed % 3 == 0)
    graph = graph.with_weights(np.ones(graph.m)) if seed % 5 == 0 else graph
    lengths = next(unrelated_lengths(graph, seed))
    is_open = np.isfinite(graph.weights)
    assert np.array_equal(np.isfinite(lengths), is_open)
    assert 2 * np.count_nonzero(lengths != graph.weights) >= is_open.sum()
    assert np.array_equal(lengths, np.floor(lengths))
    assert lengths.min(initial=0) >= 0 or graph.weights.min() < 0
    assert not nx.negative_edge_cycle(graph.with_weights(np.where(is_open, lengths, 1e9)).to_networkx())
