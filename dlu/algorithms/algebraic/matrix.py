"""The distance matrix x, the successor matrix, and the arc lists of the augmented graph.

Nodes are numbered by rank, from 0. `succ[s, t]` is the first *arc* of a walk from s to t no longer
than `x[s, t]`; it is None when no paths are wanted, and kernels then compile without it.
"""

from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.problem import Job, Problem, arcs_of
from dlu.errors import NotApplicableError
from dlu.kernels.jit import Array, Counter, inline, loop, view
from dlu.kernels.tracing import Arcs, Demand, look_up, trace
from dlu.limits import require_memory
from dlu.network import Network


class Matrix(NamedTuple):
    """x[s, t] is `cells[start[s] + t]`. A symmetric matrix stores only t >= s."""

    cells: Array
    start: Array
    symmetric: bool


class Lists(NamedTuple):
    """di(k) or uo(k) for every k: the higher end of each arc, ascending, and its length after G_LU."""

    offsets: Array
    nodes: Array
    lengths: Array


class Solved(NamedTuple):
    """A matrix whose wanted columns are final."""

    x: Matrix
    succ: Array
    rank: Array


def matrix_bytes(n: int, m: int, q: int) -> float:
    """What is certain to be touched: x, two byte flags per cell, arc lists and DLU2's columns."""
    return 10.0 * n * n + 12.0 * m + 8.0 * n * min(n, q)


def require_matrix(problem: Problem, name: str, symmetric: bool = False, paths: bool = False) -> None:
    network = problem.network
    if symmetric and not network.symmetric:
        raise NotApplicableError(f"symmetric needs an undirected graph without centroids; use plain {name}")
    size = matrix_bytes(network.n, network.m, len(problem.demand.slots)) * (0.5 if symmetric else 1)
    size += 4.0 * network.n**2 * paths
    admit(network, name, size)


def admit(network: Network, name: str, size: float = 0) -> None:
    """Refuse a network unless `size` bytes, and at least one triangle of x, fit in memory."""
    purpose = f"{name}, with its {network.n:,} x {network.n:,} matrix,"
    require_memory(max(size, 4.0 * network.n**2), purpose, "dlu-sparse or johnson")


TRAITS = {"group": "algebraic", "memory": matrix_bytes, "admit": admit}


def initialize(problem: Problem, job: Job, name: str, symmetric: bool = False) -> tuple[Matrix, Array | None]:
    """x holds the arc lengths, 0 on the diagonal and inf elsewhere."""
    n = problem.network.n
    if job.paths:
        require_matrix(problem, name, symmetric, paths=True)
    s = np.arange(n)
    if symmetric:
        start, size = s * n - s * (s + 1) // 2, n * (n + 1) // 2
    else:
        stride = n + 8 * (n % 64 == 0)  # a column must not fall into one cache set
        start, size = s * stride, n * stride
    x = Matrix(np.full(size, np.inf), start, symmetric)
    succ = np.empty((n, n), np.uint32) if job.paths else None
    _load(x, succ, arcs_of(problem.network, job.lengths), problem.rank)
    return x, succ


def empty_lists(n: int) -> Lists:
    """Room for a full triangle; only the pages that G_LU fills are ever touched."""
    size = n * (n - 1) // 2
    return Lists(np.zeros(n + 1, np.uint64), np.empty(size, np.uint32), np.empty(size))


def read_answers(problem: Problem, job: Job, x: Matrix, succ: Array | None) -> None:
    """Copy out the distances, and trace the paths through final columns."""
    read_distances(x, problem.ranked, job.output.distances)
    if succ is not None:
        arcs = arcs_of(problem.network, job.lengths)
        job.arcs = trace(Solved(x, succ, problem.rank), arcs, problem.demand, job.output, None)
        job.lap("paths")


@view
def row(x: Matrix, s: int) -> Array:
    return x.cells[x.start[s] : x.start[s] + len(x.start)]


@inline
def cell(x: Matrix, s: int, t: int) -> int:
    """The index of x[s, t] in `cells`."""
    return x.start[t] + s if x.symmetric and s > t else x.start[s] + t


@inline
def reroute(succ: Array | None, s: int, k: int, t: int, both_ways: bool) -> None:
    """The way from s to t now leads through k."""
    if succ is not None:
        succ[s, t] = succ[s, k]
        if both_ways:
            succ[t, s] = succ[t, k]


@loop
def _load(x: Matrix, succ: Array | None, arcs: Arcs, rank: Array) -> None:
    for s in range(len(rank)):
        x.cells[cell(x, s, s)] = 0.0
    for arc in range(len(arcs.heads)):
        s, t = rank[arcs.tails[arc]], rank[arcs.heads[arc]]
        x.cells[cell(x, s, t)] = arcs.lengths[arc]
        if succ is not None:
            succ[s, t] = arc


@loop
def read_distances(x: Matrix, ranked: Demand, distances: Array) -> None:
    for pair in range(len(ranked.slots)):
        distances[ranked.slots[pair]] = x.cells[cell(x, ranked.sources[pair], ranked.targets[pair])]


@look_up.of(Solved)
def _look_up(table: Solved, s: int, t: int, counter: Counter) -> tuple[Any, Any]:
    s, t = table.rank[s], table.rank[t]
    return table.x.cells[cell(table.x, s, t)], table.succ[s, t]
