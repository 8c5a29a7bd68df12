"""The distance matrix x, the successor matrix, and the memory that a plan keeps for them.

Nodes are numbered by rank, from 0. `succ[s, t]` is the first *arc* of a walk from s to t no longer
than `x[s, t]`; it is None when no paths are wanted, and kernels then compile without it.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, Generic, NamedTuple

import numpy as np

from dlu.algorithms.interface import Job, Problem
from dlu.algorithms.registry import Traits
from dlu.algorithms.workspaces import Space, Workspaces
from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.base.limits import require_memory
from dlu.kernels.arcs import Arcs, DistinctPairs
from dlu.kernels.counter import Counter
from dlu.kernels.jit import inline, loop, signed, view
from dlu.kernels.paths import look_up, trace
from dlu.model.network import Network, arcs_of
from dlu.structure.fill import DOWN, UP

_CELLS_PER_CACHE_LINE, _CELLS_PER_PAGE = 8, 512
_CELLS_AT_ONCE = 2**23  # New pages can take seconds in all, and Ctrl-C acts only between NumPy's calls.


class Matrix(NamedTuple):
    """x[s, t] is cell t of row s if s - t <= `split`, and otherwise cell s of column t.

    Row k begins at `start[2k + UP]` and column k at `start[2k + DOWN]`. DLU splits at the diagonal, so
    that all its sweeps run along memory. In a symmetric matrix row k is column k.
    """

    cells: Array
    start: Array
    split: int
    symmetric: bool


class _FinalColumns(NamedTuple):
    """The table that paths are traced through: a matrix whose wanted columns are final."""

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
    size = matrix_bytes(network.n, network.m, len(problem.pairs.slots))
    require_room(network.n, name, size / 2 if symmetric else size)


def _require_triangle(network: Network, name: str) -> None:
    require_room(network.n, name)


def require_room(n: int, name: str, size: float = 0) -> None:
    """Refuse an instance unless `size` bytes, and at least one triangle of x, fit in memory."""
    require_memory(max(size, 4.0 * n**2), f"{name}, with its {n:,} x {n:,} matrix,", "dlu-sparse or johnson")


TRAITS = Traits(group="algebraic", memory=matrix_bytes, check_size=_require_triangle, default_ordering="natural")


def size_of(x: Matrix) -> int:
    """Its n."""
    return len(x.start) // 2


def _padded(size: Any) -> Any:
    """Room for a row or a column: an odd number of cache lines, or a walk across them would stay in one cache set."""
    cache_lines = (size + _CELLS_PER_CACHE_LINE - 1) // _CELLS_PER_CACHE_LINE
    return _CELLS_PER_CACHE_LINE * (cache_lines | 1)


def _new_cells(size: int) -> Array:
    """They start on a cache line, and their pages exist, so that set-up pays for those and not the first solve."""
    cells = np.empty(size + _CELLS_PER_CACHE_LINE)  # NumPy, unlike a kernel, asks for huge pages
    misaligned = -(cells.ctypes.data // cells.itemsize) % _CELLS_PER_CACHE_LINE
    cells = cells[misaligned : misaligned + size]
    for first in range(0, size, _CELLS_AT_ONCE):
        cells[first : first + _CELLS_AT_ONCE : _CELLS_PER_PAGE] = np.inf
    return cells


def triangles(n: int, symmetric: bool) -> Matrix:
    """The rows above the diagonal, and then the columns below it. No cell has a value yet."""
    sizes = np.tile(_padded(n - np.arange(n)), 1 if symmetric else 2)
    # A line is indexed by node, and ends with node n - 1 where its room ends. Its start may lie in an earlier line.
    starts = np.cumsum(sizes) - n
    rows, columns = starts[:n], starts[len(starts) - n :]
    return Matrix(_new_cells(int(sizes.sum())), np.column_stack([rows, columns]).ravel(), 0, symmetric)


def whole_lines(n: int, nodes: Array, side: int) -> Matrix:
    """Whole rows (UP) or whole columns (DOWN), of these nodes only."""
    start = np.zeros(2 * n, np.int64)
    start[2 * nodes.astype(np.int64) + side] = _padded(n) * np.arange(len(nodes))
    return Matrix(_new_cells(_padded(n) * len(nodes)), start, n if side == UP else -n, False)


class Matrices(Generic[Space]):
    """What `make` returns, and succ, kept from solve to solve. Solves at the same time get one each."""

    def __init__(self, n: int, name: str, make: Callable[[], Space]) -> None:
        # These must not refer to `self`: a reference cycle would keep the matrix alive after its plan.
        def new_space() -> Space:
            require_room(n, name)
            return make()

        def new_successors() -> Array:
            require_room(n, name)
            return np.empty((n, n), np.uint32)

        self._spaces = Workspaces(new_space)
        self._successors = Workspaces(new_successors)
        with self._spaces.lend():
            pass  # so that set-up pays for the first

    @contextmanager
    def lend(self, paths: bool) -> Iterator[tuple[Space, Array | None]]:
        successors = self._successors.lend() if paths else nullcontext()
        with self._spaces.lend() as space, successors as succ:
            yield space, succ


def read_answers(problem: Problem, job: Job, x: Matrix, succ: Array | None) -> None:
    """Copy out the distances, and trace the paths through final columns."""
    read_distances(x, problem.ranked, job.output.distances)
    if succ is not None:
        arcs = arcs_of(problem.network, job.lengths)
        job.arcs = trace(_FinalColumns(x, succ, problem.rank), arcs, problem.pairs, job.output, None)
        job.lap("paths")


@view
def line(x: Matrix, k: int, side: int) -> Array:
    """Row k or column k, indexed by the other node. Only the cells that `split` gives it are its own."""
    start = x.start[2 * k + side]
    return x.cells[start : start + len(x.start) // 2]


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


@look_up.of(_FinalColumns)
def _look_up(table: _FinalColumns, s: int, t: int, counter: Counter) -> tuple[Any, Any]:
    s, t = table.rank[s], table.rank[t]
    return table.x.cells[cell(table.x, s, t)], table.succ[s, t]
