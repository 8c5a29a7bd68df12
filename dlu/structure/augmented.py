"""What the counts need to know of the augmented graph.

`TwoWay` and `OneWay` answer the same questions. The first needs every arc to have its reverse, and uses the
elimination tree, in nearly linear time. The second takes any graph, and uses a symbolic LU. In both, `sizes[UP]` and
`sizes[DOWN]` are the lengths of uo(k) and di(k), and `in_both_lists` counts the nodes that those two share. `parents`
are those of the elimination tree, which ignores directions, with -1 for a root.

Nodes are numbered by rank. A sweep on side UP reaches the nodes to which its root has a path of upward arcs. A sweep
on side DOWN reaches those that have a path of downward arcs to its root. Neither reaches the root itself.
"""

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from dlu.base.arrays import Array, distinct, grouped, offsets_of
from dlu.kernels.bits import bit, count_bits
from dlu.kernels.interrupts import allow_interrupt
from dlu.kernels.jit import kernel, loop, signed, unsigned
from dlu.structure.fill import DOWN, UP, Fill, symbolic_lu
from dlu.structure.first_fill import arcs_added, edges_added
from dlu.structure.tree import (
    ancestors_among,
    count_shared_ancestors,
    elimination_tree,
    parents_by_rank,
    roots_below,
    tree_of,
)

_BATCH = 64  # So many sweeps are followed at once, each as one bit of a word.


class TwoWay:
    """uo(k) and di(k) are both k's column, and a sweep reaches the ancestors of its root."""

    def __init__(self, offsets: Array, heads: Array, order: Array) -> None:
        self._offsets = offsets
        self._heads = heads
        self._order = order
        self._tree = tree_of(offsets, heads, order)
        self._place = self._tree.place[order]  # per rank, its number in the tree
        column_sizes = self._tree.column_size[self._place].astype(np.int64)
        self.sizes = {UP: column_sizes, DOWN: column_sizes}
        self.in_both_lists = column_sizes

    @cached_property
    def parents(self) -> Array:
        return parents_by_rank(self._tree, self._order)

    def fill_ins(self) -> Array:
        """Per node, the arcs that its elimination adds."""
        return 2 * edges_added(self._tree, self._offsets, self._heads, self._order)

    def sweeps_through(self, roots: Array, side: int) -> Array:
        """Per node, how many sweeps from these distinct, ascending roots reach it."""
        through = roots_below(self._tree, self._place[roots])[self._place]
        through[roots] -= 1
        return through

    def reached_from_both_ends(self, sources: Array, targets: Array) -> int:
        """The sum over these pairs of the nodes that the sweeps from both ends reach."""
        sources = self._place[sources]
        targets = self._place[targets]
        shared = np.empty(len(sources), np.uint32)
        count_shared_ancestors(self._tree, sources, targets, shared)
        # If one end is an ancestor of the other, it is among the shared ones but only the nodes above it count.
        above_higher_end = np.minimum(self._tree.depth[sources], self._tree.depth[targets])
        return int(np.minimum(shared, above_higher_end).sum(dtype=np.int64))

    def upward_into(self, is_counted: Array) -> Array:
        """Per node, the upward arcs into it from the counted nodes.

        The tails of all its upward arcs lie on the tree's paths from its lower neighbours up to it. With a depth that
        counts only those ancestors that are counted nodes, a difference of depths counts such nodes on a path.
        """
        tree = self._tree._replace(depth=ancestors_among(self._tree, self._place[is_counted]))
        rows, neighbours = self._lower_neighbours
        # A neighbour adds its path up to where it joins that of the one before. A row's first adds its whole path.
        is_first = np.diff(rows, prepend=-1) != 0
        joins = np.where(is_first, rows, np.roll(neighbours, 1)).astype(np.uint32)
        shared = np.empty(len(rows), np.uint32)
        count_shared_ancestors(tree, neighbours, joins, shared)
        added = tree.depth[neighbours] + 1 - shared
        return np.bincount(rows, weights=added, minlength=len(self._place)).astype(np.int64)[self._place]

    @cached_property
    def _lower_neighbours(self) -> tuple[Array, Array]:
        """The tails and heads of the downward arcs, as the tree numbers them, sorted by tail and then head."""
        tails = np.repeat(self._tree.place, np.diff(self._offsets))
        heads = self._tree.place[self._heads]
        downward = np.flatnonzero(heads < tails)
        keys = (tails[downward].astype(np.int64) << 32) | heads[downward]
        downward = downward[np.argsort(keys)]
        return tails[downward], heads[downward]

    def upward_within_component(self, nodes: Array, component: Array) -> int:
        """How many upward arcs of these nodes stay in their strong component. Here all of them do."""
        return int(self.sizes[UP][nodes].sum())


