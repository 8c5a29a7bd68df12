"""Small separators from one growing flow, after Hamann and Strasser, "Graph Bisection with Pareto Optimization".

Each node carries at most one unit of flow, from side 0 to side 1. A search from a side *enters* a node when it comes to
it, and *passes* it when it can go on from it. Once the flow is greatest, the nodes that a side enters and does not pass
are a least cut. The smaller side then absorbs all that it has passed, and *pierces* its cut by taking one more node.
So the cuts grow in size and in balance.

No augmenting path enters what a side has absorbed. So a side's search starts again from its pierced node alone.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dlu.base.arrays import Array
from dlu.kernels.bits import random_share
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import NONE, inline, loop, signed, unsigned

_DRAWS = 20  # of a source and a target, per part
_MOST_READS_PER_ARC = 2000  # of a part. Its search is cut short there, which bounds the time if separators are large.

# A cut is judged by the share of the weight on its smaller side.
_FAIRLY_EVEN = 0.25
_LEAST_SHARE = 0.05
_UNEVEN = 1e10  # is added to the score of a cut between those two shares

# The bits of `Sides.marks`. A node that borders a side is a neighbour of its absorbed or pierced nodes.
_ENTERED, _PASSED, _BORDERS = 1, 2, 4

# The entries of `Sides.tally`.
_PIERCED_AT = 0  # the place of the pierced node in `passed`; the absorbed nodes come before it
_PASSED_COUNT = 1
_OLD_CUT = 2  # the size of the cut that was last pierced
_STOPPED_COUNT = 3
_ABSORBED_WEIGHT = 4  # with that of the pierced node
_WEIGHT = 5  # of all passed nodes
_READS = 6  # of arcs, over all the draws


class Parts(NamedTuple):
    """A symmetric pattern in which the nodes of each connected part are consecutive, and a weight per node."""

    offsets: Array
    neighbours: Array
    weights: Array


class Sides(NamedTuple):
    """Each array has a row per side."""

    hops: Array  # per node, from the side's first node
    marks: Array  # per node
    towards: Array  # per node with flow, the next node along it on the way to this side; otherwise NONE
    entered_from: Array  # per node. It is the node itself if the search went back through it, against its flow.
    passed: Array  # the nodes, in the order of the search
    stopped: Array  # the cut that was last pierced, and then the nodes with flow that have been entered since
    tally: Array


class Best(NamedTuple):
    """The best cut so far."""

    nodes: Array
    size: Array
    score: Array


class Cutter:
    """Finds separators in the parts of one pattern."""

    def __init__(self, pattern: sparse.csr_array, weights: Array, random: Array) -> None:
        n = len(weights)
        self._parts = Parts(pattern.indptr.astype(np.uint32), pattern.indices.astype(np.uint32), weights)
        self._sides = Sides(
            hops=np.empty((2, n), np.int32),
            marks=np.empty((2, n), np.uint8),
            towards=np.empty((2, n), np.uint32),
            entered_from=np.empty((2, n), np.uint32),
            passed=np.empty((2, n), np.uint32),
            stopped=np.empty((2, n), np.uint32),
            tally=np.empty((2, _READS + 1), np.int64),
        )
        self._best = Best(np.empty(n, np.uint32), size=np.empty(1, np.int64), score=np.empty(1))
        self._random = random

    def separator(self, start: int, stop: int) -> Array:
        """Of the part with the nodes from `start` to before `stop`. It is empty if no good one is found.

        An uneven cut will do only if the draws have run to their end without a fairly even one.
        """
        best = self._best
        most_reads = _MOST_READS_PER_ARC * int(self._parts.offsets[stop] - self._parts.offsets[start])
        is_cut_short = _draw_cuts(self._parts, start, stop, most_reads, self._sides, best, self._random)
        size = 0 if is_cut_short and best.score[0] >= _UNEVEN else best.size[0]
        return best.nodes[:size].copy()


@loop
def _draw_cuts(parts: Parts, start: int, stop: int, most_reads: int, sides: Sides, best: Best, random: Array) -> bool:
    """Put the best cut of all the draws into `best`. It returns true if it has run out of reads."""
    best.size[0] = 0
    best.score[0] = np.inf
    total = 0.0
    for v in range(start, stop):
        total += parts.weights[v]
    for side in range(2):
        sides.tally[side, _READS] = 0
    for _ in range(_DRAWS):
        for side in range(2):
            first = start + signed(random_share(random) * (stop - start))
            _start_side(parts, start, stop, sides, side, first)
        source = sides.passed[0, 0]
        target = sides.passed[1, 0]
        if sides.hops[0, target] > 1:
            _absorb_and_take(parts, sides, signed(1), signed(target))
            _follow_cuts(parts, sides, signed(source), total, most_reads, best)
        if _reads(sides) > most_reads:
            return True
    return False


@loop
def _start_side(parts: Parts, start: int, stop: int, sides: Sides, side: int, first: int) -> None:
    """Empty a side, and count the hops from its first node. That node is left at the head of `passed`."""
    for v in range(start, stop):
        sides.hops[side, v] = -1
        sides.marks[side, v] = 0
        sides.towards[side, v] = NONE
    for entry in range(_READS):
        sides.tally[side, entry] = 0
    queue = sides.passed[side]
    queue[0] = first
    sides.hops[side, first] = 0
    queued = 1
    for at in range(stop - start):
        u = queue[at]
        for arc in range(parts.offsets[u], parts.offsets[u + 1]):
            v = parts.neighbours[arc]
            if sides.hops[side, v] < 0:
                sides.hops[side, v] = sides.hops[side, u] + 1
                queue[queued] = v
                queued += 1
    _charge(sides, side, signed(parts.offsets[stop]) - signed(parts.offsets[start]))


@loop
def _follow_cuts(parts: Parts, sides: Sides, source: int, total: float, most_reads: int, best: Best) -> None:
    """Pierce until the sides are even, or no later cut can be the best. Side 1 has its first node."""
    side = signed(0)
    pierced = source
    flow = 0
    _search(parts, sides, signed(1), pierced)
    while pierced >= 0:
        other = 1 - side
        _absorb_and_take(parts, sides, side, pierced)
        while sides.marks[other, pierced] & _ENTERED:
            flow += 1
            if _sparsity(flow, 0.5) >= best.score[0] or _reads(sides) > most_reads:
                return
            _augment(sides, other, pierced)
            _search(parts, sides, other, pierced)
        _search(parts, sides, side, signed(-1))

        side = signed(sides.tally[1, _WEIGHT] < sides.tally[0, _WEIGHT])
        behind = sides.tally[side, _WEIGHT]
        beyond = total - behind - _keep_cut(parts, sides, side)
        _offer(sides, side, min(behind, beyond) / total, best)
        pierced = _node_to_pierce(sides, side) if behind < beyond else -1


@loop
def _absorb_and_take(parts: Parts, sides: Sides, side: int, v: int) -> None:
    """Let a side keep all that it has passed, and add v. Its cut must be in `stopped`."""
    tally = sides.tally[side]
    tally[_OLD_CUT] = tally[_STOPPED_COUNT]
    for at in range(tally[_OLD_CUT]):
        sides.marks[side, sides.stopped[side, at]] |= _BORDERS
    for arc in range(parts.offsets[v], parts.offsets[v + 1]):
        sides.marks[side, parts.neighbours[arc]] |= _BORDERS
    sides.marks[side, v] |= _ENTERED | _PASSED
    tally[_PIERCED_AT] = tally[_PASSED_COUNT]
    sides.passed[side, tally[_PIERCED_AT]] = v
    tally[_PASSED_COUNT] += 1
    tally[_WEIGHT] += parts.weights[v]
    tally[_ABSORBED_WEIGHT] = tally[_WEIGHT]


@loop
def _search(parts: Parts, sides: Sides, side: int, goal: int) -> None:
    """Search anew from a side's pierced node, breadth first, until it enters `goal` or can go no further."""
    _forget_search(sides, side)
    tally = sides.tally[side]
    marks = sides.marks[side]
    towards = sides.towards[side]
    entered_from = sides.entered_from[side]
    passed = sides.passed[side]
    stopped = sides.stopped[side]
    at = unsigned(tally[_PIERCED_AT])
    passed_count = at + unsigned(1)
    stopped_count = unsigned(tally[_OLD_CUT])
    weight = tally[_ABSORBED_WEIGHT]
    reads = 0
    while at < passed_count and not (goal >= 0 and marks[goal] & _ENTERED):
        u = passed[at]
        at += unsigned(1)
        end = parts.offsets[u + 1]
        reads += signed(end) - signed(parts.offsets[u])
        # After its neighbours comes the node itself. It has not been entered if it was reached against its flow.
        for arc in range(unsigned(parts.offsets[u]), unsigned(end) + unsigned(1)):
            v = parts.neighbours[arc] if arc < end else u
            if marks[v] & _ENTERED:
                continue
            marks[v] |= _ENTERED
            entered_from[v] = u
            onward = v
            if towards[v] != NONE:  # it is full, so the search can only push its flow back
                stopped[stopped_count] = v
                stopped_count += unsigned(1)
                onward = towards[v]
            if not marks[onward] & _PASSED and v != goal:
                marks[onward] |= _PASSED
                passed[passed_count] = onward
                passed_count += unsigned(1)
                weight += parts.weights[onward]
    tally[_PASSED_COUNT] = passed_count
    tally[_STOPPED_COUNT] = stopped_count
    tally[_WEIGHT] = weight
    _charge(sides, side, reads)


