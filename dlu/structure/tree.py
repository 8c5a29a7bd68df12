"""The elimination tree of an order, and the work that it predicts, in nearly linear time.

Arc directions are ignored. The higher neighbours of node k in the augmented graph (its *column*) are
all ancestors of k, and the lowest of them is its parent.
"""

from typing import Any, NamedTuple

import numpy as np

from dlu.base.arrays import Array, inverse
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.jit import NONE, inline, kernel, loop

_SAMPLED_PAIRS = 2000


class Tree(NamedTuple):
    """Nodes are renumbered in postorder, which changes no fill: k's subtree is `first[k]..k`.

    `place` is the new number of each network node. `above[k]` is the lowest ancestor with a larger
    subtree to the left, or NONE; `size[k]` is the length of k's column. Roots have depth 0.
    """

    place: Array
    parent: Array
    first: Array
    above: Array
    depth: Array
    size: Array


class Work(NamedTuple):
    """Comparisons: of G_LU, of the sweeps from the sources and the targets, and of the three ways to finish."""

    entries: float
    factor: float
    from_sources: float
    from_targets: float
    min_add: float
    down_to_targets: float
    down_to_sources: float

    @property
    def total(self) -> float:
        by_labels = self.from_sources + self.from_targets + self.min_add
        by_table = min(self.from_sources + self.down_to_targets, self.from_targets + self.down_to_sources)
        return self.factor + min(by_labels, by_table)


def elimination_tree(pattern: Any, order: Array) -> Tree:
    """The tree of a symmetric CSR pattern under an order of its nodes."""
    return tree_of(pattern.indptr, pattern.indices, order)


def tree_of(offsets: Array, neighbours: Array, order: Array) -> Tree:
    offsets, neighbours = offsets.astype(np.int64), neighbours.astype(np.uint32, copy=False)
    order = order.astype(np.uint32)
    parent = _parents(offsets, neighbours, order, inverse(order))
    n = len(order)
    tree = Tree(*(np.zeros(n, np.uint32) for _ in range(6)))
    _postorder(parent, order, tree)
    _column_sizes(offsets, neighbours, inverse(tree.place), tree)
    return tree


def parents_by_rank(tree: Tree, order: Array) -> Array:
    """Per rank, that of its parent, or -1."""
    place = tree.place[order]
    return np.append(inverse(place).astype(np.int64), -1)[np.minimum(tree.parent[place], len(place))]


@kernel
def _parents(offsets: Array, neighbours: Array, order: Array, rank: Array) -> Array:
    """Liu's algorithm: j adopts the current root of each lower neighbour."""
    parent, ancestor = np.full(len(order), NONE), np.full(len(order), NONE)
    for j in range(len(order)):
        for v in neighbours[offsets[order[j]] : offsets[order[j] + 1]]:
            k = rank[v]
            while k < j:
                following = ancestor[k]
                ancestor[k] = j
                if following == NONE:
                    parent[k] = j
                k = following
    return parent


@kernel
def _postorder(parent: Array, order: Array, tree: Tree) -> None:
    n = len(order)
    members, number, free = np.ones(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    for k in range(n):
        if parent[k] != NONE:
            members[parent[k]] += members[k]
    top = n - 1
    for k in range(n - 1, -1, -1):  # each node takes the highest numbers left in its parent's range
        if parent[k] == NONE:
            v, top = top, top - members[k]
            tree.parent[v] = tree.above[v] = NONE
        else:
            v, p = free[parent[k]], number[parent[k]]
            free[parent[k]] -= members[k]
            tree.parent[v], tree.depth[v] = p, tree.depth[p] + 1
            tree.above[v] = tree.above[p] if tree.first[p] == v - members[k] + 1 else p
        number[k], free[k] = v, v - 1
        tree.place[order[k]], tree.first[v] = v, v - members[k] + 1


@kernel
def _column_sizes(offsets: Array, neighbours: Array, node: Array, tree: Tree) -> None:
    """Row j covers the tree paths from its lower neighbours up to j.

    Give +1 to each neighbour, -1 to the common ancestor of consecutive ones and -1 to j: the sum over
    k's subtree is then 1 exactly if k is on those paths (Gilbert, Ng and Peyton).
    """
    n = len(node)
    weight, previous, merged = np.zeros(n, np.int64), np.full(n, -1), np.arange(n)
    for k in range(n):
        for v in neighbours[offsets[node[k]] : offsets[node[k] + 1]]:
            j = tree.place[v]
            if j > k:
                weight[k] += 1
                meeting = j if previous[j] < 0 else previous[j]
                while merged[meeting] != meeting:
                    merged[meeting] = merged[merged[meeting]]
                    meeting = merged[meeting]
                weight[meeting] -= 1
                previous[j] = k
        tree.size[k] = weight[k]
        if tree.parent[k] != NONE:
            merged[k] = tree.parent[k]
            weight[merged[k]] += weight[k]


@inline
def _shared_ancestors(tree: Tree, s: int, t: int) -> int:
    low, v = min(s, t), max(s, t)
    while v != NONE and tree.first[v] > low:
        v = tree.above[v]
    return 0 if v == NONE else tree.depth[v] + 1


@loop
def count_shared_ancestors(tree: Tree, sources: Array, targets: Array, counts: Array) -> None:
    """Per pair, how many nodes are ancestors of both ends (a node is its own ancestor)."""
    for pair in range(len(counts)):
        counts[pair] = _shared_ancestors(tree, sources[pair], targets[pair])


def roots_below(tree: Tree, roots: Array) -> Array:
    """Per node, how many distinct ones of these nodes its subtree holds."""
    present = np.zeros(len(tree.first) + 1, np.int64)
    present[1:][roots] = 1
    before = np.cumsum(present)
    return before[1:] - before[tree.first]


def predicted_work(tree: Tree, pairs: DistinctPairs) -> Work:
    sources, targets = tree.place.take(pairs.sources), tree.place.take(pairs.targets)
    size, is_root = tree.size.astype(float), tree.parent == NONE
    below_s, below_t = roots_below(tree, sources), roots_below(tree, targets)
    step = max(len(sources) // _SAMPLED_PAIRS, 1) | 1
    shared = np.zeros(len(sources[::step]), np.uint32)
    count_shared_ancestors(tree, sources[::step].copy(), targets[::step].copy(), shared)
    return Work(
        entries=size.sum(),
        factor=(size * (size - 1)).sum(),
        from_sources=(size * below_s).sum(),
        from_targets=(size * below_t).sum(),
        min_add=float(shared.sum()) * step,
        down_to_targets=below_s[is_root].sum() * size[below_t > 0].sum(),
        down_to_sources=below_t[is_root].sum() * size[below_s > 0].sum(),
    )
