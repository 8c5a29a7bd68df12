"""Distances, paths and loads over lengths from 1e-15 to 1e15, with zeros and negatives, against exact fractions.

Set DLU_TRIALS for more trials than the quick share.
"""

import math
import os
import random
from fractions import Fraction
from functools import cache
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np
import pytest

import dlu
from dlu.algorithms import ALGORITHMS
from dlu.algorithms.tuned.sparse import by_table, solver
from dlu.structure.fill import DOWN, UP

TRIALS = int(os.environ.get("DLU_TRIALS", 0))
PRECISION = Fraction(1, 10**9)
MOST_PAIRS = 50  # Each pair's demand is one bit of a float, so that the loads tell every path.

METHODS = {
    "labels": ("dlu-sparse", None),
    "from sources": ("dlu-sparse", UP),
    "from targets": ("dlu-sparse", DOWN),
    **{
        name: (name, None)
        for name, entry in ALGORITHMS.items()
        if name not in ("dlu-sparse", "acyclic-scan", "aequilibrae", "routingkit")
        and name not in ("dijkstra-dial", "dijkstra-double-bucket", "dijkstra-radix")
    },
}


def random_lengths(rng):
    """A function that draws a length. They are of a few sizes or of all, and are whole or not."""
    exponents = rng.choice([range(-15, 16), rng.sample(range(-15, 16), rng.randint(1, 3))])
    share_of_zeros = rng.choice([0, 0.2, 0.6])
    mantissa = rng.choice([lambda: rng.uniform(1, 9), lambda: rng.randint(1, 3)])
    return lambda: 0.0 if rng.random() < share_of_zeros else min(mantissa() * 10.0 ** rng.choice(exponents), 1e15)


def rounded_up(value):
    return float(value) if Fraction(float(value)) >= value else math.nextafter(float(value), math.inf)


def random_arcs(rng, n):
    """Potentials make lengths negative, and leave many cycles of length zero, or within rounding of it."""
    draw = random_lengths(rng)
    share_shifted = rng.choice([0, 0, 0.2, 1])
    potential = [Fraction(draw() if rng.random() < share_shifted else 0) for _ in range(n)]
    ends = {tuple(rng.sample(range(n), 2)) for _ in range(rng.randint(n, 4 * n))}
    return [(s, t, rounded_up(Fraction(draw()) + potential[s] - potential[t])) for s, t in sorted(ends)]


class Trial(NamedTuple):
    graph: dlu.Graph
    pairs: list
    order: list
    exact: dict  # per reachable pair, its distance and the sum of the absolute lengths on its path


def exact_distances(n, arcs):
    best = {(s, t): (Fraction(length), abs(Fraction(length))) for s, t, length in arcs}
    for k in range(n):
        for s, t in [(s, t) for s in range(n) if (s, k) in best for t in range(n) if (k, t) in best and s != t]:
            through_k = best[s, k][0] + best[k, t][0], best[s, k][1] + best[k, t][1]
            best[s, t] = min(best.get((s, t), through_k), through_k)
    return best


@cache
def trial(seed):
    rng = random.Random(seed)
    n = rng.randint(3, 10)
    arcs = random_arcs(rng, n)
    everything = [(s, t) for s in range(n) for t in range(n) if s != t]
    pairs = rng.sample(everything, rng.randint(1, min(len(everything), MOST_PAIRS)))
    return Trial(dlu.Graph.from_arcs(arcs, range(n)), pairs, rng.sample(range(n), n), exact_distances(n, arcs))


def assert_shortest(case, pair, distance, arcs):
    """These arcs, in any order, are a simple path, and its length and the distance are right to nine digits.

    The digits are those of the sum of the absolute lengths on the path, or of the shortest arc if all are zero.
    """
    if pair not in case.exact:
        assert (distance, list(arcs or ())) == (math.inf, [])
        return
    graph = case.graph
    following = {graph.tails[arc]: graph.heads[arc] for arc in arcs}
    node = pair[0]
    for _ in arcs:
        node = following.pop(node)
    assert node == pair[1]
    assert len({pair[0], *graph.heads[arcs]}) == len(arcs) + 1

    lengths = [Fraction(length) for length in graph.weights[arcs]]
    exact, size = case.exact[pair]
    shortest_arc = np.abs(graph.weights[graph.weights != 0]).min(initial=1e15)
    allowed = PRECISION * max(size, sum(map(abs, lengths)), Fraction(shortest_arc))
    assert sum(lengths) - exact <= allowed
    assert abs(Fraction(distance) - exact) <= allowed