@inline
def _forget_search(sides: Sides, side: int) -> None:
    tally = sides.tally[side]
    marks = sides.marks[side]
    for at in range(tally[_PIERCED_AT] + 1, tally[_PASSED_COUNT]):
        marks[sides.passed[side, at]] &= _BORDERS
    for at in range(tally[_OLD_CUT], tally[_STOPPED_COUNT]):
        marks[sides.stopped[side, at]] &= _BORDERS
    for at in range(tally[_OLD_CUT]):
        marks[sides.stopped[side, at]] |= _ENTERED


@loop
def _augment(sides: Sides, side: int, goal: int) -> None:
    """Send a unit along the path by which a side's search has entered `goal`."""
    inward = sides.towards[side]
    outward = sides.towards[1 - side]
    pierced = sides.passed[side, sides.tally[side, _PIERCED_AT]]
    sides.marks[side, goal] &= _BORDERS
    v = goal
    while True:
        u = signed(sides.entered_from[side, v])
        earlier = u if outward[u] == NONE else signed(outward[u])  # the node whose entering let the search pass u
        inward[v] = NONE if u == v else u
        outward[u] = NONE if u == v else v
        if u == pierced:
            return
        v = earlier


@loop
def _keep_cut(parts: Parts, sides: Sides, side: int) -> int:
    """Leave just the side's cut in `stopped`, and return its weight."""
    stopped = sides.stopped[side]
    size = 0
    weight = 0
    for at in range(sides.tally[side, _STOPPED_COUNT]):
        v = stopped[at]
        if not sides.marks[side, v] & _PASSED:
            stopped[size] = v
            size += 1
            weight += parts.weights[v]
    _charge(sides, side, sides.tally[side, _STOPPED_COUNT])
    sides.tally[side, _STOPPED_COUNT] = size
    return weight


