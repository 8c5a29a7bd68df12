"""The true optimum, by dynamic programming over the sets of nodes that are gone."""

from typing import Any, Literal

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.kernels.bits import bit, count_bits, lowest_bit
from dlu.kernels.jit import inline, kernel, unsigned
from dlu.model.request import Request
from dlu.orderings.registry import ORDERINGS, Traits
from dlu.orderings.search.optimized import objective_for
from dlu.orderings.search.recounting import DLU2, IN, OUT, SOURCES, TARGETS, Sets, cost_of, sets_of
from dlu.structure.counts import Census

MOST_NODES = 22


@ORDERINGS.register("optimal", Traits(has_objective=True), mark=("black", "*"))
def optimal(request: Request, *, objective: Literal["dlu1", "dlu2", "carre", "fill"] | None = None) -> Array:
    """The order with the least comparisons of DLU2 or Carré, or the least fill; up to 22 nodes."""
    if request.graph.n > MOST_NODES:
        raise NotApplicableError(f"optimal takes at most {MOST_NODES} nodes, not {request.graph.n:,}; use optimized")
    if objective == "dlu1":
        raise NotApplicableError("optimal has no objective dlu1, which depends on more than sets; use optimized")
    return _least(sets_of(Census(request), request.network, objective_for(request, objective, "optimal")))


@kernel
def _least(sets: Sets) -> Array:
    n, wanted = len(sets.first), np.zeros(sets.arcs.shape[1], np.uint64)
    for pair in range(len(sets.sources)):
        wanted[sets.sources[pair]] |= bit(sets.targets[pair])
    cost, last = np.full(1 << n, 2**62), np.zeros(1 << n, np.uint8)
    cost[0] = 0
    for subset in range((1 << n) - 1):
        gone, complete = unsigned(0), 0
        for v in range(n):
            gone |= (bit(sets.first[v]) | bit(sets.last[v])) * unsigned(subset >> v & 1)
        for k in range(len(wanted)):
            complete += count_bits(wanted[k] & gone) * ((gone & bit(k)) != 0)
        for v in range(n):
            if not subset >> v & 1:
                # Min_add tries a node once for each pair whose ends are both gone.
                total = cost[subset] + _step(sets, gone, sets.first[v]) + complete * (sets.objective == DLU2)
                if sets.last[v] > sets.first[v]:
                    also = complete + count_bits(wanted[sets.first[v]] & gone)
                    total += _step(sets, gone | bit(sets.first[v]), sets.last[v]) + also * (sets.objective == DLU2)
                if total < cost[subset | 1 << v]:
                    cost[subset | 1 << v], last[subset | 1 << v] = total, v
    order, subset = np.empty(n, np.int64), (1 << n) - 1
    for step in range(n - 1, -1, -1):
        order[step] = last[subset]
        subset ^= 1 << order[step]
    return order


@inline
def _through(sets: Sets, side: int, gone: Any, k: int) -> Any:
    """The other nodes that k reaches, or is reached from, through gone ones."""
    found, done = sets.arcs[side, k, 0], unsigned(0)
    while found & gone & ~done:
        v = lowest_bit(found & gone & ~done)
        found, done = found | sets.arcs[side, v, 0], done | bit(v)
    return found & ~bit(k)


@inline
def _step(sets: Sets, gone: Any, k: int) -> int:
    heads, tails = _through(sets, OUT, gone, k), _through(sets, IN, gone, k)
    sources, targets, out = sets.ends[SOURCES, 0], sets.ends[TARGETS, 0], count_bits(heads & ~gone)
    swept = count_bits(tails & gone & sources), count_bits(heads & gone & targets)
    aimed = out * count_bits(targets & ~bit(k)) - count_bits(heads & ~gone & targets)
    return cost_of(sets.objective, out, count_bits(tails & ~gone), count_bits(heads & tails & ~gone), swept, aimed)