class OneWay:
    """The same answers as `TwoWay`, from the lists uo(k) and di(k) themselves."""

    def __init__(self, n: int, tails: Array, heads: Array) -> None:
        self._n = n
        self._arcs = tails, heads
        self._fill = symbolic_lu(n, tails, heads)
        list_sizes = np.diff(self._fill.offsets)
        self.sizes = {UP: list_sizes[UP::2], DOWN: list_sizes[DOWN::2]}
        self.in_both_lists = _in_both_lists(self._fill, n)

    @cached_property
    def parents(self) -> Array:
        ranks = np.arange(self._n)
        return parents_by_rank(elimination_tree(self._given + self._given.T, ranks), ranks)

    def fill_ins(self) -> Array:
        return arcs_added(self._fill, self._given)

    @cached_property
    def _given(self) -> sparse.csr_array:
        """The arcs before any elimination."""
        return sparse.csr_array((np.ones(len(self._arcs[0]), np.bool_), self._arcs), shape=(self._n, self._n))

    def sweeps_through(self, roots: Array, side: int) -> Array:
        return _sweeps_through(self._fill, self._n, roots.astype(np.int64), side)

    def reached_from_both_ends(self, sources: Array, targets: Array) -> int:
        roots, root_index = distinct(sources, self._n)
        batch = root_index // _BATCH
        batches = math.ceil(len(roots) / _BATCH)
        by_target = grouped(targets, self._n)
        by_batch = by_target[grouped(batch[by_target], batches)]
        offsets = offsets_of(batch, batches)
        return _reached_from_both_ends(
            self._fill, self._n, roots.astype(np.int64), offsets, root_index[by_batch], targets[by_batch]
        )

    def upward_into(self, is_counted: Array) -> Array:
        is_counted_list = np.zeros(2 * self._n, np.bool_)
        is_counted_list[UP::2] = is_counted
        is_upward = np.repeat(is_counted_list, np.diff(self._fill.offsets))
        return np.bincount(self._fill.nodes[is_upward], minlength=self._n)

    def upward_within_component(self, nodes: Array, component: Array) -> int:
        offsets = self._fill.offsets
        total = 0
        for node in nodes.tolist():
            upward = 2 * node + UP
            heads = self._fill.nodes[offsets[upward] : offsets[upward + 1]]
            total += int((component[heads] == component[node]).sum())
        return total


@kernel
def _in_both_lists(fill: Fill, n: int) -> Array:
    """Per node k, how many nodes are in both uo(k) and di(k). The two lists lie side by side."""
    in_both = np.zeros(n, np.int64)
    seen_at = np.full(n, -1)
    for k in range(n):
        for at in range(fill.offsets[2 * k], fill.offsets[2 * k + 2]):
            in_both[k] += seen_at[fill.nodes[at]] == k
            seen_at[fill.nodes[at]] = k
    return in_both


@loop
def _sweep_batch(fill: Fill, roots: Array, side: int, reached: Array) -> None:
    """Set bit i of `reached` at the nodes that the sweep from roots[i] reaches. The roots ascend."""
    allow_interrupt(len(reached) + len(fill.nodes))  # at most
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
def _sweeps_through(fill: Fill, n: int, roots: Array, side: int) -> Array:
    through = np.zeros(n, np.int64)
    reached = np.empty(n, np.uint64)
    for first in range(0, len(roots), _BATCH):
        _sweep_batch(fill, roots[first : first + _BATCH], side, reached)
        for k in range(roots[first], n):
            through[k] += count_bits(reached[k])
    return through


@kernel
def _reached_from_both_ends(fill: Fill, n: int, roots: Array, offsets: Array, root_index: Array, targets: Array) -> int:
    """A pair's source is `roots[root_index[pair]]`. The pairs come by batch of sources, and then by target.

    Batch b has the pairs from `offsets[b]` on. One depth-first search from a target serves all its pairs in a batch.
    """
    reached = np.empty(n, np.uint64)
    seen_for = np.full(n, -1)
    stack = np.empty(n, np.int64)
    total = 0
    its_sources = unsigned(0)  # of the current target, a bit each
    for batch in range(len(offsets) - 1):
        _sweep_batch(fill, roots[_BATCH * batch : _BATCH * (batch + 1)], signed(UP), reached)
        for pair in range(signed(offsets[batch]), signed(offsets[batch + 1])):
            its_sources |= bit(root_index[pair])
            if pair + 1 < offsets[batch + 1] and targets[pair + 1] == targets[pair]:
                continue
            stack[0] = targets[pair]
            top = 1
            while top:
                top -= 1
                downward = 2 * stack[top] + DOWN
                allow_interrupt(1 + fill.pruned_end[downward] - fill.offsets[downward])
                for k in fill.nodes[fill.offsets[downward] : fill.pruned_end[downward]]:
                    if seen_for[k] != pair:
                        seen_for[k] = pair
                        stack[top] = k
                        top += 1
                        total += count_bits(reached[k] & its_sources)
            its_sources = unsigned(0)
    return total
