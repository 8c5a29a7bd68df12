"""SciPy, NetworkX, igraph and rustworkx."""

import warnings
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from dlu.algorithms.foreign import converting, require, store_paths
from dlu.algorithms.interface import CycleSuspected, Job, Problem, Solver
from dlu.algorithms.peers.by_roots import Answers, NodePath, Queries, solver_by_roots
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.algorithms.searches.search import search_bytes
from dlu.base.arrays import Array
from dlu.base.limits import require_memory

_CELLS_AT_ONCE = 2**22  # the most distances that one call of SciPy's Dijkstra returns, unless a single row has more
_FLOYD_WARSHALL_BYTES_PER_CELL = 13.0

LengthOfArc = dict[tuple[int, int], float]


def _scipy_matrix(n: int, tails: Array, heads: Array, lengths: Array) -> sparse.csr_array:
    return sparse.csr_array((lengths, (tails.astype(np.int32), heads.astype(np.int32))), shape=(n, n))


def _path_from_predecessors(predecessors: Array, root: int, end: int) -> list[int] | None:
    """The nodes from the root to the end. None if the predecessors stop short of the root, or run in a circle."""
    path = [end]
    while path[-1] != root:
        path.append(predecessors[path[-1]])
        if path[-1] < 0 or len(path) > len(predecessors):
            return None
    return path[::-1]


@ALGORITHMS.register(
    "scipy-dijkstra",
    Traits(group="peer", can_reweight=True, modules=("scipy",), memory=search_bytes),
    label="SciPy Dijkstra",
    mark=("grey", "v"),
)
def scipy_dijkstra(problem: Problem) -> Solver:
    """`scipy.sparse.csgraph.dijkstra`, many roots per call."""
    return solver_by_roots("scipy-dijkstra", _search_with_scipy, problem)


