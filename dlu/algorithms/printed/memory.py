"""The memory that a plan keeps for a printed algorithm, its limits, and the answers that are read from it."""

from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from dlu.algorithms.interface import Job, Problem
from dlu.algorithms.printed.matrix import Matrix, cell
from dlu.algorithms.registry import Traits
from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.base.limits import require_memory
from dlu.kernels.counter import Counter
from dlu.kernels.jit import loop
from dlu.kernels.min_plus import aligned
from dlu.kernels.paths import BYTES_PER_WALK, Tracer
from dlu.model.network import Network

_CELLS_PER_PAGE = 512
_CELLS_AT_ONCE = 2**23  # New pages can take seconds in all, and Ctrl-C acts only between NumPy's calls.

Arrays = TypeVar("Arrays", bound=tuple[Any, ...])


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

    `answers` is the `pinned` matrix among the arrays whose columns become final. Paths are traced target by target,
    unless they must keep the `given_order` of the pairs.
    """

    def __init__(
        self, problem: Problem, name: str, arrays: Arrays, answers: Matrix, *, given_order: bool = False
    ) -> None:
        self.arrays = arrays
        self.answers = answers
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
    network = problem.network
    succ = new_cells(network.n, name, len(x.cells) + x.way_down, np.uint32)
    if given_order:
        _, target_count = problem.distinct_ends
        require_room(network.n, name, BYTES_PER_WALK * network.n * target_count)
    pairs = problem.pairs if given_order else problem.by_target
    return _ForPaths(succ, Tracer(network.offsets, network.tails, network.heads, pairs))


def read_answers(problem: Problem, job: Job, memory: Memory[Any]) -> None:
    """Copy out the distances, and trace the paths through final columns."""
    _read_distances(memory.answers, *problem.ranked, job.output.distances)
    if job.paths:
        memory.trace(memory.answers, job, None)


@loop
def _read_distances(x: Matrix, sources: Array, targets: Array, slots: Array, distances: Array) -> None:
    for pair in range(len(slots)):
        distances[slots[pair]] = x.cells[cell(x, sources[pair], targets[pair])]
