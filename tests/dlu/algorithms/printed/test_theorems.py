"""The invariants of Theorems 4.1 to 4.5, checked between the procedures against NetworkX."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest
from support import random_graph

import dlu
from dlu.algorithms.interface import CycleSuspected, Job, Problem
from dlu.algorithms.printed import get_d, procedures
from dlu.model.request import Request


class Factored:
    """A graph just after G_LU in natural order."""

    def __init__(self, graph, pairs=()):
        request = Request(graph, pairs)
        self.problem = Problem(request.network, request.pairs, None, request.own_lengths)
        self.job = Job.blank(request.own_lengths(), request.q)
        self.job.ask_for_paths()
        fill = procedures.analyse(self.problem, "dlu2")
        self.memory = get_d.Dlu2Memory(
            self.problem, fill, symmetric=False, targets=request.pairs.targets if pairs else None
        )
        self.x = self.memory.shared.arrays.x
        self.x.cells[:] = np.inf
        self.state = procedures.initialize(self.problem, self.job, self.memory.shared)
        procedures.g_lu(self.state)
        self.n, self.network = graph.n, graph.to_networkx()
        self.pairs = list(itertools.permutations(range(graph.n), 2))

    def __getitem__(self, pair):
        return self.x.cells[self.x.start[2 * min(pair) + (pair[0] > pair[1])] + max(pair)]

    def distance(self, s, t, highest=math.inf):
        """From s to t through nodes up to `highest` only."""
        allowed = self.network.subgraph(v for v in range(self.n) if v <= highest or v in (s, t))
        return nx.single_source_bellman_ford_path_length(allowed, s).get(t, math.inf)

    def sweep(self, i0, j0):
        procedures.acyclic_l(self.state, j0)
        procedures.acyclic_u(self.state, i0)


@pytest.fixture(params=range(15))
def graph(request):
    drawn = random_graph(random.Random(request.param), negative=True, largest=10)
    return dlu.Graph.from_arcs([(0, 1, 50), *(arc for arc in drawn.arcs if arc[2] < math.inf)], range(drawn.n + 1))


def test_theorem_4_1_g_lu_reduces_paths_below_both_ends_to_arcs(graph):
    x = Factored(graph)
    assert [x[s, t] for s, t in x.pairs] == [x.distance(s, t, min(s, t)) for s, t in x.pairs]


def test_theorem_4_2_the_acyclic_sweeps_find_paths_below_the_higher_end(graph):
    x = Factored(graph)
    x.sweep(0, 0)
    assert [x[s, t] for s, t in x.pairs] == [x.distance(s, t, max(s, t)) for s, t in x.pairs]


def test_theorem_4_3_each_step_of_reverse_lu_finishes_a_row_and_a_column(graph):
    for i0, j0, k0 in [(0, 0, k) for k in range(graph.n)] + [(1, 2, 3), (3, 1, 3)]:
        x = Factored(graph)
        x.sweep(i0, j0)
        procedures.reverse_lu(x.state, i0, j0, k0)
        final = [(s, t) for s, t in x.pairs if s >= i0 and t >= j0 and max(s, t) >= k0]
        assert [x[pair] for pair in final] == [x.distance(*pair) for pair in final]


@pytest.mark.parametrize("size", [2, 3, 4])
def test_theorem_4_4_g_lu_meets_every_negative_cycle_and_no_other(size):
    for cycle in itertools.permutations(range(5), size):
        arcs = [(u, v, 1) for u, v in itertools.pairwise(cycle)]
        Factored(dlu.Graph.from_arcs([*arcs, (cycle[-1], cycle[0], 1 - size)], range(5)))
        with pytest.raises(CycleSuspected):
            Factored(dlu.Graph.from_arcs([*arcs, (cycle[-1], cycle[0], -size)], range(5)))


def test_theorem_4_5_get_d_is_exact_and_get_p_makes_it_so_along_the_path(graph):
    for s, t in itertools.permutations(range(graph.n), 2):
        x = Factored(graph, [(s, t)])
        pair = x.problem.ranked
        procedures.get_d_l(x.state, pair.targets)
        get_d.get_d_u_once(x.state, pair.sources, x.memory.arrays)
        get_d.min_add(x.state, pair, x.memory.arrays)
        assert x[s, t] == x.distance(s, t)

        get_d.get_p(x.job, x.memory)
        on_path = x.problem.network.tails[x.job.arcs].tolist()
        assert [x[k, t] for k in on_path] == [x.distance(k, t) for k in on_path]
