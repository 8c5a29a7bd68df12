"""What the counts need to know of the augmented graph: from the elimination tree if the arcs come in
opposite pairs, in nearly linear time, and otherwise from a symbolic LU.

Nodes are numbered by rank. A root's sweep on side UP (DOWN) reaches the nodes that it has a path of upward
(downward) arcs to (from).
"""

from functools import cached_property

import numpy as np

from dlu.base.arrays import Array, distinct, grouped, inverse, offsets_of
from dlu.kernels.bits import bit, count_bits
from dlu.kernels.jit import kernel, loop, signed, unsigned
from dlu.structure.fill import DOWN, UP, Fill, symbolic_lu
from dlu.structure.tree import count_shared_ancestors, roots_below, tree_of


class TwoWay:
    """uo(k) and di(k) are both k's column, and a sweep reaches the root's ancestors."""

    def __init__(self, offsets: Array, heads: Array, order: Array) -> None:
        self._tree = tree_of(offsets, heads, order)
        self._place = self._tree.place[order]
        self.shared = self._tree.size[self._place].astype(np.int64)
        self.sizes = self.shared, self.shared
        self._arcs = offsets, heads, order

    def sweeps_through(self, roots: Array, side: int) -> Array:
        """Per node, how many sweeps from these distinct roots reach it."""
        through = roots_below(self._tree, self._place[roots])[self._place]
        through[roots] -= 1
        return through

    def meetings(self, sources: Array, targets: Array) -> int:
        """Over these pairs, the nodes that the sweeps from both ends reach."""
        s, t, depth = self._place[sources], self._place[targets], self._tree.depth
        shared = np.empty(len(s), np.uint32)
        count_shared_ancestors(self._tree, s, t, shared)
        return int(np.minimum(shared, np.minimum(depth[s], depth[t])).sum(dtype=np.int64))

    @cached_property
    def upward_into(self) -> Array:
        """Per node, its upward arcs from lower nodes: the size of its row's subtree."""
        offsets, heads, order = self._arcs
        node, tree = inverse(self._tree.place), self._tree
        tails, below = np.repeat(tree.place, np.diff(offsets)), tree.place[heads]
        lower = np.flatnonzero(below < tails)
        lower = lower[np.argsort(tails[lower].astype(np.int64) << 32 | below[lower])]
        # Each lower neighbour adds its path up to where it joins that of the one before, or the row's node.
        rows, leaves = tails[lower], below[lower]
        joins = np.where(np.diff(rows, prepend=-1) == 0, np.roll(leaves, 1), rows).astype(np.uint32)
        shared = np.empty(len(rows), np.uint32)
        count_shared_ancestors(tree, leaves, joins, shared)
        return np.bincount(node[rows], tree.depth[leaves] + 1 - shared, len(node)).astype(np.int64)[order]

    def on_cycles(self, nodes: Array, component: Array) -> int:
        """How many upward arcs of these nodes stay in their strong component."""
        return int(self.shared[nodes].sum())


class OneWay:
    """The same, from the lists themselves. Sweeps are followed 64 at a time, a bit each."""

    def __init__(self, n: int, tails: Array, heads: Array) -> None:
        self._fill, self._n = symbolic_lu(n, tails, heads), n
        self.sizes = tuple(np.diff(self._fill.offsets).reshape(n, 2).T)
        self.shared = _in_both_lists(self._fill)

    def sweeps_through(self, roots: Array, side: int) -> Array:
        return _sweeps_through(self._fill, roots.astype(np.int64), side)

    def meetings(self, sources: Array, targets: Array) -> int:
        roots, index = distinct(sources, self._n)
        batches, by_target = -(-len(roots) // 64), grouped(targets, self._n)
        order = by_target[grouped(index[by_target] // 64, batches)]
        return _meetings(
            self._fill, roots.astype(np.int64), offsets_of(index // 64, batches), index[order], targets[order]
        )

    @cached_property
    def upward_into(self) -> Array:
        upward = np.repeat(np.arange(2 * self._n) % 2 == UP, np.diff(self._fill.offsets))
        return np.bincount(self._fill.nodes[upward], minlength=self._n)

    def on_cycles(self, nodes: Array, component: Array) -> int:
        offsets, heads, _ = self._fill
        return sum(
            int((component[heads[offsets[2 * k] : offsets[2 * k + 1]]] == component[k]).sum()) for k in nodes.tolist()
        )


@kernel
def _in_both_lists(fill: Fill) -> Array:
    shared, seen = np.zeros(len(fill.pruned_end) // 2, np.int64), np.full(len(fill.pruned_end) // 2, -1)
    for k in range(len(shared)):
        for at in range(fill.offsets[2 * k], fill.offsets[2 * k + 2]):
            shared[k] += seen[fill.nodes[at]] == k
            seen[fill.nodes[at]] = k
    return shared


@loop
def _sweep(fill: Fill, roots: Array, side: int, reached: Array) -> None:
    """Set bit i of `reached` at the nodes that the sweep of the ascending roots[i] reaches."""
    reached[:] = 0
    i = 0
    for k in range(roots[0], len(reached)):
        passing = reached[k]
        if i < len(roots) and roots[i] == k:
            passing |= bit(i)
            i += 1
        if passing:
            for at in range(fill.offsets[2 * k + side], fill.pruned_end[2 * k + side]):
                reached[fill.nodes[at]] |= passing


@kernel
def _sweeps_through(fill: Fill, roots: Array, side: int) -> Array:
    through, reached = np.zeros(len(fill.pruned_end) // 2, np.int64), np.empty(len(fill.pruned_end) // 2, np.uint64)
    for first in range(0, len(roots), 64):
        _sweep(fill, roots[first : first + 64], side, reached)
        for k in range(roots[first], len(through)):
            through[k] += count_bits(reached[k])
    return through


@kernel
def _meetings(fill: Fill, roots: Array, offsets: Array, sources: Array, targets: Array) -> int:
    """The pairs come by batch of sources and then by target, and one search from a target serves its batch."""
    n, total, wanted = len(fill.pruned_end) // 2, 0, unsigned(0)
    reached, seen, stack = np.empty(n, np.uint64), np.full(n, -1), np.empty(n, np.int64)
    for batch in range(len(offsets) - 1):
        _sweep(fill, roots[64 * batch : 64 * batch + 64], signed(UP), reached)
        for pair in range(signed(offsets[batch]), signed(offsets[batch + 1])):
            wanted |= bit(sources[pair])
            if pair + 1 < offsets[batch + 1] and targets[pair + 1] == targets[pair]:
                continue
            stack[0], top = targets[pair], 1
            while top:
                top -= 1
                i = 2 * stack[top] + DOWN
                for k in fill.nodes[fill.offsets[i] : fill.pruned_end[i]]:
                    if seen[k] != pair:
                        seen[k], stack[top] = pair, k
                        top, total = top + 1, total + count_bits(reached[k] & wanted)
            wanted = unsigned(0)
    return total
