"""The distance matrix x, the successor matrix, and the memory that a plan keeps for them.

Nodes are numbered by rank, from 0. `succ[s, t]` is the first *arc* of a walk from s to t no longer
than `x[s, t]`; it is None when no paths are wanted, and kernels then compile without it.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dlu.algorithms.interface import Job, Problem
from dlu.algorithms.registry import Traits
from dlu.algorithms.workspaces import Workspaces
from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.base.limits import require_memory
from dlu.kernels.arcs import Arcs, DistinctPairs
from dlu.kernels.counter import Counter
from dlu.kernels.jit import inline, loop, signed, view
from dlu.kernels.paths import look_up, trace
from dlu.model.network import Network, arcs_of
from dlu.structure.fill import DOWN, UP


class Matrix(NamedTuple):
    """x[s, t] is cell t of row s if s - t <= `split`, and otherwise cell s of column t.

    Row k begins at `start[2k + UP]` and column k at `start[2k + DOWN]`. DLU splits at the diagonal, so
    that all its sweeps run along memory. In a symmetric matrix row k is column k.
    """

    cells: Array
    start: Array
    split: int
    symmetric: bool


class Solved(NamedTuple):
    """A matrix whose wanted columns are final."""

    x: Matrix
    succ: Array
    rank: Array


def matrix_bytes(n: int, m: int, q: int) -> float:
    """x, DLU2's flags and columns, and the arc lists before fill-in."""
    return 9.0 * n * n + 16.0 * m + 8.0 * n * min(n, q)


def require_symmetric(network: Network, name: str, symmetric: bool) -> None:
    if symmetric and not network.symmetric:
        raise NotApplicableError(f"symmetric needs an undirected graph without centroids; use plain {name}")


def require_matrix(problem: Problem, name: str, symmetric: bool = False) -> None:
    network = problem.network
    require_symmetric(network, name, symmetric)
    admit(network, name, matrix_bytes(network.n, network.m, len(problem.pairs.slots)) * (0.5 if symmetric else 1))


def admit(network: Network, name: str, size: float = 0) -> None:
    """Refuse a network unless `size` bytes, and at least one triangle of x, fit in memory."""
    require_room(network.n, name, max(size, 4.0 * network.n**2))


def require_room(n: int, name: str, size: float) -> None:
    require_memory(size, f"{name}, with its {n:,} x {n:,} matrix,", "dlu-sparse or johnson")


TRAITS = Traits(group="algebraic", memory=matrix_bytes, check_size=admit, default_ordering="natural")


def _padded(size: Any) -> Any:
    """Whole cache lines, and an odd number of them: a column must not fall into one cache set."""
    return 8 * ((size + 7) // 8 | 1)


def _touched(size: int) -> Array:
    """Cells whose pages exist, so that set-up pays for them and not the first solve."""
    cells = np.empty(size + 8)  # NumPy, unlike a kernel, asks for huge pages
    cells = cells[(-cells.ctypes.data & 63) >> 3 :][:size]
    cells[::512] = np.inf
    return cells


def triangles(n: int, symmetric: bool) -> Matrix:
    """The rows above the diagonal and the columns below it. No cell has a value yet."""
    sizes = np.tile(_padded(n - np.arange(n)), 1 if symmetric else 2)
    start = np.cumsum(sizes) - n  # every line ends where a cache line does
    start = np.column_stack([start[:n], start[len(start) - n :]]).ravel()
    return Matrix(_touched(int(sizes.sum())), start, 0, symmetric)


def whole_lines(n: int, nodes: Array, side: int) -> Matrix:
    """Whole rows (UP) or whole columns (DOWN), of these nodes only."""
    start = np.zeros(2 * n, np.int64)
    start[2 * nodes.astype(np.int64) + side] = _padded(n) * np.arange(len(nodes))
    return Matrix(_touched(_padded(n) * len(nodes)), start, n if side == UP else -n, False)


def _checked(n: int, name: str, make: Callable[[], Any]) -> Any:
    require_room(n, name, 4 * n**2)
    return make()


class Matrices:
    """What `make` returns, and succ, kept from solve to solve. Set-up pays for the first."""

    def __init__(self, n: int, name: str, make: Callable[[], Any]) -> None:
        checked = partial(_checked, n, name)  # no bound method: a cycle would keep the matrix after its plan
        self._spaces = Workspaces(partial(checked, make))
        self._successors = Workspaces(partial(checked, partial(np.empty, (n, n), np.uint32)))
        with self._spaces.lend():
            pass

    @contextmanager
    def lend(self, paths: bool) -> Iterator[tuple[Any, Array | None]]:
        with self._spaces.lend() as space, self._successors.lend() if paths else nullcontext() as succ:
            yield space, succ


def read_answers(problem: Problem, job: Job, x: Matrix, succ: Array | None) -> None:
    """Copy out the distances, and trace the paths through final columns."""
    read_distances(x, problem.ranked, job.output.distances)
    if succ is not None:
        arcs = arcs_of(problem.network, job.lengths)
        job.arcs = trace(Solved(x, succ, problem.rank), arcs, problem.pairs, job.output, None)
        job.lap("paths")


@view
def line(x: Matrix, k: int, side: int) -> Array:
    """Row k or column k, indexed by the other node. Only the cells that `split` gives it are its own."""
    return x.cells[x.start[2 * k + side] : x.start[2 * k + side] + len(x.start) // 2]


@inline
def cell(x: Matrix, s: int, t: int) -> int:
    """The index of x[s, t] in `cells`."""
    s, t = signed(s), signed(t)
    return x.start[2 * s + UP] + t if s - t <= x.split else x.start[2 * t + DOWN] + s


@loop
def load_arcs(x: Matrix, succ: Array | None, arcs: Arcs, rank: Array) -> None:
    for arc in range(len(arcs.heads)):
        s, t = rank[arcs.tails[arc]], rank[arcs.heads[arc]]
        x.cells[cell(x, s, t)] = arcs.lengths[arc]
        if succ is not None:
            succ[s, t] = arc


@loop
def read_distances(x: Matrix, ranked: DistinctPairs, distances: Array) -> None:
    for pair in range(len(ranked.slots)):
        distances[ranked.slots[pair]] = x.cells[cell(x, ranked.sources[pair], ranked.targets[pair])]


@look_up.of(Solved)
def _look_up(table: Solved, s: int, t: int, counter: Counter) -> tuple[Any, Any]:
    s, t = table.rank[s], table.rank[t]
    return table.x.cells[cell(table.x, s, t)], table.succ[s, t]
