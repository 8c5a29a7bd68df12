"""The exact cost of eliminating a node of a small graph, directions included, on sets of bits; and annealing on it.

What a node costs DLU2, Carré's algorithm or the fill depends only on the set that is already gone.
"""

from typing import Any, NamedTuple

import numpy as np

from dlu.base.arrays import Array
from dlu.kernels.bits import bit, count_bits, lowest_bit, random_share
from dlu.kernels.jit import inline, kernel, loop, signed, unsigned
from dlu.model.network import Network
from dlu.structure.counts import Census

OBJECTIVES = ("dlu1", "dlu2", "carre", "fill")
DLU1, DLU2, CARRE, FILL = range(4)
OUT, IN, SOURCES, TARGETS = 0, 1, 0, 1


class Sets(NamedTuple):
    """Per side and network node, its `arcs`; and the `ends` of each side. A graph node is `first[v]..last[v]`."""

    arcs: Array
    ends: Array
    sources: Array
    targets: Array
    first: Array
    last: Array
    objective: int


def sets_of(census: Census, network: Network, objective: str) -> Sets:
    def packed(flags: Array) -> Array:
        return np.packbits(flags, axis=-1, bitorder="little").view("<u8")

    n, (sources, targets, _) = census.n, census.pairs
    arcs, ends = np.zeros((2, n, n // 64 * 64 + 64), bool), np.zeros((2, n // 64 * 64 + 64), bool)
    arcs[OUT, census.tails, census.heads] = arcs[IN, census.heads, census.tails] = True
    ends[SOURCES, sources] = ends[TARGETS, targets] = True
    return Sets(
        packed(arcs), packed(ends), sources, targets, network.departure, network.arrival, OBJECTIVES.index(objective)
    )


@inline
def cost_of(objective: int, out: int, into: int, both: int, swept: tuple[int, int], aimed: int) -> int:
    """A node with so many higher arcs, which `swept` sweeps of each side reach. `aimed` is Carré's backward pass."""
    if objective == FILL:
        return out + into
    return out * into - both + into * swept[1] + (aimed if objective == CARRE else out * swept[0])


class _Scratch(NamedTuple):
    """`roots` are the gone nodes whose sweeps count, and `reach` is the graph's transitive closure."""

    arcs: Array
    reach: Array
    left: Array
    roots: Array
    rank: Array
    nodes: Array


def anneal(sets: Sets, order: Array, work: float, random: Array) -> Array:
    """The best order met while moving a node at a time to another rank, until about `work` words have been read."""
    n, words = sets.arcs.shape[1:]
    flags, numbers = np.empty((3, words), np.uint64), np.empty((2, n), np.int64)
    scratch = _Scratch(sets.arcs.copy(), sets.arcs.copy(), flags[0], flags[1:], numbers[0], numbers[1])
    return _anneal(sets, scratch, order.astype(np.int64), work, random)


@kernel
def _anneal(sets: Sets, scratch: _Scratch, order: Array, work: float, random: Array) -> Array:
    n, best = len(order), order.copy()
    if sets.objective == DLU1:
        _close(scratch.reach)
    current, spent = _total(sets, scratch, order)
    least, heat = current, 4.0 * current / n**2 * min(1.0, work / spent / n**2)
    while spent < work:
        # Most of the cost is near the top, and most good moves are short.
        old = n - 1 - signed(n * random_share(random) ** 1.5)
        step = signed(float(n) ** random_share(random) + 0.5)
        new = min(old + step, n - 1) if random_share(random) < 0.5 else max(old - step, 0)
        _move(order, old, new)
        cost, read = _total(sets, scratch, order)
        spent += read
        if cost - current > -heat * (1 - spent / work) * np.log(random_share(random)):
            _move(order, new, old)
            continue
        current = cost
        if cost <= least:
            least = cost
            for i in range(n):
                best[i] = order[i]
    return best


@inline
def _move(order: Array, old: int, new: int) -> None:
    node, step = order[old], 1 if new > old else -1
    for i in range(old, new, step):
        order[i] = order[i + step]
    order[new] = node


@inline
def _has(row: Array, v: int) -> bool:
    return (row[v >> 6] & bit(v)) != 0


@loop
def _close(reach: Array) -> None:
    for side in range(2):
        for k in range(reach.shape[1]):
            for v in range(reach.shape[1]):
                if _has(reach[side, v], k):
                    for w in range(reach.shape[2]):
                        reach[side, v, w] |= reach[side, k, w]


@loop
def _total(sets: Sets, scratch: _Scratch, order: Array) -> tuple[int, float]:
    """The objective under an order of the graph's nodes, and the words read.

    A gone node stays in the sets, which so also say whose sweeps reach a node.
    """
    arcs, reach, left, roots, rank, nodes = scratch
    n, words, objective = len(rank), len(left), sets.objective
    step = 0
    for v in order:
        for k in range(sets.first[v], sets.last[v] + 1):
            rank[k], nodes[step] = step, k
            step += 1
    total, i0, j0, k0, targets = 0, n, n, n, 0
    for pair in range(len(sets.sources)):
        s, t = rank[sets.sources[pair]], rank[sets.targets[pair]]
        i0, j0, k0 = min(i0, s), min(j0, t), min(k0, max(s, t))
        total += (n - 1 - max(s, t)) * (objective == DLU2)
    for side in range(2):
        for k in range(n):
            for w in range(words):
                arcs[side, k, w] = sets.arcs[side, k, w]
    left[:], roots[:] = ~unsigned(0), 0
    for word in sets.ends[TARGETS]:
        targets += count_bits(word)
    read = 3.0 * len(sets.sources) + n * (30 + 10 * words)
    for step in range(n):
        k = nodes[step]
        left[k >> 6] ^= bit(k)
        out = into = both = from_sources = from_targets = to_targets = above = below = twice = 0
        for w in range(words):
            heads, tails = arcs[OUT, k, w] & left[w], arcs[IN, k, w] & left[w]
            out, into, both = out + count_bits(heads), into + count_bits(tails), both + count_bits(heads & tails)
            from_sources += count_bits(arcs[IN, k, w] & roots[SOURCES, w])
            from_targets += count_bits(arcs[OUT, k, w] & roots[TARGETS, w])
            to_targets += count_bits(heads & sets.ends[TARGETS, w])
            if objective == DLU1 and step > k0:
                reaching, reached = reach[IN, k, w] & roots[SOURCES, w], reach[OUT, k, w] & roots[TARGETS, w]
                above, below = above + count_bits(reaching), below + count_bits(reached)
                twice += count_bits(reaching & reached)
        aimed = out * (targets - _has(sets.ends[TARGETS], k)) - to_targets
        total += cost_of(objective, out, into, both, (from_sources, from_targets), aimed) + above * below - twice
        for side in range(2):
            if step >= (j0 if side else i0) if objective == DLU1 else _has(sets.ends[side], k):
                roots[side, k >> 6] |= bit(k)
            _pass_on(arcs[side], arcs[1 - side, k], left, k)
        read += (out + into) * (6 + words)
    return total, read


@inline
def _pass_on(rows: Any, neighbours: Array, left: Array, k: int) -> None:
    """Whoever leads to k now leads wherever k does."""
    for word in range(len(left)):
        waiting = neighbours[word] & left[word]
        while waiting:
            v, waiting = unsigned(64 * word + lowest_bit(waiting)), waiting & (waiting - unsigned(1))
            for w in range(len(left)):
                rows[v, w] |= rows[unsigned(k), w]
