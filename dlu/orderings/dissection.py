"""Nested dissection, and the choice between it and minimum degree."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.kernels.arcs import DistinctPairs
from dlu.model.network import Network
from dlu.model.request import Request
from dlu.orderings.dynamic import greedy
from dlu.orderings.elimination.engine import OverBudgetError
from dlu.orderings.registry import ORDERINGS
from dlu.structure.pattern import undirected
from dlu.structure.tree import elimination_tree, predicted_work

# Components of up to `_TINY_COMPONENT` nodes bypass METIS if together they hold more than `_MOST_TINY_NODES`.
_TINY_COMPONENT = 8
_MOST_TINY_NODES = 500_000
_MOST_CENTROID_NEIGHBOURS = 100  # A centroid with more is left to METIS, since its clique would be large.

_DENSITY_THAT_FILLS_IN = 0.25  # From here on a graph fills in whatever the order.
_MOST_NODES_FOR_MIN_DEGREE_ALONE = 200
_MIN_DEGREE_READS_PER_ARC = 60  # Minimum degree is given up as too slow beyond this.


def _has_metis() -> bool:
    try:
        import pymetis  # noqa: F401
    except ImportError:
        return False
    return True


def _metis(pattern: sparse.csr_array) -> Array:
    """METIS's order of a symmetric pattern."""
    n = pattern.shape[0]
    if pattern.nnz == 0:
        return np.arange(n)
    if not _has_metis():
        raise NotApplicableError("nested-dissection needs pymetis, which is not installed; use amd")
    import pymetis

    if n > _MOST_TINY_NODES:
        # Tiny components need no dissecting, and METIS is very slow to find that out.
        _, component = connected_components(pattern, directed=False)
        is_tiny = np.bincount(component)[component] <= _TINY_COMPONENT
        if is_tiny.sum() > _MOST_TINY_NODES:
            rest = np.flatnonzero(~is_tiny)
            return np.concatenate([np.flatnonzero(is_tiny), rest[_metis(pattern[rest][:, rest])]])
    index_type = pymetis.zero_copy_dtype()
    graph = pymetis.CSRAdjacency(pattern.indptr.astype(index_type), pattern.indices.astype(index_type))
    order, _ = pymetis.nested_dissection(graph, options=pymetis.Options(seed=1))
    return np.asarray(order, np.int64)


def _dissect(network: Network, pattern: sparse.csr_array) -> Array:
    """The graph's nodes in METIS's order. Centroids go first: no path crosses them, so they separate nothing."""
    is_centroid = network.departure != network.arrival
    neighbours = np.bincount(network.owner, weights=np.diff(pattern.indptr))
    goes_first = (is_centroid & (neighbours <= _MOST_CENTROID_NEIGHBOURS))[network.owner]
    if not goes_first.any():
        return network.collapse(_metis(pattern))
    first = np.flatnonzero(goes_first)
    rest = np.flatnonzero(~goes_first)
    links = pattern[first][:, rest]
    remaining = pattern[rest][:, rest] + links.T @ links  # a centroid's neighbours become a clique
    remaining.setdiag(False)
    remaining.eliminate_zeros()
    remaining.sort_indices()
    return network.collapse(np.concatenate([first, rest[_metis(remaining)]]))


@ORDERINGS.register("nested-dissection", label="nested dissection", mark=("green", "p"))
def nested_dissection(request: Request) -> Array:
    """Small separators last, recursively, by METIS."""
    return _dissect(request.network, undirected(request.network))


def least_work(network: Network, pairs: DistinctPairs) -> Array:
    """The graph's nodes in the best of the orders that are worth computing."""
    if network.m >= _DENSITY_THAT_FILLS_IN * network.n**2:
        return np.arange(len(network.departure))
    if network.n <= _MOST_NODES_FOR_MIN_DEGREE_ALONE:
        return greedy(network, "min-degree")
    if not _has_metis():
        return greedy(network, "amd")
    pattern = undirected(network)
    try:
        by_degree = greedy(network, "min-degree", budget=_MIN_DEGREE_READS_PER_ARC * pattern.nnz)
    except OverBudgetError:
        by_degree = None
    by_dissection = _dissect(network, pattern)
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
