"""What all single-source codes share: the choice of side, the loop over roots and the paths.

A search grows a shortest-path tree from each distinct source, or on the reversed arcs from each distinct target.
That node is the tree's *root*, and the other nodes of its pairs are its *ends*.

A *method* is a named tuple of one code's working arrays. Its class selects the body of `grow`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.interface import CycleSuspected, Job, Problem
from dlu.base.arrays import Array, distinct
from dlu.kernels.arcs import Arcs, Output
from dlu.kernels.counter import Counter
from dlu.kernels.grouping import group_by, pick
from dlu.kernels.interrupts import allow_interrupt, borrowed
from dlu.kernels.jit import NONE, generic, kernel, loop, signed, with_room
from dlu.kernels.paths import reverse
from dlu.kernels.unchecked import part
from dlu.model.network import Network

_NO_VALUES = np.empty(0)


class Tree(NamedTuple):
    """Distance labels, and per labelled node the arc that gave it its label."""

    label: Array
    parent: Array


def new_tree(n: int) -> Tree:
    """It has no values yet."""
    return Tree(np.empty(n), np.empty(n, np.uint32))


class Roots(NamedTuple):
    """The pairs by root: `nodes[r]` has the `ends` and `slots` from `offsets[r]` up to `offsets[r + 1]`."""

    nodes: Array
    offsets: Array
    ends: Array
    slots: Array


def _group_by_root(nodes: Array, root_of_pair: Array, ends: Array, slots: Array) -> Roots:
    offsets, order = group_by(root_of_pair, len(nodes))
    return Roots(nodes, offsets, pick(ends, order), pick(slots, order))


class Star:
    """The forward star of a network, or of its reverse: the arcs sorted by tail.

    `arc_of` has the network's index of each reversed arc. It is None if the arcs are the network's own.
    """

    def __init__(self, network: Network, backward: bool) -> None:
        self.backward = backward
        self.arc_of: Array | None = None
        if backward:
            self._offsets, self.arc_of = group_by(network.heads, network.n)
            self._tails = pick(network.heads, self.arc_of)
            self._heads = pick(network.tails, self.arc_of)
        else:
            self._offsets = network.offsets
            self._tails = network.tails
            self._heads = network.heads

    def arcs(self, lengths: Array) -> Arcs:
        """The star's arcs, given one length per arc of the network."""
        if self.arc_of is not None:
            lengths = pick(lengths, self.arc_of)
        return Arcs(self._offsets, self._tails, self._heads, lengths)

    def network_arcs(self, arcs: Array) -> Array:
        """The network's indices of these arcs of the star."""
        return arcs if self.arc_of is None else pick(self.arc_of, arcs)

    def network_values(self, values: Array) -> Array:
        """One load or length per arc of the network, from one per arc of the star."""
        return values if self.arc_of is None else np.bincount(self.arc_of, values, len(values))


def search_bytes(n: int, m: int, q: int) -> float:
    return 40.0 * n + 28.0 * m


class _Options(NamedTuple):
    """What `_grow_trees` does beside finding distances. `demand` and `loads` are empty unless it finds loads."""

    trace: bool
    backward: bool
    sweep_unreached: bool
    demand: Array  # per slot
    loads: Array  # per arc of the star


def runs_backward(problem: Problem) -> bool:
    """Whether there are fewer distinct targets than sources."""
    sources, targets = problem.distinct_ends
    return targets < sources


class Search:
    """The trees that answer a problem's pairs. They grow `backward` if there are fewer targets than sources."""

    def __init__(self, problem: Problem) -> None:
        pairs = problem.pairs
        self.n = problem.network.n
        self.backward = runs_backward(problem)
        near, far = (pairs.targets, pairs.sources) if self.backward else (pairs.sources, pairs.targets)
        self.roots = _group_by_root(*distinct(near, self.n), far, pairs.slots)
        self.star = Star(problem.network, backward=self.backward)

    def run(
        self,
        method: Any,
        arcs: Arcs,
        job: Job,
        *,
        sweep_unreached: bool = False,
        why_stopped: Callable[[], Exception] = CycleSuspected,
    ) -> None:
        """Grow every tree on the star's `arcs`, and fill in the job.

        With `sweep_unreached`, one more search starts from all the nodes that no root reached, because a negative
        cycle may hide among them. `why_stopped` gives what is raised if a tree is not finished.
        """
        # Where paths are traced anyway, the caller adds up the loads along them.
        demand = None if job.paths else job.demand
        if demand is None:
            options = _Options(job.paths, self.backward, sweep_unreached, _NO_VALUES, _NO_VALUES)
        else:
            options = _Options(job.paths, self.backward, sweep_unreached, demand, np.zeros(len(arcs.heads)))
        finished, paths = _grow_trees(method, arcs, self.roots, new_tree(self.n), job.output, options, job.counter)
        if not finished:
            raise why_stopped()
        job.arcs = self.star.network_arcs(paths)
        if demand is not None:
            job.loads = self.star.network_values(options.loads)
        job.lap("search")


