"""Where ways tie, the successor that is kept decides which Get_Ds follow, and so the counts."""

import itertools
import math
import random
from collections import defaultdict

import pytest
from support import assert_paths_are_shortest

import dlu


def tied_instance(seed, *, shortest=1, directed=True):
    """Some are dense enough for the vectors, and all have few distinct lengths."""
    rng = random.Random(seed)
    n = rng.choice([6, 20, 36])
    ends = rng.sample(list(itertools.permutations(range(n), 2)), n * rng.choice([2, 4, n - 1]))
    graph = dlu.Graph.from_arcs([(*arc, rng.randint(shortest, 3)) for arc in ends], range(n), directed=directed)
    return graph, rng.sample(list(itertools.permutations(range(n), 2)), 4 * n)


def dlu2_line_by_line(graph, pairs):
    """The paths, and the comparisons of Min_add. Its successors are nodes, and it has no vectors and no lists."""
    n = graph.n
    x = defaultdict(lambda: math.inf, {(s, t): length for s, t, length in graph.arcs})
    succ = {(s, t): t for s, t in x}

    def compare(s, k, t, first, second):
        if x[s, t] > first + second:
            x[s, t], succ[s, t] = first + second, succ[s, k]

    for k in range(n):
        for s, t in itertools.permutations(range(k + 1, n), 2):
            compare(s, k, t, x[s, k], x[k, t])
    factor = x.copy()
    for t in sorted({t for _, t in pairs}):
        for k, s in itertools.combinations(range(t + 1, n), 2):
            compare(s, k, t, factor[s, k], x[k, t])
    columns = x.copy()
    swept, final = set(), set()

    def get_d(s, t):
        if s not in swept:
            swept.add(s)
            for k, v in itertools.combinations(range(s + 1, n), 2):
                compare(s, k, v, x[s, k], factor[k, v])
        if (s, t) not in final:
            final.add((s, t))
            for k in range(n - 1, max(s, t), -1):
                compare(s, k, t, x[s, k], columns[k, t])

    def get_p(s, t):
        path = [s]
        while path[-1] != t:
            get_d(path[-1], t)
            path.append(succ[path[-1], t])
        return path

    for pair in pairs:
        get_d(*pair)
    paths = [get_p(*pair) if x[pair] < math.inf else None for pair in pairs]
    return paths, sum(n - 1 - max(pair) for pair in final)


@pytest.mark.parametrize("seed", range(20))
def test_get_p_breaks_ties_as_the_pseudocode_does(seed):
    graph, pairs = tied_instance(seed)
    paths, comparisons = dlu2_line_by_line(graph, pairs)
    counted = dlu.solve(graph, pairs, "dlu2", paths=True, count=True)
    assert counted.paths == paths
    assert counted.counts["comparisons_min_add"] == comparisons
    assert dlu.solve(graph, pairs, "dlu2", paths=True).paths == paths


@pytest.mark.parametrize(("symmetric", "released"), [(False, [67105, 57233]), (True, [80498, 77168])])
def test_get_p_keeps_its_released_counts_round_cycles_of_length_zero(symmetric, released):
    """The totals are those of commit 3b0bf2f."""
    totals = [0, 0]
    for seed in range(20):
        graph, pairs = tied_instance(seed, shortest=0, directed=not symmetric)
        result = dlu.solve(graph, pairs, "dlu2", paths=True, count=True, symmetric=symmetric)
        assert_paths_are_shortest(graph, pairs, result)
        totals[0] += result.counts["comparisons"]
        totals[1] += result.counts["comparisons_finite"]
    assert totals == released


@pytest.mark.parametrize("algorithm", ["dlu1", "dlu2", "carre", "floyd-warshall", "dlu-dense"])
def test_a_plan_finds_room_for_paths_longer_than_its_last(algorithm):
    ring = [(v, (v + 1) % 40, 1) for v in range(40)]
    graph = dlu.Graph.from_arcs([*ring, *((s, t, 1) for s, t in itertools.permutations(range(40), 2))])
    plan = dlu.Plan(graph, "all", algorithm=algorithm)
    assert len(plan.solve(paths=True).flat_paths.arcs) == 40 * 39
    round_the_ring = plan.solve([1] * 40 + [99] * (40 * 39), paths=True)
    assert round_the_ring.paths == [
        [v % 40 for v in range(s, t + 40 * (t < s) + 1)] for s, t in itertools.permutations(range(40), 2)
    ]
