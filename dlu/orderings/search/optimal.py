"""The true optimum, by dynamic programming over the sets of nodes that are gone.

The graph is so small that every set fits in one word. A `subset` is of the graph's nodes, and `gone` is the same
set as nodes of the network, in which a centroid is two.
"""

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.kernels.bits import bit, count_bits, lowest_bit
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import inline, loop, unsigned
from dlu.model.request import Request
from dlu.orderings.registry import ORDERINGS, Traits
from dlu.orderings.search.bit_graph import IN, OUT, BitGraph, Pivot, bit_graph, cost_of
from dlu.orderings.search.objectives import SOURCES, TARGETS, Objective, objective_for
from dlu.structure.counts import Census

_MOST_NODES = 22
_UNREACHED = 2**62


@ORDERINGS.register("optimal", Traits(has_objective=True), mark=("black", "*"))
def optimal(request: Request, *, objective: Objective | None = None) -> Array:
    """The order with the least comparisons of DLU2 or Carré, or the least fill; up to 22 nodes."""
    n = request.graph.n
    if n > _MOST_NODES:
        raise NotApplicableError(f"optimal takes at most {_MOST_NODES} nodes, not {n:,}; use optimized")
    if objective == "dlu1":
        raise NotApplicableError("optimal has no objective dlu1, which depends on more than sets; use optimized")
    objective = objective_for(request, objective, "optimal")
    graph = bit_graph(Census(request), request.network, objective)

    min_add_targets = np.zeros(request.network.n, np.uint64)
    if objective == "dlu2":
        np.bitwise_or.at(min_add_targets, graph.sources, np.uint64(1) << graph.targets.astype(np.uint64))
    cost = np.full(1 << n, _UNREACHED)
    last = np.zeros(1 << n, np.uint8)
    _solve_subsets(graph, min_add_targets, cost, last)
    return _read_order(last, n)


def _read_order(last: Array, n: int) -> Array:
    """Take the last node off the set of all nodes, again and again."""
    order = np.empty(n, np.int64)
    subset = (1 << n) - 1
    for rank in reversed(range(n)):
        order[rank] = last[subset]
        subset ^= 1 << int(last[subset])
    return order


@loop
def _solve_subsets(graph: BitGraph, min_add_targets: Array, cost: Array, last: Array) -> None:
    """Per subset, find the least `cost` of eliminating it first, and the `last` node of an order with that cost.

    `min_add_targets[s]` is the set of the targets t for which Min_add runs on the pair (s, t).
    """
    n = len(graph.departure)
    cost[0] = 0
    for subset in range((1 << n) - 1):
        allow_interrupt(n * n)
        # These two loops multiply by 0 or 1, since a branch on a bit of the subset could not be predicted.
        gone = unsigned(0)
        for v in range(n):
            gone |= (bit(graph.departure[v]) | bit(graph.arrival[v])) * unsigned((subset >> v) & 1)
        pairs_gone = 0  # Min_add tries a node once for each pair whose ends are both gone.
        for s in range(len(min_add_targets)):
            pairs_gone += count_bits(min_add_targets[s] & gone) * ((gone & bit(s)) != 0)

        for v in range(n):
            if (subset >> v) & 1:
                continue
            departure = graph.departure[v]
            total = cost[subset] + _cost_after(graph, gone, departure) + pairs_gone
            if graph.arrival[v] != departure:
                total += _cost_after(graph, gone | bit(departure), graph.arrival[v])
                total += pairs_gone + count_bits(min_add_targets[departure] & gone)
            with_v = subset | (1 << v)
            if total < cost[with_v]:
                cost[with_v] = total
                last[with_v] = v


@inline
def _reached_through(graph: BitGraph, direction: int, gone: np.uint64, k: int) -> np.uint64:
    """The other nodes that k reaches (OUT), or is reached from (IN), by a path whose inner nodes are gone."""
    found = graph.arcs[direction, k, 0]
    scanned = unsigned(0)
    while found & gone & ~scanned:
        v = lowest_bit(found & gone & ~scanned)
        found |= graph.arcs[direction, v, 0]
        scanned |= bit(v)
    return found & ~bit(k)


@inline
def _cost_after(graph: BitGraph, gone: np.uint64, k: int) -> int:
    """The cost of eliminating k right after the `gone` nodes, without Min_add."""
    heads = _reached_through(graph, OUT, gone, k)
    tails = _reached_through(graph, IN, gone, k)
    sources = graph.ends[SOURCES, 0]
    targets = graph.ends[TARGETS, 0]
    pivot = Pivot(
        out_degree=count_bits(heads & ~gone),
        in_degree=count_bits(tails & ~gone),
        two_way=count_bits(heads & tails & ~gone),
        source_sweeps=count_bits(tails & gone & sources),
        target_sweeps=count_bits(heads & gone & targets),
        other_targets=count_bits(targets & ~bit(k)),
        arcs_to_targets=count_bits(heads & ~gone & targets),
    )
    return cost_of(graph.objective, pivot)
