"""SciPy, NetworkX, igraph and rustworkx. Like our own searches, they start from the side with fewer ends."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from dlu.algorithms.foreign import converting, require, store_paths
from dlu.algorithms.interface import CycleSuspected, Job, Problem, Solver
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.algorithms.searches.search import Search, search_bytes
from dlu.base.arrays import Array
from dlu.base.limits import require_memory
from dlu.kernels.arcs import Arcs
from dlu.model.network import arcs_of

_CELLS_AT_ONCE = 2**22

Tree = tuple[Any, Any]  # per end, the distance and the nodes from the root (if paths are wanted)
Trees = Callable[[int, Arcs, list[tuple[int, list[int]]], Job], Iterator[Tree]]


def _by_roots(name: str, trees: Trees, problem: Problem, search: Search, job: Job) -> None:
    job.require_nonnegative(name)
    with converting(job):
        arcs, roots = search.star.arcs(job.lengths.values), search.roots
        is_open = arcs.lengths < np.inf
        arcs = Arcs(arcs.offsets, arcs.tails[is_open], arcs.heads[is_open], arcs.lengths[is_open])
        ends = (each.tolist() for each in np.split(roots.ends, roots.offsets[1:-1]))
        queries = list(zip(roots.nodes.tolist(), ends, strict=False))
    found = list(trees(search.n, arcs, queries, job)) if queries else []
    with converting(job):
        job.output.distances[roots.slots] = np.concatenate([[], *(distances for distances, _ in found)])
        if job.paths:
            paths = (list(path or ())[:: -1 if search.backward else 1] for _, each in found for path in each)
            store_paths(problem.network, job, roots.slots, paths)
        found.clear()


def _matrix(n: int, arcs: Arcs) -> sparse.csr_array:
    return sparse.csr_array((arcs.lengths, (arcs.tails.astype(np.int32), arcs.heads.astype(np.int32))), shape=(n, n))


def _from_predecessors(predecessors: Array, root: int, end: int) -> list[int] | None:
    path = [end]
    while path[-1] != root:
        path.append(predecessors[path[-1]])
        if path[-1] < 0 or len(path) > len(predecessors):
            return None
    return path[::-1]


def _scipy_trees(n: int, arcs: Arcs, queries: list[tuple[int, list[int]]], job: Job) -> Iterator[Tree]:
    from scipy.sparse.csgraph import dijkstra

    with converting(job):
        matrix = _matrix(n, arcs)
    step = max(_CELLS_AT_ONCE // n, 1)
    for first in range(0, len(queries), step):
        batch = queries[first : first + step]
        found = dijkstra(matrix, indices=[root for root, _ in batch], return_predecessors=job.paths)
        with converting(job):
            table, predecessors = found if job.paths else (found, found)
            for row, (root, ends) in enumerate(batch):
                yield table[row, ends], job.paths and [_from_predecessors(predecessors[row], root, end) for end in ends]


@ALGORITHMS.register(
    "scipy-dijkstra",
    Traits(group="peer", modules=("scipy",), memory=search_bytes),
    label="SciPy Dijkstra",
    mark=("grey", "v"),
)
def scipy_dijkstra(problem: Problem) -> Solver:
    """`scipy.sparse.csgraph.dijkstra`, many roots per call."""
    return partial(_by_roots, "scipy-dijkstra", _scipy_trees, problem, Search(problem))


@ALGORITHMS.register(
    "scipy-floyd-warshall",
    Traits(group="peer", modules=("scipy",), memory=lambda n, m, q: 13.0 * n * n),
    label="SciPy Floyd\u2013Warshall",
    mark=("orange", "X"),
)
def scipy_floyd_warshall(problem: Problem) -> Solver:
    """`scipy.sparse.csgraph.floyd_warshall`."""
    require_memory(13.0 * problem.network.n**2, "scipy-floyd-warshall", "dlu-sparse or johnson")
    return partial(_scipy_floyd_warshall, problem)


def _scipy_floyd_warshall(problem: Problem, job: Job) -> None:
    from scipy.sparse import csgraph

    network, (sources, targets, slots) = problem.network, problem.pairs
    if network.n == 0:
        return
    with converting(job):
        matrix = _matrix(network.n, arcs_of(network, job.lengths))
    try:
        found = csgraph.floyd_warshall(matrix, return_predecessors=job.paths)
    except csgraph.NegativeCycleError:
        raise CycleSuspected from None
    with converting(job):
        job.output.distances[slots] = (found[0] if job.paths else found)[sources, targets]
        if job.paths:
            paths = [_from_predecessors(found[1][s], s, t) for s, t in zip(sources, targets, strict=True)]
            if job.lengths.negative and paths.count(None) > np.isinf(job.output.distances[slots]).sum():
                raise CycleSuspected  # predecessors run in a circle
            store_paths(network, job, slots, paths)


def _triples(arcs: Arcs) -> list[tuple[int, int, float]]:
    return list(zip(arcs.tails.tolist(), arcs.heads.tolist(), arcs.lengths.tolist(), strict=True))


def _networkx_trees(n: int, arcs: Arcs, queries: list[tuple[int, list[int]]], job: Job) -> Iterator[Tree]:
    import networkx as nx

    with converting(job):
        graph = nx.empty_graph(n, nx.DiGraph)
        graph.add_weighted_edges_from(_triples(arcs))
    for root, ends in queries:
        if len(ends) == 1:
            try:
                distance, path = nx.bidirectional_dijkstra(graph, root, ends[0])
            except nx.NetworkXNoPath:
                distance, path = np.inf, None
            yield [distance], [path]
        elif job.paths:
            distances, paths = nx.single_source_dijkstra(graph, root)
            yield [distances.get(end, np.inf) for end in ends], [paths.get(end) for end in ends]
        else:
            distances = nx.single_source_dijkstra_path_length(graph, root)
            yield [distances.get(end, np.inf) for end in ends], None


@ALGORITHMS.register(
    "networkx",
    Traits(group="peer", modules=("networkx",), memory=lambda n, m, q: 500.0 * (n + m)),
    label="NetworkX",
    mark=("pink", "H"),
)
def networkx(problem: Problem) -> Solver:
    """NetworkX's Dijkstra: bidirectional for a root with one pair, single-source otherwise."""
    return partial(_by_roots, "networkx", _networkx_trees, problem, Search(problem))