@inline
def _sparsity(size: int, share: float) -> float:
    """A cut's size over the product of the shares of its two sides. Less is better."""
    return size / (share * (1 - share))


@loop
def _offer(sides: Sides, side: int, share: float, best: Best) -> None:
    """Keep a side's cut if it is the best. `share` is that of the smaller side."""
    if share < _LEAST_SHARE:
        return
    size = sides.tally[side, _STOPPED_COUNT]
    score = _sparsity(size, share)
    if share < _FAIRLY_EVEN:
        score += _UNEVEN
    if score < best.score[0]:
        best.score[0] = score
        best.size[0] = size
        for at in range(size):
            best.nodes[at] = sides.stopped[side, at]


@loop
def _node_to_pierce(sides: Sides, side: int) -> int:
    """If possible one that opens no augmenting path; of those, the farthest from the other end less its own hops.

    No cut could part the two sides if one took a node that borders the other. It is -1 if all do.
    """
    other = 1 - side
    n = sides.hops.shape[1]
    chosen = -1
    most_merit = -np.inf
    for at in range(sides.tally[side, _STOPPED_COUNT]):
        v = sides.stopped[side, at]
        merit = sides.hops[other, v] - sides.hops[side, v]
        if not sides.marks[other, v] & _ENTERED:
            merit += 2 * n
        if merit > most_merit and not sides.marks[other, v] & _BORDERS:
            most_merit = merit
            chosen = signed(v)
    return chosen


@inline
def _charge(sides: Sides, side: int, reads: int) -> None:
    sides.tally[side, _READS] += reads
    allow_interrupt(reads)


@inline
def _reads(sides: Sides) -> int:
    return sides.tally[0, _READS] + sides.tally[1, _READS]
