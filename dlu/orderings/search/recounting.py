"""Annealing on the exact count of a small graph: move one node to another rank, and count the whole order again.

Work is measured in words read, and never in time, so that a seed gives the same order on every machine.
"""

from typing import NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.bits import bit, count_bits, lowest_bit, random_share
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import inline, kernel, loop, signed, unsigned
from dlu.orderings.search.bit_graph import DLU1, DLU2, IN, OUT, BitGraph, Pivot, cost_of
from dlu.orderings.search.objectives import SOURCES, TARGETS

# The work of one count, in words read. The cost of a node or an arc is a fixed part and a part per word of a set.
_READS_PER_PAIR = 3.0
_READS_PER_NODE = 30
_READS_PER_NODE_AND_WORD = 10
_READS_PER_ARC = 6

_START_TEMPERATURE = 4.0  # in units of the first order's cost / n^2


class _Scratch(NamedTuple):
    """The state of one count. Nodes are the network's."""

    arcs: Array  # with the fill-in so far; a gone node stays in these sets, so they also say whose sweeps reach a node
    closure: Array  # the transitive closure of the graph's `arcs`, which only DLU1 needs
    remaining: Array  # the set of the nodes that are not gone
    roots: Array  # per side of the pairs, the set of the gone nodes that start a sweep
    rank: Array
    by_rank: Array


class _PairRanks(NamedTuple):
    """What the count needs to know of the ranks of the pairs' ends. The short names are those of DLU1."""

    i0: int  # the lowest source
    j0: int  # the lowest target
    k0: int  # the lowest of the pairs' higher ends
    min_add: int  # over all pairs, the nodes above both ends


def anneal(graph: BitGraph, order: Array, work: float, random: Array) -> Array:
    """The best order of the graph's nodes that is met, starting from `order`, until about `work` is spent."""
    _, n, words = graph.arcs.shape
    scratch = _Scratch(
        arcs=graph.arcs.copy(),
        closure=graph.arcs.copy(),
        remaining=np.empty(words, np.uint64),
        roots=np.empty((2, words), np.uint64),
        rank=np.empty(n, np.int64),
        by_rank=np.empty(n, np.int64),
    )
    return _anneal(graph, scratch, order.astype(np.int64), work, random)


@kernel
def _anneal(graph: BitGraph, scratch: _Scratch, order: Array, work: float, random: Array) -> Array:
    n = len(order)
    if graph.objective == DLU1:
        _close_transitively(scratch.closure)
    current, spent = _count(graph, scratch, order)
    best = order.copy()
    least = current
    # A run with fewer than n^2 moves could not recover from the full temperature, so it starts cooler.
    moves = work / spent
    start_temperature = _START_TEMPERATURE * current / n**2 * min(1.0, moves / n**2)
    while spent < work:
        # Most of the cost is near the top, and most good moves are short, so the draws favour both.
        old_rank = n - 1 - signed(n * random_share(random) ** 1.5)
        distance = signed(float(n) ** random_share(random) + 0.5)
        upward = random_share(random) < 0.5
        new_rank = min(old_rank + distance, n - 1) if upward else max(old_rank - distance, 0)
        _move(order, old_rank, new_rank)
        cost, read = _count(graph, scratch, order)
        spent += read
        allow_interrupt(signed(read))
        temperature = start_temperature * (1 - spent / work)
        if cost - current > -temperature * np.log(random_share(random)):  # Metropolis's rule rejects the move
            _move(order, new_rank, old_rank)
            continue
        current = cost
        if cost <= least:
            least = cost
            for i in range(n):
                best[i] = order[i]
    return best


@inline
def _move(order: Array, old_rank: int, new_rank: int) -> None:
    """Move one node, and shift those that it passes."""
    node = order[old_rank]
    step = 1 if new_rank > old_rank else -1
    for i in range(old_rank, new_rank, step):
        order[i] = order[i + step]
    order[new_rank] = node


@inline
def _has(nodes: Array, v: int) -> bool:
    return (nodes[v >> 6] & bit(v)) != 0


@loop
def _close_transitively(arcs: Array) -> None:
    """Warshall's algorithm, in both directions."""
    _, n, words = arcs.shape
    for direction in range(2):
        for k in range(n):
            for v in range(n):
                if _has(arcs[direction, v], k):
                    for w in range(words):
                        arcs[direction, v, w] |= arcs[direction, k, w]