def assert_exact(case, algorithm):
    options = {"reweight": True} if ALGORITHMS[algorithm].traits.can_reweight else {}
    plan = dlu.Plan(case.graph, case.pairs, case.order, algorithm=algorithm, **options)
    traced = plan.solve(paths=True)
    loaded = plan.solve(demand=2.0 ** np.arange(len(case.pairs)))
    users = loaded.loads.astype(np.int64)
    for index, pair in enumerate(case.pairs):
        assert_shortest(case, pair, traced.distances[index], traced.arc_paths[index])
        assert_shortest(case, pair, loaded.distances[index], np.flatnonzero(users >> index & 1).tolist())


@pytest.mark.parametrize("method", METHODS)
def test_paths_and_loads_agree_with_exact_fractions(method, monkeypatch):
    algorithm, direction = METHODS[method]
    if not all(map(find_spec, ALGORITHMS[algorithm].traits.modules)):
        pytest.skip("the peers extra is not installed")
    monkeypatch.setattr(solver, "direction_for", lambda work: direction)
    monkeypatch.setattr(by_table, "FEWEST_PAIRS_FOR_TREES", 0)
    for seed in range(TRIALS or (150 if algorithm == "dlu-sparse" else 30)):
        try:
            assert_exact(trial(seed), algorithm)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise


@pytest.mark.parametrize("fewest_for_trees", [0, 100])
@pytest.mark.parametrize(("short", "long"), [(0.3, 1e12), (1e-15, 0.0), (3e-15, 1e-15)])
def test_a_path_of_length_zero_beats_a_short_one_beside_long_arcs(short, long, fewest_for_trees, monkeypatch):
    monkeypatch.setattr(by_table, "FEWEST_PAIRS_FOR_TREES", fewest_for_trees)
    graph = dlu.Graph.from_arcs([(0, 1, short), (0, 2, 0), (2, 1, 0), *((0, k, long) for k in range(3, 12))])
    plan = dlu.Plan(graph, [(0, k) for k in range(1, 12)])
    assert plan.solve(paths=True).paths[0] == [0, 2, 1]
    assert plan.solve(demand=[1] + [0] * 10).loads[:3].tolist() == [0, 1, 1]


def test_a_huge_negative_arc_elsewhere_costs_no_digits():
    graph = dlu.Graph.from_arcs([("s", "t", 0.3), ("s", "a", 0.1), ("a", "t", 0.1), ("x", "t", -1e15)])
    result = dlu.solve(graph, [("s", "t")], "johnson", paths=True)
    assert (result.distances.tolist(), result.paths) == ([0.2], [["s", "a", "t"]])


def test_a_path_is_simple_beside_long_arcs_that_cancel(monkeypatch):
    monkeypatch.setattr(solver, "direction_for", lambda work: DOWN)
    monkeypatch.setattr(by_table, "FEWEST_PAIRS_FOR_TREES", 0)
    long = 105198601.42901763
    arcs = [(0, 1, 0), (1, 0, 0), (1, 3, long), (3, 0, -long), (3, 4, -105198601.12901762), (4, 0, 0.3), (4, 1, 0.6)]
    plan = dlu.Plan(dlu.Graph.from_arcs(arcs, range(5)), [(2, 1), (1, 4)], [1, 4, 2, 0, 3])
    assert plan.solve(paths=True).paths == [None, [1, 3, 4]]
    assert plan.solve(demand=[1, 1]).loads.tolist() == [0, 0, 1, 0, 1, 0, 0]


def test_the_dense_solver_prunes_no_arc_that_only_rounding_beats():
    assert_exact(trial(433), "dlu-dense")
