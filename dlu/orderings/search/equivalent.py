"""Equivalent orders in which the pairs' ends are higher.

All orders that keep the children of an elimination tree below their parents have the same fill. So the ends can be
raised for free, as long as their ancestors rise with them. Nodes are the network's.
"""

import numpy as np

from dlu.base.arrays import Array, inverse
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.jit import NONE, kernel
from dlu.orderings.search.objectives import SOURCES
from dlu.structure.tree import Tree, roots_below


def raised_for_dlu1(tree: Tree, order: Array, pairs: DistinctPairs, top_side: int) -> Array:
    """Put the ends on `top_side` of the pairs highest and the other ends next, each with their ancestors."""
    over_source = roots_below(tree, tree.place[pairs.sources])[tree.place] > 0
    over_target = roots_below(tree, tree.place[pairs.targets])[tree.place] > 0
    tier = np.zeros(len(order), np.int64)
    tier[over_source | over_target] = 1
    tier[over_source if top_side == SOURCES else over_target] = 2
    return order[np.argsort(tier[order], kind="stable")]


def raised_for_dlu2(tree: Tree, pairs: DistinctPairs) -> Array:
    """Raise one end of each pair, since Min_add tries only the nodes above the higher end.

    The pairs that have an end nearest to a root are served first.
    """
    sources = tree.place[pairs.sources]
    targets = tree.place[pairs.targets]
    by_depth = np.argsort(np.minimum(tree.depth[sources], tree.depth[targets]), kind="stable")
    return inverse(tree.place)[_raise_one_end_each(tree.parent, sources[by_depth], targets[by_depth])]


@kernel
def _raise_one_end_each(parent: Array, sources: Array, targets: Array) -> Array:
    """Fill an order from the top. For each pair, place the end that needs the fewer ancestors placed, and those."""
    n = len(parent)
    order = np.empty(n, np.int64)
    placed = np.zeros(n, np.bool_)
    lowest_taken = n
    for pair in range(len(sources)):
        # Climb from both ends at once, until one of them runs out of nodes to place.
        s = sources[pair]
        t = targets[pair]
        climbed = 0
        while s != NONE and t != NONE and not placed[s] and not placed[t]:
            s = parent[s]
            t = parent[t]
            climbed += 1
        k = sources[pair] if s == NONE or placed[s] else targets[pair]
        lowest_taken -= climbed
        for rank in range(lowest_taken, lowest_taken + climbed):
            order[rank] = k
            placed[k] = True
            k = parent[k]
    rank = 0
    for k in range(n):
        if not placed[k]:
            order[rank] = k
            rank += 1
    return order
