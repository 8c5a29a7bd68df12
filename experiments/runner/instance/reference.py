"""Reference distances from SciPy.

Nothing here uses `dlu.model.network` or a kernel: parallel arcs, loops and centroids are dealt with anew
from the graph's public arrays, so that a fault there cannot hide.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from dlu.base.arrays import Array
from dlu.kernels.cycles import TOLERANCE
from dlu.model.graph import Graph

_DISTANCES_AT_ONCE = 2**20
_ROUNDING_ULPS = 4


class _SimpleDigraph(NamedTuple):
    """A directed graph without parallel or closed arcs."""

    n: int
    tails: Array
    heads: Array
    lengths: Array


def reference_distances(
    graph: Graph, is_centroid: Array, weights: Array, sources: Array, targets: Array
) -> Array | None:
    """The distance of each pair by Johnson's algorithm, or None if the graph has a negative cycle."""
    # Arcs into a centroid go to a copy of it that no arc leaves, so that no path passes through.
    copies = graph.n + np.cumsum(is_centroid) - 1
    entrance = np.where(is_centroid, copies, np.arange(graph.n))
    digraph = _simple_digraph(graph, weights, entrance, n=graph.n + int(is_centroid.sum()))
    potential = _potentials(digraph)
    if potential is None:
        return None
    n, tails, heads, lengths = digraph
    reduced = np.maximum(lengths + (potential[tails] - potential[heads]), 0.0)
    matrix = sparse.csr_array((reduced, (tails.astype(np.int32), heads.astype(np.int32))), shape=(n, n))
    ends = entrance[targets]
    distances = _dijkstra(matrix, sources, ends) + (potential[ends] - potential[sources])
    return np.where(sources == targets, 0.0, distances)


def _simple_digraph(graph: Graph, weights: Array, entrance: Array, n: int) -> _SimpleDigraph:
    """The graph's open arcs, each led to its head's `entrance`. Of parallel arcs the shortest is kept."""
    tails = graph.tails.astype(np.int64)
    heads = graph.heads
    if not graph.directed:
        tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        weights = np.concatenate([weights, weights])
    is_open = weights < np.inf
    keys, merged_arc = np.unique((tails * n + entrance[heads])[is_open], return_inverse=True)
    lengths = np.full(len(keys), np.inf)
    np.minimum.at(lengths, merged_arc, weights[is_open])
    tails, heads = np.divmod(keys, max(n, 1))
    return _SimpleDigraph(n, tails, heads, lengths)


def _potentials(digraph: _SimpleDigraph) -> Array | None:
    """Potentials by Bellman-Ford from all nodes at once, or None if they never settle.

    SciPy's own Johnson always takes n rounds and has no tolerance for rounded zero cycles.
    """
    n, tails, heads, lengths = digraph
    potential = np.zeros(n)
    are_integers = np.array_equal(lengths, np.floor(lengths))
    for _ in range(n + 1):
        offers = potential[tails] + lengths
        margin = 0 if are_integers else TOLERANCE * np.abs(lengths) + _ROUNDING_ULPS * np.spacing(np.abs(offers))
        better = offers + margin < potential[heads]
        if not better.any():
            return potential
        np.minimum.at(potential, heads[better], offers[better])
    return None


def _dijkstra(matrix: sparse.csr_array, sources: Array, targets: Array) -> Array:
    """The distance of each pair. Searches start from the sources or the targets, whichever are fewer, in batches."""
    if len(np.unique(targets)) < len(np.unique(sources)):
        return _dijkstra(matrix.T.tocsr(), sources=targets, targets=sources)
    n = matrix.shape[0]
    roots, root_of_pair = np.unique(sources, return_inverse=True)
    pairs_by_root = np.argsort(root_of_pair, kind="stable")
    batch_size = max(_DISTANCES_AT_ONCE // max(n, 1), 1)
    sorted_roots = root_of_pair[pairs_by_root]
    distances = np.empty(len(sources))
    for first_root in range(0, len(roots), batch_size):
        start, stop = np.searchsorted(sorted_roots, [first_root, first_root + batch_size])
        pairs = pairs_by_root[start:stop]
        table = csgraph.dijkstra(matrix, indices=roots[first_root : first_root + batch_size])
        distances[pairs] = table[root_of_pair[pairs] - first_root, targets[pairs]]
        del table  # frees it before the next is made
    return distances
