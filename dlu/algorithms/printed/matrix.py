"""The distance matrix x, its successors, and the memory that a plan keeps for them.

Nodes are numbered by rank, from 0. All the lengths of a solve lie in one array of `cells`. Beside it, `succ[i]` is the
first *arc* of a walk no longer than `cells[i]`. Without paths `succ` is None, and kernels are compiled without it.
"""

from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from dlu.algorithms.interface import Job, Problem
from dlu.algorithms.registry import Traits
from dlu.base.arrays import Array, count_distinct
from dlu.base.errors import NotApplicableError
from dlu.base.limits import require_memory
from dlu.kernels.counter import Counter
from dlu.kernels.jit import inline, loop, signed, unsigned, view
from dlu.kernels.min_plus import aligned
from dlu.kernels.paths import BYTES_PER_WALK, Tracer, look_up
from dlu.kernels.pinned import pinned
from dlu.kernels.unchecked import either, part
from dlu.model.network import Network
from dlu.structure.fill import DOWN, UP

_CELLS_PER_CACHE_LINE, _CELLS_PER_PAGE = 8, 512
_CELLS_AT_ONCE = 2**23  # New pages can take seconds in all, and Ctrl-C acts only between NumPy's calls.

Arrays = TypeVar("Arrays", bound=tuple[Any, ...])


class Matrix(NamedTuple):
    """x[s, t] is cell t of row s if s - t <= `split`, and otherwise cell s of column t.

    Row k begins at `start[2k + UP]` and column k at `start[2k + DOWN]`. DLU splits at the diagonal, so
    that all its sweeps run along memory.

    In a symmetric matrix row k is column k, and a cell has two successors. The one for the way down lies `way_down`
    places after the one for the way up. In any other matrix that is 0.
    """

    cells: Array
    start: Array
    split: int
    way_down: int
    rank: Array  # per node of the network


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


def padded(size: Any) -> Any:
    """Room for a row or a column: an odd number of cache lines, or a walk across them would stay in one cache set."""
    cache_lines = (size + _CELLS_PER_CACHE_LINE - 1) // _CELLS_PER_CACHE_LINE
    return _CELLS_PER_CACHE_LINE * (cache_lines | 1)


def triangles(n: int, symmetric: bool, first: int) -> tuple[Array, int]:
    """The `start` of the rows above the diagonal and the columns below it, from cell `first` on; and their end."""
    sizes = np.tile(padded(n - np.arange(n)), 1 if symmetric else 2)
    # A line is indexed by node, and ends with node n - 1 where its room ends. Its start may lie in an earlier line.
    starts = first + np.cumsum(sizes) - n
    rows, columns = starts[:n], starts[len(starts) - n :]
    return np.column_stack([rows, columns]).ravel(), first + int(sizes.sum())


def whole_lines(n: int, nodes: Array, side: int, first: int) -> tuple[Array, int]:
    """Likewise for whole rows (UP) or whole columns (DOWN), of these nodes only."""
    start = np.zeros(2 * n, np.int64)
    start[2 * nodes.astype(np.int64) + side] = first + padded(n) * np.arange(1, len(nodes) + 1) - n
    return start, first + padded(n) * len(nodes)


def new_cells(n: int, name: str, size: int, dtype: DTypeLike = np.float64) -> Array:
    """They have no values yet. Their pages exist, so that set-up pays for those and not the first solve."""
    require_room(n, name, size * np.dtype(dtype).itemsize)
    cells = aligned(size, dtype)  # NumPy, unlike a kernel, asks for huge pages
    for first in range(0, size, _CELLS_AT_ONCE):
        cells[first : first + _CELLS_AT_ONCE : _CELLS_PER_PAGE] = 0
    return cells


class _ForPaths(NamedTuple):
    succ: Array
    tracer: Tracer


class Memory(Generic[Arrays]):
    """The `arrays` that a solve works in, and what paths need besides, once they are wanted.

    `answers` is the matrix among the arrays whose columns become final. Paths are traced target by target, unless
    they must keep the `given_order` of the pairs.
    """

    def __init__(
        self, problem: Problem, name: str, arrays: Arrays, answers: Matrix, *, given_order: bool = False
    ) -> None:
        self.arrays = pinned(arrays)
        self.answers = pinned(answers)
        self.all_nodes = np.arange(problem.network.n, dtype=np.uint32)
        self._make_for_paths = partial(_for_paths, problem, name, answers, given_order)
        self._for_paths = None if problem.expected == "distances" else self._make_for_paths()

    def successors(self, job: Job) -> Array | None:
        if not job.paths:
            return None
        if self._for_paths is None:
            self._for_paths = self._make_for_paths()
        return self._for_paths.succ

    def trace(self, table: Any, job: Job, counter: Counter) -> None:
        """Follow the successors that a job with paths has left."""
        assert self._for_paths is not None
        succ, tracer = self._for_paths
        job.arcs = tracer(table, succ, job.lengths.values, job.output, counter)
        job.lap("paths")


def _for_paths(problem: Problem, name: str, x: Matrix, given_order: bool) -> _ForPaths:
    """The successor to spare at the end is for `triples.relax`."""
    network = problem.network
    succ = new_cells(network.n, name, len(x.cells) + x.way_down + 1, np.uint32)
    if given_order:
        require_room(network.n, name, BYTES_PER_WALK * network.n * count_distinct(problem.pairs.targets, network.n))
    pairs = problem.pairs if given_order else problem.by_target
    return _ForPaths(succ, Tracer(network.offsets, network.tails, network.heads, pairs))


def read_answers(problem: Problem, job: Job, memory: Memory[Any]) -> None:
    """Copy out the distances, and trace the paths through final columns."""
    _read_distances(memory.answers, *problem.ranked, job.output.distances)
    if job.paths:
        memory.trace(memory.answers, job, None)


@view
def line(x: Matrix, k: int, side: int) -> Array:
    """Row k or column k, indexed by the other node. Only the cells that `split` gives it are its own."""
    return part(x.cells, x.start[unsigned(2 * k + side)], len(x.rank))


@inline
def is_symmetric(x: Matrix) -> bool:
    return x.way_down > 0


@inline
def cell(x: Matrix, s: int, t: int) -> int:
    """The index of x[s, t] in `cells`."""
    s, t = signed(s), signed(t)
    in_row = s - t <= x.split
    return unsigned(x.start[unsigned(either(in_row, 2 * s + UP, 2 * t + DOWN))] + either(in_row, t, s))


@inline
def successor_cell(x: Matrix, s: int, t: int) -> int:
    """The index of succ[s, t]."""
    return cell(x, s, t) + unsigned(x.way_down * (s > t))


@inline
def load_arcs(x: Matrix, succ: Array | None, tails: Array, heads: Array, lengths: Array) -> None:
    for arc in range(len(lengths)):
        s, t = x.rank[tails[arc]], x.rank[heads[arc]]
        x.cells[cell(x, s, t)] = lengths[arc]
        if succ is not None:
            succ[successor_cell(x, s, t)] = arc


@loop
def _read_distances(x: Matrix, sources: Array, targets: Array, slots: Array, distances: Array) -> None:
    for pair in range(len(slots)):
        distances[slots[pair]] = x.cells[cell(x, sources[pair], targets[pair])]


@look_up.of(Matrix)
def _look_up(x: Matrix, succ: Array, s: int, t: int, counter: Counter) -> tuple[Any, Any]:
    """The columns of the targets must be final."""
    s, t = x.rank[unsigned(s)], x.rank[unsigned(t)]
    return x.cells[cell(x, s, t)], succ[successor_cell(x, s, t)]
