"""What all single-source codes share: the choice of side, the loop over roots and the paths."""

from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.interface import CycleSuspected, Job, Problem
from dlu.base.arrays import Array, distinct, grouped, offsets_of
from dlu.kernels.arcs import Arcs, Output
from dlu.kernels.counter import Counter
from dlu.kernels.jit import NONE, generic, kernel, loop, with_room
from dlu.kernels.paths import reverse
from dlu.model.network import Network


class Tree(NamedTuple):
    """Distance labels, and per labelled node the arc that gave it its label."""

    label: Array
    parent: Array


class Roots(NamedTuple):
    """Per root, the range of `ends` and `slots` that its tree must answer."""

    nodes: Array
    offsets: Array
    ends: Array
    slots: Array


class Star:
    """The arcs of a network or of its reverse, by tail."""

    def __init__(self, network: Network, backward: bool) -> None:
        self.arc_of = grouped(network.heads, network.n).astype(np.uint32) if backward else None
        if self.arc_of is None:
            self._structure = network.offsets, network.tails, network.heads
        else:
            offsets = offsets_of(network.heads, network.n)
            self._structure = offsets, network.heads[self.arc_of], network.tails[self.arc_of]

    def arcs(self, lengths: Array) -> Arcs:
        return Arcs(*self._structure, lengths if self.arc_of is None else lengths.take(self.arc_of))


def roots_of(problem: Problem) -> tuple[Roots, bool]:
    """Group the pairs by the side with fewer distinct ends; say whether that is the targets'."""
    n, (sources, targets, slots) = problem.network.n, problem.pairs
    by_source, by_target = distinct(sources, n), distinct(targets, n)
    backward = len(by_target[0]) < len(by_source[0])
    (nodes, index), ends = (by_target, sources) if backward else (by_source, targets)
    order = grouped(index, len(nodes))
    return Roots(nodes, offsets_of(index, len(nodes)), ends[order], slots[order]), backward


def new_tree(n: int) -> Tree:
    return Tree(np.full(n, np.inf), np.full(n, NONE))


def search_bytes(n: int, m: int, q: int) -> float:
    return 40.0 * n + 28.0 * m


class Search:
    """The trees that answer a problem's pairs."""

    def __init__(self, problem: Problem) -> None:
        self.n = problem.network.n
        self.roots, self.backward = roots_of(problem)
        self.star = Star(problem.network, self.backward)

    def run(self, method: Any, arcs: Arcs, job: Job, *, guard: bool = False) -> None:
        """Grow every tree. `guard` also sweeps what no root reached, where a negative cycle may hide."""
        options = (job.paths, self.backward, guard)
        from_trees = job.demand is not None and not job.paths
        loading = (job.demand, np.zeros(len(arcs.heads))) if from_trees else (np.empty(0), np.empty(0))
        sound, paths = _run(method, arcs, self.roots, new_tree(self.n), job.output, loading, options, job.counter)
        if not sound:
            raise CycleSuspected
        job.arcs = paths if self.star.arc_of is None else self.star.arc_of[paths]
        if from_trees:
            job.loads = (
                loading[1] if self.star.arc_of is None else np.bincount(self.star.arc_of, loading[1], len(arcs.heads))
            )
        job.lap("search")


@generic
def grow(method: Any, arcs: Arcs, tree: Tree, starts: Array, ends: Array, counter: Counter) -> Any:
    """From `starts`, labelled 0, make at least the labels of `ends` final. False on a negative cycle."""


@loop
def grow_from(method: Any, arcs: Arcs, tree: Tree, starts: Array, ends: Array, counter: Counter) -> bool:
    tree.label[:] = np.inf
    for v in starts:
        tree.label[v], tree.parent[v] = 0.0, NONE
    return grow(method, arcs, tree, starts, ends, counter)


@kernel
def _run(
    method: Any, arcs: Arcs, roots: Roots, tree: Tree, output: Output, loading: Any, options: Any, counter: Counter
) -> tuple[bool, Array]:
    (trace, backward, guard), (demand, loads) = options, loading
    label, n = tree.label, len(tree.label)
    paths = np.empty(0, np.uint32)
    used = 0
    unreached = np.empty(n if guard else 0, np.uint32)
    left = len(unreached)
    for v in range(left):
        unreached[v] = v
    for r in range(len(roots.nodes)):
        first, last = roots.offsets[r], roots.offsets[r + 1]
        if not grow_from(method, arcs, tree, roots.nodes[r : r + 1], roots.ends[first:last], counter):
            return False, paths
        left = _keep_unreached(unreached[:left], label)
        for pair in range(first, last):
            end, slot = roots.ends[pair], roots.slots[pair]
            output.distances[slot] = label[end]
            if (trace or len(demand)) and label[end] < np.inf:
                paths = with_room(paths, used + n)
                hops = climb(arcs.tails, tree.parent, end, roots.nodes[r], paths[used : used + n])
                if hops < 0:
                    return False, paths
                if not trace:
                    for arc in paths[:hops]:
                        loads[arc] += demand[slot]
                    continue
                if not backward:
                    reverse(paths[used : used + hops])
                output.start[slot] = used
                used += hops
                output.stop[slot] = used
    return left == 0 or grow_from(method, arcs, tree, unreached[:left], roots.ends[:0], counter), paths[:used]


@loop
def _keep_unreached(nodes: Array, label: Array) -> int:
    kept = 0
    for v in nodes:
        if label[v] == np.inf:
            nodes[kept] = v
            kept += 1
    return kept


@loop
def climb(tails: Array, parent: Array, v: int, root: int, path: Array) -> int:
    """Write the tree's arcs from v up to the root. Return how many, or -1 if they run in a circle."""
    for hops in range(len(path)):
        if v == root:
            return hops
        path[hops] = parent[v]
        v = tails[parent[v]]
    return -1