def _length_along(job: Job, arcs: Arcs) -> Callable[[Any], float]:
    """For the libraries that return a path without its length."""
    with converting(job):
        lengths = {(tail, head): length for tail, head, length in _triples(arcs)}
    return lambda path: sum(lengths[step] for step in pairwise(path)) if path else np.inf


def _igraph_trees(n: int, arcs: Arcs, queries: list[tuple[int, list[int]]], job: Job) -> Iterator[Tree]:
    import igraph

    with converting(job):
        graph = igraph.Graph(n, np.column_stack([arcs.tails, arcs.heads]).tolist(), directed=True)
        weights = arcs.lengths.tolist()
    if job.paths:
        length = _length_along(job, arcs)
        for root, ends in queries:
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # it warns of unreachable ends
                paths = graph.get_shortest_paths(root, ends, weights=weights)
            with converting(job):
                yield list(map(length, paths)), paths
        return
    # Each call copies the weights, so roots whose ends are nearly the same go in one call.
    everyone = sorted({end for _, ends in queries for end in ends})
    if 2 * sum(len(ends) for _, ends in queries) < len(queries) * len(everyone):
        yield from ((graph.distances(root, ends, weights=weights)[0], None) for root, ends in queries)
        return
    table = graph.distances([root for root, _ in queries], everyone, weights=weights)
    with converting(job):
        for row, (_, ends) in zip(table, queries, strict=True):
            yield np.array(row)[np.searchsorted(everyone, ends)], None


@ALGORITHMS.register(
    "igraph",
    Traits(group="peer", modules=("igraph",), memory=lambda n, m, q: 200.0 * (n + m) + 64.0 * q),
    mark=("olive", "4"),
)
def igraph(problem: Problem) -> Solver:
    """igraph's `distances` and `get_shortest_paths`, which stop at the last target."""
    require("igraph")
    return partial(_by_roots, "igraph", _igraph_trees, problem, Search(problem))


def _rustworkx_trees(n: int, arcs: Arcs, queries: list[tuple[int, list[int]]], job: Job) -> Iterator[Tree]:
    import rustworkx as rx

    with converting(job):
        graph = rx.PyDiGraph()
        graph.add_nodes_from(range(n))
        graph.add_edges_from(_triples(arcs))
    length: Any = _length_along(job, arcs) if job.paths else float
    for root, ends in queries:
        goal = ends[0] if len(ends) == 1 else None
        if job.paths:
            found: Any = rx.digraph_dijkstra_shortest_paths(graph, root, goal, float)
        else:
            found = rx.digraph_dijkstra_shortest_path_lengths(graph, root, float, goal)
        with converting(job):
            answers = list(map(dict(found.items()).get, ends, [None if job.paths else np.inf] * len(ends)))
            yield list(map(length, answers)), answers


@ALGORITHMS.register(
    "rustworkx", Traits(group="peer", modules=("rustworkx",), memory=lambda n, m, q: 200.0 * (n + m)), mark=("sky", "s")
)
def rustworkx(problem: Problem) -> Solver:
    """rustworkx's Dijkstra, with a goal where a root has one pair."""
    require("rustworkx")
    return partial(_by_roots, "rustworkx", _rustworkx_trees, problem, Search(problem))
