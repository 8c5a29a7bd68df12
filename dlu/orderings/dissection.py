"""Nested dissection, by METIS."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.model.network import Network
from dlu.model.request import Request
from dlu.orderings.registry import ORDERINGS
from dlu.structure.pattern import undirected

# Components of up to `_TINY_COMPONENT` nodes bypass METIS if together they hold more than `_MOST_TINY_NODES`.
_TINY_COMPONENT = 8
_MOST_TINY_NODES = 500_000
_MOST_CENTROID_NEIGHBOURS = 100  # A centroid with more is left to METIS, since its clique would be large.


def has_metis() -> bool:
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
    if not has_metis():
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


def early_centroids(network: Network, pattern: sparse.csr_array) -> Array:
    """Per node of the network, whether it goes before any dissection. No path crosses a centroid."""
    is_centroid = network.departure != network.arrival
    neighbours = np.bincount(network.owner, weights=np.diff(pattern.indptr))
    return (is_centroid & (neighbours <= _MOST_CENTROID_NEIGHBOURS))[network.owner]


def eliminated(pattern: sparse.csr_array, goes: Array) -> sparse.csr_array:
    """The pattern without the nodes that are flagged in `goes`. The neighbours of each become a clique."""
    if not goes.any():
        return pattern
    rest = np.flatnonzero(~goes)
    links = pattern[np.flatnonzero(goes)][:, rest]
    remaining = pattern[rest][:, rest] + links.T @ links
    remaining.setdiag(False)
    remaining.eliminate_zeros()
    remaining.sort_indices()
    return remaining


def dissect(network: Network, pattern: sparse.csr_array) -> Array:
    """The graph's nodes in METIS's order, after the centroids."""
    goes_first = early_centroids(network, pattern)
    rest = np.flatnonzero(~goes_first)
    order_of_rest = _metis(eliminated(pattern, goes_first))
    return network.collapse(np.concatenate([np.flatnonzero(goes_first), rest[order_of_rest]]))


@ORDERINGS.register("nested-dissection", label="nested dissection", mark=("green", "p"))
def nested_dissection(request: Request) -> Array:
    """Small separators last, recursively, by METIS."""
    return dissect(request.network, undirected(request.network))
