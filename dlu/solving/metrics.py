"""Numbers that describe an order. A metric takes the graph, the distinct pairs and the order, all by label."""

from collections.abc import Hashable

import numpy as np

from dlu.base.arrays import inverse
from dlu.base.registry import Registry
from dlu.model.graph import Graph, network_of
from dlu.model.pairs import Pairs, locate
from dlu.orderings.registry import permutation
from dlu.structure.pattern import undirected
from dlu.structure.tree import Tree, elimination_tree

METRICS: Registry = Registry("metric", leading=3)


def _tree(graph: Graph, order: list[Hashable]) -> Tree:
    network = network_of(graph)
    return elimination_tree(undirected(network), network.expand(permutation(graph, order, "order")))


@METRICS.register("tree-height")
def tree_height(graph: Graph, pairs: Pairs, order: list[Hashable]) -> int:
    """The nodes on the longest path from a leaf to a root of the elimination tree."""
    if graph.n == 0:
        return 0
    return int(_tree(graph, order).depth.max()) + 1


@METRICS.register("largest-front")
def largest_front(graph: Graph, pairs: Pairs, order: list[Hashable]) -> int:
    """The most higher neighbours that a node has when it is eliminated, with directions ignored."""
    return int(_tree(graph, order).column_size.max(initial=0))


@METRICS.register("mean-end-rank")
def mean_end_rank(graph: Graph, pairs: Pairs, order: list[Hashable]) -> float | None:
    """The mean rank, from 1, of the sources and targets of the pairs."""
    ends = np.concatenate(locate(graph, pairs))
    if len(ends) == 0:
        return None
    rank = inverse(permutation(graph, order, "order"))
    return float(rank[ends].mean()) + 1