@loop
def _count(graph: BitGraph, scratch: _Scratch, order: Array) -> tuple[int, float]:
    """The objective under an order of the graph's nodes, and the work of finding it."""
    _, n, words = graph.arcs.shape
    _start_count(graph, scratch, order)
    pairs = _pair_ranks(graph, scratch.rank)
    targets = signed(0)
    for word in graph.ends[TARGETS]:
        targets += count_bits(word)

    total = pairs.min_add if graph.objective == DLU2 else 0
    read = _READS_PER_PAIR * len(graph.sources) + n * (_READS_PER_NODE + _READS_PER_NODE_AND_WORD * words)
    for rank in range(n):
        k = scratch.by_rank[rank]
        scratch.remaining[k >> 6] ^= bit(k)
        pivot = _pivot(graph, scratch, k, targets)
        total += cost_of(graph.objective, pivot)
        read += (pivot.out_degree + pivot.in_degree) * (_READS_PER_ARC + words)
        if graph.objective == DLU1:
            if rank > pairs.k0:
                total += _reverse_lu(scratch, k)
            sweeps_as_source = rank >= pairs.i0
            sweeps_as_target = rank >= pairs.j0
        else:
            sweeps_as_source = _has(graph.ends[SOURCES], k)
            sweeps_as_target = _has(graph.ends[TARGETS], k)
        if sweeps_as_source:
            scratch.roots[SOURCES, k >> 6] |= bit(k)
        if sweeps_as_target:
            scratch.roots[TARGETS, k >> 6] |= bit(k)
        for direction in range(2):
            _add_fill_in(scratch.arcs[direction], scratch.arcs[1 - direction, k], scratch.remaining, k)
    return total, read


@inline
def _start_count(graph: BitGraph, scratch: _Scratch, order: Array) -> None:
    """Rank the network's nodes, and restore the graph as it is before any elimination."""
    _, n, words = graph.arcs.shape
    rank = 0
    for v in order:
        for k in range(graph.departure[v], graph.arrival[v] + 1):
            scratch.rank[k] = rank
            scratch.by_rank[rank] = k
            rank += 1
    for direction in range(2):
        for k in range(n):
            for w in range(words):
                scratch.arcs[direction, k, w] = graph.arcs[direction, k, w]
    for w in range(words):
        scratch.remaining[w] = ~unsigned(0)
        scratch.roots[SOURCES, w] = 0
        scratch.roots[TARGETS, w] = 0


@inline
def _pair_ranks(graph: BitGraph, rank: Array) -> _PairRanks:
    n = len(rank)
    i0 = j0 = k0 = n
    min_add = 0
    for pair in range(len(graph.sources)):
        s = rank[graph.sources[pair]]
        t = rank[graph.targets[pair]]
        i0 = min(i0, s)
        j0 = min(j0, t)
        k0 = min(k0, max(s, t))
        min_add += n - 1 - max(s, t)
    return _PairRanks(i0, j0, k0, min_add)


@inline
def _pivot(graph: BitGraph, scratch: _Scratch, k: int, targets: int) -> Pivot:
    """Count the arcs and sweeps of k, which has just gone. The pairs have so many distinct `targets`."""
    arcs = scratch.arcs
    out_degree = in_degree = two_way = source_sweeps = target_sweeps = arcs_to_targets = 0
    for w in range(len(scratch.remaining)):
        heads = arcs[OUT, k, w] & scratch.remaining[w]
        tails = arcs[IN, k, w] & scratch.remaining[w]
        out_degree += count_bits(heads)
        in_degree += count_bits(tails)
        two_way += count_bits(heads & tails)
        source_sweeps += count_bits(arcs[IN, k, w] & scratch.roots[SOURCES, w])
        target_sweeps += count_bits(arcs[OUT, k, w] & scratch.roots[TARGETS, w])
        arcs_to_targets += count_bits(heads & graph.ends[TARGETS, w])
    other_targets = targets - _has(graph.ends[TARGETS], k)
    return Pivot(out_degree, in_degree, two_way, source_sweeps, target_sweeps, other_targets, arcs_to_targets)


@inline
def _reverse_lu(scratch: _Scratch, k: int) -> int:
    """Reverse_LU at k compares each lower source that reaches k with each other lower target that k reaches."""
    sources = targets = both = 0
    for w in range(len(scratch.remaining)):
        reaching = scratch.closure[IN, k, w] & scratch.roots[SOURCES, w]
        reached = scratch.closure[OUT, k, w] & scratch.roots[TARGETS, w]
        sources += count_bits(reaching)
        targets += count_bits(reached)
        both += count_bits(reaching & reached)
    return sources * targets - both


@inline
def _add_fill_in(arcs: Array, neighbours: Array, remaining: Array, k: int) -> None:
    """Add the set `arcs[k]` to that of each remaining one of k's `neighbours`, which lie in the other direction."""
    for word in range(len(remaining)):
        waiting = neighbours[word] & remaining[word]
        while waiting:
            v = unsigned(64 * word + lowest_bit(waiting))
            waiting &= waiting - unsigned(1)
            for w in range(len(remaining)):
                arcs[v, w] |= arcs[unsigned(k), w]
