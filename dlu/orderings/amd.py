"""Approximate minimum degree, after Amestoy, Davis and Duff (1996).

It eliminates on a quotient graph, and bounds each degree from above rather than counting it. So no step reads more
than the lists that it changes.
"""

import numpy as np
from scipy import sparse

from dlu.base.arrays import Array
from dlu.kernels.jit import kernel, loop, signed, with_room
from dlu.orderings.hold import Hold, hold_back
from dlu.orderings.quotient import STAMP, QuotientGraph, eliminate_pivot, enqueue, new_quotient_graph

_FIRST_STAMP = 2  # 0 and 1 are the stamps of absorbed and of new elements
_LAST_STAMP = 2**30  # stamps start again from here, since they may have only 32 bits


def approximate_minimum_degree(pattern: sparse.csr_array, hold: Hold) -> Array:
    """An order of a symmetric pattern."""
    n = pattern.shape[0]
    degree = np.diff(pattern.indptr)
    is_hub = degree > max(16, 10 * n**0.5)  # the authors' threshold for a dense row
    if is_hub.any():
        return _with_hubs_last(pattern, hold, degree, is_hub)
    graph, pool = new_quotient_graph(pattern, hold.held)
    release = min(hold.release, int((~hold.held).sum()))
    return _eliminate(graph, pool, signed(pattern.nnz), release)


def _with_hubs_last(pattern: sparse.csr_array, hold: Hold, degree: Array, is_hub: Array) -> Array:
    """Hubs would slow every step, so the rest is ordered without them and they follow by ascending degree."""
    rest = np.flatnonzero(~is_hub)
    hubs = np.flatnonzero(is_hub)
    order_of_rest = approximate_minimum_degree(pattern[rest][:, rest], Hold(hold.held[rest], hold.release))
    order_of_hubs = np.argsort(degree[hubs], kind="stable")
    return hold_back(np.concatenate([rest[order_of_rest], hubs[order_of_hubs]]), hold)


@kernel
def _eliminate(graph: QuotientGraph, pool: Array, used: int, release: int) -> Array:
    n = len(graph.node)
    first_rank = np.empty(n, np.int64)  # per pivot, where the nodes that go with it start in the order
    for v in range(n):
        enqueue(graph, v)
    eliminated = 0
    least_degree = 0
    now = signed(_FIRST_STAMP)
    holding = True
    while eliminated < n:
        if holding and eliminated >= release:
            holding = False
            least_degree = 0
            for v in range(n):
                if graph.waits[v]:
                    graph.waits[v] = False
                    enqueue(graph, v)
        while graph.by_degree[least_degree] < 0:
            least_degree += 1
        pivot = signed(graph.by_degree[least_degree])
        first_rank[pivot] = eliminated

        if used + n > len(pool):
            pool = with_room(pool, used + n)
        if now > _LAST_STAMP:
            for v in range(n):
                graph.node[v, STAMP] = min(graph.node[v, STAMP], 1)
            now = _FIRST_STAMP
        step = eliminate_pivot(graph, pool, used, pivot, n - eliminated, now)
        used = step.used
        now = step.now
        eliminated += step.eliminated
        least_degree = min(least_degree, step.least_degree)

    order = np.empty(n, np.int64)
    _place_with_pivots(graph.merged_into, first_rank, order)
    return order


@loop
def _place_with_pivots(merged_into: Array, next_rank: Array, order: Array) -> None:
    """Give each node the next free rank of the pivot that it was eliminated with."""
    for v in range(len(order)):
        pivot = v
        while merged_into[pivot] != pivot:
            merged_into[pivot] = merged_into[merged_into[pivot]]  # path halving
            pivot = merged_into[pivot]
        order[next_rank[pivot]] = v
        next_rank[pivot] += 1
