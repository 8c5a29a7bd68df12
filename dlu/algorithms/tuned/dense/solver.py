"""`dlu-dense`: which sweeps the pairs need, and the order in which the tiles are worked."""

import numpy as np

from dlu.algorithms.interface import CycleSuspected, Job, Problem, Solver, Threads
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.algorithms.tuned.dense import tiles
from dlu.algorithms.tuned.dense.paths import Columns, list_useful_arcs
from dlu.algorithms.tuned.dense.tiles import B
from dlu.base.arrays import Array, distinct, inverse
from dlu.base.limits import require_memory
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.counter import ACYCLIC_L, ACYCLIC_U, DLU_COUNTS
from dlu.kernels.jit import NONE
from dlu.kernels.min_plus import aligned
from dlu.kernels.paths import trace
from dlu.kernels.threads import share
from dlu.model.network import arcs_of

COUNTS = tuple(name for name in DLU_COUNTS if name != "fill_ins")  # a tile has no arcs to add
_COST_OF_MIN_ADD = 4  # per comparison, against one in a product: its labels come from memory


def dense_bytes(n: int, m: int, q: int) -> float:
    return 8.0 * (n + B) * (n + B + 2 * min(n, q)) + 8.0 * q


class Layout:
    """The nodes ranked with the ends of the pairs on top, and the comparisons of each way to finish."""

    def __init__(self, problem: Problem) -> None:
        n, (sources, targets, _) = problem.network.n, problem.pairs
        is_end = np.zeros((2, n), np.bool_)
        is_end[0, sources] = is_end[1, targets] = True
        more, fewer = is_end[np.argsort(-is_end.sum(axis=1), kind="stable")]
        self.rank = inverse(np.argsort(more + 2 * fewer, kind="stable"))
        above = [n - self.rank[side].astype(float) for side in is_end]  # per root, the nodes from it up
        forward = [((each + B) ** 2).sum() / 2 for each in above]
        reach = [each.max(initial=0) for each in above]
        self.factor = (n + B) ** 3 / 3
        self.ways = {
            "labels": sum(forward) + _COST_OF_MIN_ADD * len(sources) * (min(reach) / 2 + B),
            "rows": forward[0] + len(above[0]) * reach[1] ** 2 / 2,
            "columns": forward[1] + len(above[1]) * reach[0] ** 2 / 2,
        }


@ALGORITHMS.register(
    "dlu-dense", Traits(group="algebraic", counts=COUNTS, memory=dense_bytes), label="Dense DLU", mark=("wine", "P")
)
def dlu_dense(problem: Problem, *, threads: Threads = 1) -> Solver:
    """Blocked, vectorized DLU for dense graphs. It orders the nodes itself, with the pairs' ends on top."""
    return DenseSolver(problem, Layout(problem), threads)


class DenseSolver:
    def __init__(self, problem: Problem, layout: Layout, threads: int) -> None:
        network, (sources, targets, slots) = problem.network, problem.pairs
        n = self._n = network.n
        purpose = f"dlu-dense, with its {n:,} x {n:,} matrix,"
        require_memory(dense_bytes(n, network.m, len(slots)), purpose, "dlu-sparse or johnson")
        self._network, self._pairs, self._rank = network, problem.pairs, layout.rank
        self._blocks = -(-n // B)
        self._threads = max(min(threads, self._blocks // 2), 1)
        self._way = min(layout.ways, key=layout.ways.__getitem__)
        self._ranks = layout.rank.take(sources), layout.rank.take(targets)
        self._roots, self._rows = zip(*(distinct(ends, n) for ends in self._ranks), strict=True)

    def __call__(self, job: Job) -> None:
        way = "columns" if job.paths else self._way
        x = self._factor(job, transposed=way == "columns")
        if len(self._pairs.slots):
            self._meet(x, job) if way == "labels" else self._substitute(x, int(way == "columns"), job)

    def _factor(self, job: Job, transposed: bool) -> Array:
        x, n = aligned((self._blocks * B) ** 2).reshape(self._blocks, self._blocks, B, B), self._n
        share(tiles.clear, self._threads, None, x)
        share(tiles.scatter, self._threads, None, x, arcs_of(self._network, job.lengths), self._rank, transposed)
        job.lap("initialize")
        for k in range(self._blocks):
            if not tiles.close(x, n, k, job.counter):
                raise CycleSuspected
            left = self._blocks - 1 - k
            share(tiles.pivot_row, min(self._threads, left // 8), job.counter, x, n, k)
            share(tiles.eliminate, min(self._threads, left // 2), job.counter, x, n, k)
        job.lap("g_lu")
        return x

    def _meet(self, x: Array, job: Job) -> None:
        """DLU2: a label per source and per target, then Min_add."""
        labels = []
        for side, (slot, phase) in enumerate(((ACYCLIC_U, "acyclic_u"), (ACYCLIC_L, "acyclic_l"))):
            if side:
                share(tiles.transpose, self._threads, None, x)
            labels.append(np.empty((len(self._roots[side]), self._blocks * B)))
            arguments = x, self._n, self._roots[side], side == 0, slot, labels[side]
            share(tiles.get_labels, self._threads, job.counter, *arguments)
            job.lap(phase)
        pairs = DistinctPairs(self._rows[0], self._rows[1], self._pairs.slots)
        share(
            tiles.min_add, self._threads, job.counter, self._n, self._roots, tuple(labels), pairs, job.output.distances
        )
        job.lap("min_add")

    def _substitute(self, x: Array, side: int, job: Job) -> None:
        """Carré: whole rows for the sources (side 0) or, on the transpose, whole columns for the targets."""
        roots, lowest = self._roots[side], 0 if job.paths else int(self._roots[1 - side][0]) // B
        rows = np.empty((len(roots), self._blocks * B))
        arguments = x, self._n, roots, lowest, ACYCLIC_L if side else ACYCLIC_U, rows
        share(tiles.get_rows, self._threads, job.counter, *arguments)
        pairs = DistinctPairs(self._rows[side], self._ranks[1 - side], self._pairs.slots)
        share(tiles.gather, self._threads, None, rows, pairs, job.output.distances)
        job.lap("reverse_lu")
        if job.paths:
            self._trace(x, rows, job)

    def _trace(self, transposed: Array, columns: Array, job: Job) -> None:
        arcs, n = arcs_of(self._network, job.lengths), self._n
        offsets, useful = np.zeros(n + 1, np.uint32), np.empty(self._network.m, np.uint32)
        list_useful_arcs(transposed, arcs, self._rank, offsets, useful)
        row = np.empty(n, np.uint32)
        row[self._pairs.targets] = self._rows[1]
        table = Columns(columns, np.full((len(columns), n), NONE), row, self._rank, arcs, offsets, useful)
        job.arcs = trace(table, arcs, self._pairs, job.output, None)
        job.lap("paths")
