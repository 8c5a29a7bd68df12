"""Nested dissection, and the choice between it and minimum degree."""

from typing import Any

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.kernels.arcs import DistinctPairs
from dlu.model.network import Network
from dlu.model.request import Request
from dlu.orderings.dynamic import greedy
from dlu.orderings.registry import ORDERINGS
from dlu.structure.pattern import undirected
from dlu.structure.tree import elimination_tree, predicted_work

_DENSE = 0.25
_SMALL = 200
_GREEDY_STEPS_PER_ARC = 60
_LARGEST_CENTROID = 100
_SPECK, _MANY_SPECKS = 8, 500_000  # the nodes of a tiny component, and of all of them


def _metis(pattern: Any) -> Array:
    if pattern.nnz == 0:
        return np.arange(pattern.shape[0])
    try:
        import pymetis
    except ImportError:
        raise NotApplicableError("nested-dissection needs pymetis, which is not installed; use amd") from None
    if pattern.shape[0] > _MANY_SPECKS:
        from scipy.sparse.csgraph import connected_components

        component = connected_components(pattern, directed=False)[1]
        specks = np.bincount(component)[component] <= _SPECK
        if specks.sum() > _MANY_SPECKS:  # they need no dissecting, and METIS is very slow to find that out
            rest = np.flatnonzero(~specks)
            return np.concatenate([np.flatnonzero(specks), rest[_metis(pattern[rest][:, rest])]])
    index = pymetis.zero_copy_dtype()
    graph = pymetis.CSRAdjacency(pattern.indptr.astype(index), pattern.indices.astype(index))
    return np.asarray(pymetis.nested_dissection(graph, options=pymetis.Options(seed=1))[0], np.int64)


def dissect(network: Network, pattern: Any) -> Array:
    """The graph's nodes in METIS's order. Centroids go first: no path crosses them, so they separate nothing."""
    degree = np.diff(pattern.indptr)
    copies = np.bincount(network.owner)[network.owner]
    lowest = (copies == 2) & (np.bincount(network.owner, degree)[network.owner] <= _LARGEST_CENTROID)
    if not lowest.any():
        return network.collapse(_metis(pattern))
    rest = np.flatnonzero(~lowest)
    links = pattern[np.flatnonzero(lowest)][:, rest]
    remaining = pattern[rest][:, rest] + links.T @ links  # a centroid's neighbours become a clique
    remaining.setdiag(False)
    remaining.eliminate_zeros()
    remaining.sort_indices()
    return network.collapse(np.concatenate([np.flatnonzero(lowest), rest[_metis(remaining)]]))


@ORDERINGS.register("nested-dissection", label="nested dissection", mark=("green", "p"))
def nested_dissection(request: Request) -> Array:
    """Small separators last, recursively, by METIS."""
    return dissect(request.network, undirected(request.network))


def _has_metis() -> bool:
    try:
        import pymetis  # noqa: F401
    except ImportError:
        return False
    return True


def least_work(network: Network, pairs: DistinctPairs) -> Array:
    """The graph's nodes in the best of the orders that are worth computing."""
    natural = np.arange(len(network.departure))
    if network.m >= _DENSE * network.n**2:
        return natural  # it fills in whatever the order
    pattern = undirected(network)
    small = network.n <= _SMALL
    if not small and not _has_metis():
        return greedy(network, "amd")  # type: ignore[return-value]
    by_degree = greedy(network, "min-degree", budget=np.inf if small else _GREEDY_STEPS_PER_ARC * pattern.nnz)
    if by_degree is None:
        return dissect(network, pattern)
    if small:
        return by_degree
    return _cheapest(network, pattern, pairs, [by_degree, dissect(network, pattern)])


def _cheapest(network: Network, pattern: Any, pairs: DistinctPairs, candidates: list[Any]) -> Array:
    return min(candidates, key=lambda c: predicted_work(elimination_tree(pattern, network.expand(c)), pairs).total)


@ORDERINGS.register("auto", mark=("indigo", "*"))
def auto(request: Request, *, amd: bool = False) -> Array:
    """Minimum degree or nested dissection, whichever predicts less work for these pairs; `amd` joins them."""
    network, order = request.network, least_work(request.network, request.pairs)
    return _cheapest(network, undirected(network), request.pairs, [order, greedy(network, "amd")]) if amd else order
