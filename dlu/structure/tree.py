"""The elimination tree of an order, and the work that it predicts, in nearly linear time.

Arc directions are ignored. The higher neighbours of node k in the augmented graph (its *column*) are
all ancestors of k, and the lowest of them is its parent.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dlu.base.arrays import Array, inverse, present
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.jit import NONE, loop

_SAMPLED_PAIRS = 2000


class Tree(NamedTuple):
    """Nodes are renumbered in postorder, which changes no fill: k's subtree is `first[k]..k`.

    `place` is the new number of each network node. `above[k]` is the lowest ancestor whose subtree starts before
    k's, and `column_size[k]` is the length of k's column. Roots have depth 0. A missing `parent` or `above` is NONE.
    """

    place: Array
    parent: Array
    first: Array
    above: Array
    depth: Array
    column_size: Array


class Work(NamedTuple):
    """The size of the factor, and the comparisons of each phase of a solve.

    After the sweeps from the ends, the pairs are answered by `min_add`, or by one of the two kinds of downward sweep.
    """

    entries: float  # of all columns
    factor: float  # G_LU
    from_sources: float  # the upward sweeps from the sources
    from_targets: float
    min_add: float
    down_to_targets: float  # a downward sweep per source, over the targets and their ancestors
    down_to_sources: float

    @property
    def total(self) -> float:
        """The comparisons of the cheapest way to solve."""
        by_labels = self.from_sources + self.from_targets + self.min_add
        by_table = min(self.from_sources + self.down_to_targets, self.from_targets + self.down_to_sources)
        return self.factor + min(by_labels, by_table)


def elimination_tree(pattern: sparse.csr_array, order: Array) -> Tree:
    """The tree of a symmetric pattern under an order of its nodes."""
    return tree_of(pattern.indptr, pattern.indices, order)


def tree_of(offsets: Array, neighbours: Array, order: Array) -> Tree:
    """Like `elimination_tree`, given the adjacency lists."""
    offsets = offsets.astype(np.int64)
    neighbours = neighbours.astype(np.uint32, copy=False)
    order = order.astype(np.uint32)
    n = len(order)
    parent = np.full(n, NONE)
    _find_parents(offsets, neighbours, order, inverse(order), parent, ancestor=np.full(n, NONE))
    tree = Tree(*(np.zeros(n, np.uint32) for _ in Tree._fields))
    _postorder(parent, order, tree, subtree_size=np.ones(n, np.int64), highest_free=np.empty(n, np.int64))
    weight = np.zeros(n, np.int64)
    _column_sizes(offsets, neighbours, inverse(tree.place), tree, weight, previous=np.full(n, -1), merged=np.arange(n))
    return tree


def parents_by_rank(tree: Tree, order: Array) -> Array:
    """Per rank, that of its parent, or -1."""
    place = tree.place[order]
    parent = tree.parent[place]
    has_parent = parent != NONE
    parent_rank = np.full(len(order), -1, np.int64)
    parent_rank[has_parent] = inverse(place)[parent[has_parent]]
    return parent_rank


@loop
def _find_parents(offsets: Array, neighbours: Array, order: Array, rank: Array, parent: Array, ancestor: Array) -> None:
    """Fill in `parent` by rank, by Liu's algorithm: j adopts the current root of each lower neighbour.

    `ancestor` is a shortcut towards the current root.
    """
    for j in range(len(order)):
        for v in neighbours[offsets[order[j]] : offsets[order[j] + 1]]:
            k = rank[v]
            while k < j:
                following = ancestor[k]
                ancestor[k] = j
                if following == NONE:
                    parent[k] = j
                k = following


@loop
def _postorder(parent: Array, order: Array, tree: Tree, subtree_size: Array, highest_free: Array) -> None:
    """Fill in all of the tree but `column_size`, given the parents by rank. The last two are scratch space."""
    n = len(order)
    for k in range(n):
        if parent[k] != NONE:
            subtree_size[parent[k]] += subtree_size[k]

    # From the top down, each subtree takes the highest numbers that are still free in its parent's range.
    highest_free_for_roots = n - 1
    for k in range(n - 1, -1, -1):
        if parent[k] == NONE:
            v = highest_free_for_roots
            highest_free_for_roots -= subtree_size[k]
            tree.parent[v] = NONE
            tree.above[v] = NONE
        else:
            v = highest_free[parent[k]]
            highest_free[parent[k]] -= subtree_size[k]
            p = tree.place[order[parent[k]]]
            tree.parent[v] = p
            tree.depth[v] = tree.depth[p] + 1
            starts_with_parent = tree.first[p] == v - subtree_size[k] + 1
            tree.above[v] = tree.above[p] if starts_with_parent else p
        highest_free[k] = v - 1
        tree.place[order[k]] = v
        tree.first[v] = v - subtree_size[k] + 1


@loop
def _column_sizes(
    offsets: Array, neighbours: Array, node: Array, tree: Tree, weight: Array, previous: Array, merged: Array
) -> None:
    """Fill in `column_size`. The columns that hold j are those on the tree's paths from j's lower neighbours up to j.

    Give +1 to each neighbour, -1 to the common ancestor of consecutive ones and -1 to j: the sum over
    k's subtree is then 1 exactly if k is on those paths (Gilbert, Ng and Peyton). `previous` is each node's
    latest lower neighbour. `merged` is a union-find forest, which leads from a node to its lowest unfinished ancestor.
    """
    for k in range(len(node)):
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
        tree.column_size[k] = weight[k]
        if tree.parent[k] != NONE:
            merged[k] = tree.parent[k]
            weight[merged[k]] += weight[k]


@loop
def count_shared_ancestors(tree: Tree, sources: Array, targets: Array, counts: Array) -> None:
    """Per pair, how many nodes are ancestors of both ends (a node is its own ancestor).

    It climbs from the higher end to the first subtree that holds the lower one, and counts from there to the root.
    Sorted pairs mostly skip the climb, by starting from the last subtree that the pair before has passed.
    """
    passed = 0
    for pair in range(len(counts)):
        low, high = min(sources[pair], targets[pair]), max(sources[pair], targets[pair])
        v = passed if low < tree.first[passed] <= high <= passed else high
        while v != NONE and tree.first[v] > low:
            passed, v = v, tree.above[v]
        counts[pair] = 0 if v == NONE else tree.depth[v] + 1


def roots_below(tree: Tree, roots: Array) -> Array:
    """Per node, how many distinct ones of these nodes its subtree holds."""
    is_given = np.zeros(len(tree.first), np.int64)
    is_given[roots] = 1
    up_to = np.cumsum(is_given)
    before = up_to - is_given
    return up_to - before[tree.first]


def ancestors_among(tree: Tree, nodes: Array) -> Array:
    """Per node, how many of these distinct nodes are its ancestors. A node is its own ancestor."""
    n = len(tree.first)
    opened = np.bincount(tree.first[nodes], minlength=n)
    closed = np.bincount(nodes + 1, minlength=n + 1)[:n]
    return np.cumsum(opened - closed).astype(np.uint32)


def predicted_work(tree: Tree, pairs: DistinctPairs) -> Work:
    """The work of solving these pairs on this tree. That of Min_add is estimated from a sample if they are many."""
    n = len(tree.place)
    size = tree.column_size.astype(float)
    is_root = tree.parent == NONE
    sources_below = roots_below(tree, tree.place[present(pairs.sources, n)])
    targets_below = roots_below(tree, tree.place[present(pairs.targets, n)])
    return Work(
        entries=size.sum(),
        factor=(size * (size - 1)).sum(),
        from_sources=(size * sources_below).sum(),
        from_targets=(size * targets_below).sum(),
        min_add=_sampled_min_add(tree, pairs.sources, pairs.targets),
        down_to_targets=sources_below[is_root].sum() * size[targets_below > 0].sum(),
        down_to_sources=targets_below[is_root].sum() * size[sources_below > 0].sum(),
    )


def _sampled_min_add(tree: Tree, sources: Array, targets: Array) -> float:
    """Min_add tries the shared ancestors of each pair."""
    stride = max(len(sources) // _SAMPLED_PAIRS, 1) | 1  # An odd stride is less likely to keep step with the pairs.
    sources = tree.place[sources[::stride]]
    targets = tree.place[targets[::stride]]
    shared = np.zeros(len(sources), np.uint32)
    count_shared_ancestors(tree, sources, targets, shared)
    return float(shared.sum()) * stride
