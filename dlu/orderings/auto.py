"""The ordering `auto`: minimum degree or nested dissection, whichever predicts less work."""

import numpy as np
from scipy import sparse

from dlu.base.arrays import Array
from dlu.kernels.arcs import DistinctPairs
from dlu.model.network import Network
from dlu.model.request import Request
from dlu.orderings.dissection import dissect, has_metis
from dlu.orderings.dynamic import greedy
from dlu.orderings.elimination.engine import OverBudgetError
from dlu.orderings.registry import ORDERINGS
from dlu.structure.pattern import undirected
from dlu.structure.tree import elimination_tree, predicted_work

_DENSITY_THAT_FILLS_IN = 0.25  # From here on a graph fills in whatever the order.
_MOST_NODES_FOR_MIN_DEGREE_ALONE = 200
_MIN_DEGREE_READS_PER_ARC = 60  # Minimum degree is given up as too slow beyond this.


def fills_in(network: Network) -> bool:
    return network.m >= _DENSITY_THAT_FILLS_IN * network.n**2


def least_work(network: Network, pairs: DistinctPairs) -> Array:
    """The graph's nodes in the best of the orders that are worth computing."""
    if fills_in(network):
        return np.arange(len(network.departure))
    if network.n <= _MOST_NODES_FOR_MIN_DEGREE_ALONE:
        return greedy(network, "min-degree")
    if not has_metis():
        return greedy(network, "amd")
    pattern = undirected(network)
    try:
        by_degree = greedy(network, "min-degree", budget=_MIN_DEGREE_READS_PER_ARC * pattern.nnz)
    except OverBudgetError:
        by_degree = None
    by_dissection = dissect(network, pattern)
    if by_degree is None:
        return by_dissection
    return _cheapest(network, pattern, pairs, [by_degree, by_dissection])


def _cheapest(network: Network, pattern: sparse.csr_array, pairs: DistinctPairs, orders: list[Array]) -> Array:
    """The first of these orders that predicts the least work."""

    def work(order: Array) -> float:
        return predicted_work(elimination_tree(pattern, network.expand(order)), pairs).total

    return min(orders, key=work)


@ORDERINGS.register("auto", mark=("indigo", "*"))
def auto(request: Request, *, amd: bool = False) -> Array:
    """Minimum degree or nested dissection, whichever predicts less work for these pairs; `amd` joins them."""
    network = request.network
    order = least_work(network, request.pairs)
    if not amd:
        return order
    return _cheapest(network, undirected(network), request.pairs, [order, greedy(network, "amd")])
