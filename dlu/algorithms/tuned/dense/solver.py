"""`dlu-dense`: which sweeps the pairs need, and the order in which the tiles are worked."""

from functools import cached_property, partial
from typing import Literal, NamedTuple

import numpy as np

from dlu.algorithms.interface import CycleSuspected, Job, Problem, Solver, Threads
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.algorithms.tuned.dense import tiles
from dlu.algorithms.tuned.dense.paths import DistanceColumns, list_useful_arcs
from dlu.algorithms.tuned.dense.tiles import B, Matrix
from dlu.algorithms.workspaces import Workspaces
from dlu.base.arrays import Array, distinct, inverse
from dlu.base.limits import require_memory
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.counter import ACYCLIC_L, ACYCLIC_U, DLU_COUNTS
from dlu.kernels.jit import NONE
from dlu.kernels.paths import Tracer
from dlu.kernels.threads import Scratch, share
from dlu.model.network import arcs_of

COUNTS = tuple(name for name in DLU_COUNTS if name != "fill_ins")  # a tile has no arcs to add
_COST_OF_MIN_ADD = 4  # per comparison, against one in a product: its labels come from memory

# Another thread is worth waking only for this much work.
_TILES_PER_THREAD = 8
_ROWS_OF_TILES_PER_THREAD = 2

# After G_LU: two labels and Min_add per pair, a whole row per source, or a whole column per target.
Way = Literal["labels", "rows", "columns"]


def dense_bytes(n: int, m: int, q: int) -> float:
    """The padded matrix, a label for each source and each target, and the distances."""
    return 8.0 * (n + B) * (n + B + 2 * min(n, q)) + 8.0 * q


class Layout:
    """A ranking of the nodes with the pairs' ends on top, and the comparisons that it leads to.

    `factor` is the comparisons of G_LU, and `ways` has those of each way to finish.
    """

    def __init__(self, problem: Problem) -> None:
        n = problem.network.n
        sources, targets, _ = problem.pairs
        is_source, is_target = np.zeros((2, n), np.bool_)
        is_source[sources] = True
        is_target[targets] = True
        self.rank = _rank_ends_on_top(is_source, is_target)

        # A sweep covers the nodes from its root up, so it costs a triangle of that size.
        above_sources = n - self.rank[is_source].astype(float)
        above_targets = n - self.rank[is_target].astype(float)
        from_sources = ((above_sources + B) ** 2).sum() / 2
        from_targets = ((above_targets + B) ** 2).sum() / 2
        above_lowest_source = above_sources.max(initial=0)
        above_lowest_target = above_targets.max(initial=0)
        label_overlap = min(above_lowest_source, above_lowest_target) / 2 + B
        self.target_count = len(above_targets)
        self.factor = (n + B) ** 3 / 3
        self.ways: dict[Way, float] = {
            "labels": from_sources + from_targets + _COST_OF_MIN_ADD * len(sources) * label_overlap,
            "rows": from_sources + len(above_sources) * above_lowest_target**2 / 2,
            "columns": from_targets + len(above_targets) * above_lowest_source**2 / 2,
        }


def _rank_ends_on_top(is_source: Array, is_target: Array) -> Array:
    """From the bottom: other nodes, the ends of the larger side, those of the smaller side, and those of both."""
    if is_source.sum() >= is_target.sum():
        in_larger, in_smaller = is_source, is_target
    else:
        in_larger, in_smaller = is_target, is_source
    return inverse(np.lexsort((in_larger, in_smaller)))


@ALGORITHMS.register(
    "dlu-dense", Traits(group="algebraic", counts=COUNTS, memory=dense_bytes), label="Dense DLU", mark=("wine", "P")
)
def dlu_dense(problem: Problem, *, threads: Threads = 1) -> Solver:
    """Blocked, vectorized DLU for dense graphs. It orders the nodes itself, with the pairs' ends on top."""
    return dense_solver(problem, Layout(problem), threads)


def dense_solver(problem: Problem, layout: Layout, threads: int) -> Solver:
    n, m = problem.network.n, problem.network.m
    purpose = f"dlu-dense, with its {n:,} x {n:,} matrix,"
    require_memory(dense_bytes(n, m, len(problem.pairs.slots)), purpose, "dlu-sparse or johnson")
    return Workspaces(partial(_Memory, problem), _Steps(problem, layout, threads).solve)