def _search_with_scipy(queries: Queries, answers: Answers, job: Job) -> None:
    from scipy.sparse.csgraph import dijkstra

    with converting(job):
        matrix = _scipy_matrix(queries.n, queries.tails, queries.heads, queries.lengths)
    batch_size = max(_CELLS_AT_ONCE // queries.n, 1)
    for first in range(0, len(queries.roots), batch_size):
        roots = queries.roots[first : first + batch_size]
        found = dijkstra(matrix, indices=roots, return_predecessors=job.paths)
        with converting(job):
            if job.paths:
                table, predecessors = found
            else:
                table = found
            for row, root in enumerate(roots):
                ends = queries.ends[first + row]
                answers.distances.append(table[row, ends])
                if job.paths:
                    answers.paths.append([_path_from_predecessors(predecessors[row], root, end) for end in ends])


@ALGORITHMS.register(
    "scipy-floyd-warshall",
    Traits(group="peer", modules=("scipy",), memory=lambda n, m, q: _FLOYD_WARSHALL_BYTES_PER_CELL * n * n),
    label="SciPy Floyd\u2013Warshall",
    mark=("orange", "X"),
)
def scipy_floyd_warshall(problem: Problem) -> Solver:
    """`scipy.sparse.csgraph.floyd_warshall`."""
    needed = _FLOYD_WARSHALL_BYTES_PER_CELL * problem.network.n**2
    require_memory(needed, "scipy-floyd-warshall", "dlu-sparse or johnson")
    return partial(_scipy_floyd_warshall, problem)


def _scipy_floyd_warshall(problem: Problem, job: Job) -> None:
    from scipy.sparse import csgraph

    network = problem.network
    sources, targets, slots = problem.pairs
    if network.n == 0:
        return
    with converting(job):
        matrix = _scipy_matrix(network.n, network.tails, network.heads, job.lengths.values)
    try:
        found = csgraph.floyd_warshall(matrix, return_predecessors=job.paths)
    except csgraph.NegativeCycleError:
        raise CycleSuspected from None
    with converting(job):
        if not job.paths:
            job.output.distances[slots] = found[sources, targets]
            return
        table, predecessors = found
        job.output.distances[slots] = table[sources, targets]
        paths = [_path_from_predecessors(predecessors[s], s, t) for s, t in zip(sources, targets, strict=True)]
        unreachable = np.isinf(job.output.distances[slots]).sum()
        if job.lengths.negative and paths.count(None) > unreachable:  # some predecessors run in a circle
            raise CycleSuspected
        store_paths(network, job, slots, paths)


def _weighted_arcs(queries: Queries) -> list[tuple[int, int, float]]:
    return list(zip(queries.tails.tolist(), queries.heads.tolist(), queries.lengths.tolist(), strict=True))


@ALGORITHMS.register(
    "networkx",
    Traits(group="peer", can_reweight=True, modules=("networkx",), memory=lambda n, m, q: 500.0 * (n + m)),
    label="NetworkX",
    mark=("pink", "H"),
)
def networkx(problem: Problem) -> Solver:
    """NetworkX's Dijkstra: bidirectional for a root with one pair, single-source otherwise."""
    return solver_by_roots("networkx", _search_with_networkx, problem)


def _search_with_networkx(queries: Queries, answers: Answers, job: Job) -> None:
    import networkx as nx

    with converting(job):
        graph = nx.empty_graph(queries.n, nx.DiGraph)
        graph.add_weighted_edges_from(_weighted_arcs(queries))
    for root, ends in zip(queries.roots, queries.ends, strict=True):
        if len(ends) == 1:
            try:
                distance, path = nx.bidirectional_dijkstra(graph, root, ends[0])
            except nx.NetworkXNoPath:
                distance = np.inf
                path = None
            answers.distances.append([distance])
            answers.paths.append([path])
        elif job.paths:
            distances, paths = nx.single_source_dijkstra(graph, root)
            answers.distances.append([distances.get(end, np.inf) for end in ends])
            answers.paths.append([paths.get(end) for end in ends])
        else:
            distances = nx.single_source_dijkstra_path_length(graph, root)
            answers.distances.append([distances.get(end, np.inf) for end in ends])


def _length_of_arc(queries: Queries, job: Job) -> LengthOfArc:
    """For the libraries that return a path without its length."""
    with converting(job):
        return {(tail, head): length for tail, head, length in _weighted_arcs(queries)}


def _path_length(path: NodePath, length_of_arc: LengthOfArc) -> float:
    if not path:
        return np.inf
    return sum(length_of_arc[arc] for arc in pairwise(path))


@ALGORITHMS.register(
    "igraph",
    Traits(group="peer", can_reweight=True, modules=("igraph",), memory=lambda n, m, q: 200.0 * (n + m) + 64.0 * q),
    mark=("olive", "4"),
)
def igraph(problem: Problem) -> Solver:
    """igraph's `distances` and `get_shortest_paths`, which stop at the last target."""
    require("igraph")
    return solver_by_roots("igraph", _search_with_igraph, problem)


def _search_with_igraph(queries: Queries, answers: Answers, job: Job) -> None:
    import igraph

    with converting(job):
        graph = igraph.Graph(queries.n, np.column_stack([queries.tails, queries.heads]).tolist(), directed=True)
        weights = queries.lengths.tolist()
    if job.paths:
        _igraph_paths(graph, weights, queries, answers, job)
    else:
        _igraph_distances(graph, weights, queries, answers, job)


def _igraph_paths(graph: Any, weights: list[float], queries: Queries, answers: Answers, job: Job) -> None:
    length_of_arc = _length_of_arc(queries, job)
    for root, ends in zip(queries.roots, queries.ends, strict=True):
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # it warns of unreachable ends
            paths = graph.get_shortest_paths(root, ends, weights=weights)
        with converting(job):
            answers.distances.append([_path_length(path, length_of_arc) for path in paths])
            answers.paths.append(paths)


def _igraph_distances(graph: Any, weights: list[float], queries: Queries, answers: Answers, job: Job) -> None:
    """Each call copies the weights, so one call serves all roots if the pairs fill at least half of its table."""
    all_ends = sorted({end for ends in queries.ends for end in ends})
    pair_count = sum(len(ends) for ends in queries.ends)
    cell_count = len(queries.roots) * len(all_ends)
    if 2 * pair_count < cell_count:
        for root, ends in zip(queries.roots, queries.ends, strict=True):
            (row,) = graph.distances(root, ends, weights=weights)
            answers.distances.append(row)
        return
    table = graph.distances(queries.roots, all_ends, weights=weights)
    with converting(job):
        for row, ends in zip(table, queries.ends, strict=True):
            answers.distances.append(np.array(row)[np.searchsorted(all_ends, ends)])


@ALGORITHMS.register(
    "rustworkx",
    Traits(group="peer", can_reweight=True, modules=("rustworkx",), memory=lambda n, m, q: 200.0 * (n + m)),
    mark=("sky", "s"),
)
def rustworkx(problem: Problem) -> Solver:
    """rustworkx's Dijkstra, with a goal where a root has one pair."""
    require("rustworkx")
    return solver_by_roots("rustworkx", _search_with_rustworkx, problem)


def _search_with_rustworkx(queries: Queries, answers: Answers, job: Job) -> None:
    """An arc's data is its length, so the function that rustworkx calls to weigh an arc is `float`."""
    import rustworkx as rx

    with converting(job):
        graph = rx.PyDiGraph()
        graph.add_nodes_from(range(queries.n))
        graph.add_edges_from(_weighted_arcs(queries))
    length_of_arc = _length_of_arc(queries, job) if job.paths else {}
    for root, ends in zip(queries.roots, queries.ends, strict=True):
        goal = ends[0] if len(ends) == 1 else None
        if job.paths:
            found: Any = rx.digraph_dijkstra_shortest_paths(graph, root, goal, float)
            with converting(job):
                paths = _look_up(found, ends, missing=None)
                answers.distances.append([_path_length(path, length_of_arc) for path in paths])
                answers.paths.append(paths)
        else:
            found = rx.digraph_dijkstra_shortest_path_lengths(graph, root, float, goal)
            with converting(job):
                answers.distances.append(_look_up(found, ends, missing=np.inf))


def _look_up(found: Any, ends: list[int], *, missing: float | None) -> list[Any]:
    """Each end's value in one of rustworkx's mappings, which have no `get`."""
    by_node = dict(found.items())
    return [by_node.get(end, missing) for end in ends]
