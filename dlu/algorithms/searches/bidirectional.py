"""Dijkstra's algorithm from both ends of each pair."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from dlu.algorithms.interface import Job, Problem, Solver
from dlu.algorithms.registry import ALGORITHMS
from dlu.algorithms.searches.search import Star, Tree, climb, new_tree
from dlu.algorithms.searches.setting import TRAITS
from dlu.base.arrays import Array
from dlu.kernels.arcs import Arcs, DistinctPairs, Output
from dlu.kernels.counter import COMPARISONS, SCANS, Counter, tally
from dlu.kernels.heap import Heap, heap_clear, heap_lower, heap_pop, new_heap
from dlu.kernels.interrupts import allow_interrupt, borrowed
from dlu.kernels.jit import NONE, inline, kernel, loop, with_room
from dlu.kernels.paths import reverse


class Side(NamedTuple):
    """The search from one end. It may label far fewer than n nodes, so it lists them, and resets only those."""

    arcs: Arcs
    tree: Tree
    heap: Heap
    labelled: Array
    labelled_count: Array  # one number


@ALGORITHMS.register(
    "dijkstra-bidirectional", replace(TRAITS, finds_loads=False), label="Bidirectional Dijkstra", mark=("indigo", "p")
)
def dijkstra_bidirectional(problem: Problem) -> Solver:
    """Dijkstra's algorithm from both ends of each pair, advancing the smaller frontier."""
    forward = Star(problem.network, backward=False)
    backward = Star(problem.network, backward=True)
    return partial(from_both_ends, forward, backward, problem.pairs)


def from_both_ends(forward: Star, backward: Star, pairs: DistinctPairs, job: Job) -> None:
    job.require_nonnegative("dijkstra-bidirectional")
    ahead = _new_side(forward.arcs(job.lengths.values))
    behind = _new_side(backward.arcs(job.lengths.values))
    job.arcs = _solve_pairs(ahead, behind, backward.arc_of, pairs, job.output, job.paths, job.counter)
    job.lap("search")


def _new_side(arcs: Arcs) -> Side:
    n = len(arcs.offsets) - 1
    tree = new_tree(n)
    tree.label.fill(np.inf)
    return Side(arcs, tree, new_heap(n), np.empty(n, np.uint32), np.zeros(1, np.int64))


@kernel
def _solve_pairs(
    ahead: Side, behind: Side, arc_of: Array, pairs: DistinctPairs, output: Output, trace: bool, counter: Counter
) -> Array:
    """Fill in the output, and return the arcs of all the paths. `arc_of` is that of the star `behind`."""
    ahead, behind, pairs, output = borrowed((ahead, behind, pairs, output))
    n = len(ahead.labelled)
    paths = np.empty(0, np.uint32)
    used = 0
    for pair in range(len(pairs.slots)):
        s, t, slot = pairs.sources[pair], pairs.targets[pair], pairs.slots[pair]
        distance, meeting = _meet(ahead, behind, s, t, counter)
        output.distances[slot] = distance
        allow_interrupt((ahead.labelled_count[0] + behind.labelled_count[0]) * (1 + len(arc_of) // n))
        if trace and meeting != NONE:
            paths = with_room(paths, used + 2 * n)
            output.start[slot] = used
            hops = climb(ahead.arcs.tails, ahead.tree.parent, meeting, s, paths[used:])
            reverse(paths[used : used + hops])
            used += hops
            hops = climb(behind.arcs.tails, behind.tree.parent, meeting, t, paths[used:])
            for _ in range(hops):
                paths[used] = arc_of[paths[used]]
                used += 1
            output.stop[slot] = used
    return paths[:used]


@loop
def _meet(ahead: Side, behind: Side, s: int, t: int, counter: Counter) -> tuple[float, int]:
    """The distance, and a node where the two trees join into a simple shortest path (NONE if there is none)."""
    _restart(ahead, s)
    _restart(behind, t)
    best = np.inf
    meeting = NONE
    while ahead.heap.keys[0] + behind.heap.keys[0] < best:  # the least keys; that of an empty heap is inf
        if ahead.heap.size[0] <= behind.heap.size[0]:
            best, meeting = _scan(ahead, behind.tree.label, best, meeting, counter)
        else:
            best, meeting = _scan(behind, ahead.tree.label, best, meeting, counter)
    return best, meeting


@inline
def _restart(side: Side, root: int) -> None:
    for v in side.labelled[: side.labelled_count[0]]:
        side.tree.label[v] = np.inf
    side.labelled[0] = root
    side.labelled_count[0] = 1
    side.tree.label[root] = 0.0
    heap_clear(side.heap)
    heap_lower(side.heap, root, 0.0, False)


@inline
def _scan(side: Side, opposite: Array, best: float, meeting: int, counter: Counter) -> tuple[float, int]:
    """Scan this side's nearest node, and return the new `best` and `meeting`. `opposite` has the other's labels."""
    arcs = side.arcs
    label, parent = side.tree
    u = heap_pop(side.heap)
    tally(counter, SCANS, 1)
    for arc in range(arcs.offsets[u], arcs.offsets[u + 1]):
        v = arcs.heads[arc]
        through_u = label[u] + arcs.lengths[arc]
        tally(counter, COMPARISONS, 1)
        if min(label[v], best) > through_u:
            present = label[v] < np.inf
            if not present:
                side.labelled[side.labelled_count[0]] = v
                side.labelled_count[0] += 1
            label[v] = through_u
            parent[v] = arc
            heap_lower(side.heap, v, through_u, present)
            if best > through_u + opposite[v]:
                best = through_u + opposite[v]
                meeting = v
    return best, meeting