class _Memory:
    """What a plan keeps from solve to solve."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.matrix = tiles.new_matrix(problem.network.n)
        self.panels = Scratch(tiles.new_panel, self.matrix)

    @cached_property
    def tracer(self) -> Tracer:
        network = self._problem.network
        return Tracer(network.offsets, network.tails, network.heads, self._problem.by_target)


class _Side(NamedTuple):
    """The sources or the targets of the pairs."""

    ranks: Array  # per pair, that of its end
    roots: Array  # the distinct ranks, ascending
    rows: Array  # per pair, the index of its end in `roots`
    phase: int  # the counter's slot for the forward sweep from these roots


def _side(ranks: Array, n: int, phase: int) -> _Side:
    roots, rows = distinct(ranks, n)
    return _Side(ranks, roots, rows, phase)


class _Steps:
    """The kernels sweep along rows, so the targets are swept on the transposed matrix."""

    def __init__(self, problem: Problem, layout: Layout, threads: int) -> None:
        network, pairs = problem.network, problem.pairs
        n = network.n
        self._network = network
        self._pairs = pairs
        self._rank = layout.rank
        self._blocks = (n + B - 1) // B
        self._threads = max(min(threads, self._blocks // _ROWS_OF_TILES_PER_THREAD), 1)
        self._way = min(layout.ways, key=lambda way: layout.ways[way])
        self._sources = _side(layout.rank.take(pairs.sources), n, ACYCLIC_U)
        self._targets = _side(layout.rank.take(pairs.targets), n, ACYCLIC_L)

    def solve(self, memory: _Memory, job: Job) -> None:
        way = "columns" if job.paths else self._way
        self._initialize(memory.matrix.x, job, transposed=way == "columns")
        self._g_lu(memory.matrix, job)
        if len(self._pairs.slots) == 0:
            return
        if way == "labels":
            self._by_labels(memory, job)
        elif way == "rows":
            self._substitute(memory, job, near=self._sources, far=self._targets)
        else:
            columns = self._substitute(memory, job, near=self._targets, far=self._sources)
            if job.paths:
                self._trace(memory, columns, job)

    def _initialize(self, x: Array, job: Job, *, transposed: bool) -> None:
        share(tiles.clear, self._threads, None, x)
        arcs = self._network.tails, self._network.heads, job.lengths.values
        share(tiles.scatter, self._threads, None, x, *arcs, self._rank, transposed)
        job.lap("initialize")

    def _g_lu(self, matrix: Matrix, job: Job) -> None:
        x, n = matrix
        for k in range(self._blocks):
            if not tiles.close(x, n, k, job.counter):
                raise CycleSuspected
            left = self._blocks - 1 - k
            if left == 0:
                break
            share(tiles.pivot_row, min(self._threads, left // _TILES_PER_THREAD), job.counter, x, n, k)
            share(tiles.eliminate, min(self._threads, left // _ROWS_OF_TILES_PER_THREAD), job.counter, x, n, k)
        job.lap("g_lu")

    def _by_labels(self, memory: _Memory, job: Job) -> None:
        """DLU2: a label per source and per target, then Min_add.

        Ways within the block where two labels meet need to be in only one of them.
        """
        source_labels = self._get_labels(memory, self._sources, job, closing=True)
        job.lap("acyclic_u")
        share(tiles.transpose, self._threads, None, memory.matrix.x)
        target_labels = self._get_labels(memory, self._targets, job, closing=False)
        job.lap("acyclic_l")
        roots = self._sources.roots, self._targets.roots
        labels = source_labels, target_labels
        pairs = DistinctPairs(self._sources.rows, self._targets.rows, self._pairs.slots)
        share(tiles.min_add, self._threads, job.counter, self._network.n, roots, labels, pairs, job.output.distances)
        job.lap("min_add")

    def _get_labels(self, memory: _Memory, side: _Side, job: Job, *, closing: bool) -> Array:
        labels = np.empty((len(side.roots), self._blocks * B))
        arguments = memory.matrix, side.roots, closing, side.phase, labels
        share(tiles.get_labels, self._threads, job.counter, *arguments, scratch=memory.panels)
        return labels

    def _substitute(self, memory: _Memory, job: Job, *, near: _Side, far: _Side) -> Array:
        """Carré's two passes from each root of the near side. Return a row of distances per root, by rank.

        The rows start at the block of the lowest far end, but paths need them whole.
        """
        lowest_block = 0 if job.paths else int(far.roots[0]) // B
        rows = np.empty((len(near.roots), self._blocks * B))
        arguments = memory.matrix, near.roots, lowest_block, near.phase, rows
        share(tiles.get_rows, self._threads, job.counter, *arguments, scratch=memory.panels)
        share(tiles.gather, self._threads, None, rows, near.rows, far.ranks, self._pairs.slots, job.output.distances)
        job.lap("reverse_lu")
        return rows

    def _trace(self, memory: _Memory, columns: Array, job: Job) -> None:
        n = self._network.n
        arcs = arcs_of(self._network, job.lengths)
        useful_offsets = np.zeros(n + 1, np.uint32)
        useful_arcs = np.empty(self._network.m, np.uint32)
        list_useful_arcs(memory.matrix.x, arcs, job.lengths.deepest, self._rank, useful_offsets, useful_arcs)
        column_of = np.empty(n, np.uint32)
        column_of[self._pairs.targets] = self._targets.rows
        successors = np.full((len(columns), n), NONE)
        table = DistanceColumns(columns, column_of, self._rank, arcs, useful_offsets, useful_arcs)
        job.arcs = memory.tracer(table, successors, arcs.lengths, job.output, None)
        job.lap("paths")