@generic
def grow(method: Any, arcs: Arcs, tree: Tree, starts: Array, ends: Array, counter: Counter) -> Any:
    """From `starts`, labelled 0, make at least the labels of `ends` final. Return False on a cycle, or at a limit."""


@loop
def grow_from(method: Any, arcs: Arcs, tree: Tree, starts: Array, ends: Array, counter: Counter) -> bool:
    """Reset the tree to just `starts`, and `grow` it."""
    allow_interrupt(len(arcs.offsets) + len(arcs.heads))
    tree.label[:] = np.inf
    for v in starts:
        tree.label[v] = 0.0
        tree.parent[v] = NONE
    return grow(method, arcs, tree, starts, ends, counter)


@kernel
def _grow_trees(
    method: Any, arcs: Arcs, roots: Roots, tree: Tree, output: Output, options: _Options, counter: Counter
) -> tuple[bool, Array]:
    """Answer each root's pairs. Return whether every tree was finished, and the arcs of all the paths."""
    method, arcs, roots, tree, output, options = borrowed((method, arcs, roots, tree, output, options))
    n = len(tree.label)
    paths = np.empty(0, np.uint32)
    used = 0
    unreached_count = n if options.sweep_unreached else 0
    unreached = _first_nodes(unreached_count)

    for r in range(len(roots.nodes)):
        pair, stop = signed(roots.offsets[r]), signed(roots.offsets[r + 1])
        if not grow_from(method, arcs, tree, roots.nodes[r : r + 1], roots.ends[pair:stop], counter):
            return False, paths
        unreached_count = _keep_unreached(part(unreached, 0, unreached_count), tree.label)
        while True:
            pair, used = _answer(arcs.tails, tree, roots, r, output, options, paths, pair, used)
            if used < 0:
                return False, paths
            if pair == stop:
                break
            paths = with_room(paths, used + n)

    if unreached_count == 0:
        return True, paths[:used]
    no_ends = roots.ends[:0]
    return grow_from(method, arcs, tree, unreached[:unreached_count], no_ends, counter), paths[:used]


@loop
def _answer(
    tails: Array,
    tree: Tree,
    roots: Roots,
    r: int,
    output: Output,
    options: _Options,
    paths: Array,
    first: int,
    used: int,
) -> tuple[int, int]:
    """Answer root r's pairs from `first` on, with `used` arcs of the paths written, until there is no room for one.

    Return the next pair and the arcs then used, which are -1 if the tree's arcs run in a circle.
    """
    n = len(tree.label)
    climbs = options.trace or len(options.demand) > 0
    for pair in range(first, signed(roots.offsets[r + 1])):
        end, slot = roots.ends[pair], roots.slots[pair]
        output.distances[slot] = tree.label[end]
        if not climbs or tree.label[end] == np.inf:
            continue
        if used + n > len(paths):
            return pair, used
        path = part(paths, used, n)
        hops = climb(tails, tree.parent, end, roots.nodes[r], path)
        if hops < 0:
            return pair, -1
        allow_interrupt(hops)
        if options.trace:
            if not options.backward:  # the climb led from the target to the source
                reverse(part(path, 0, hops))
            output.start[slot] = used
            used += hops
            output.stop[slot] = used
        else:  # only loads are wanted, so `used` stays 0 and the next path overwrites this one
            for arc in part(path, 0, hops):
                options.loads[arc] += options.demand[slot]
    return signed(roots.offsets[r + 1]), used


@kernel
def _first_nodes(count: int) -> Array:
    nodes = np.empty(count, np.uint32)
    for v in range(count):
        nodes[v] = v
    return nodes


@loop
def _keep_unreached(nodes: Array, label: Array) -> int:
    """Move the nodes that have no label to the front, and return how many they are."""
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
