"""`dlu-sparse`: analyse once; then per set of lengths factor, sweep and meet."""

from functools import cached_property

import numpy as np

from dlu.algorithms.problem import ALGORITHMS, DLU_COUNTS, CycleSuspected, Job, Problem, Solver, Threads, arcs_of
from dlu.algorithms.sparse import factor, sweeps
from dlu.algorithms.sparse.batches import LABEL_CELLS, LabelBatch, label_batches, table_for
from dlu.algorithms.sparse.symbolic import analyse, entry_ends
from dlu.algorithms.sparse.unpack import Unpacker, get_paths
from dlu.kernels.jit import Array
from dlu.kernels.threads import BATCH, share
from dlu.limits import require_memory
from dlu.network import Lengths, inverse
from dlu.orderings.fill import DOWN, UP
from dlu.orderings.pattern import undirected
from dlu.orderings.tree import Tree, Work, elimination_tree, predicted_work

_BYTES_PER_ENTRY = 16 + 4 + 4  # two lengths, a depth, and a share of the runs
_MOST_ENTRIES = 2**30  # a code and a node must share an int64


def factor_bytes(work: Work) -> float:
    return _BYTES_PER_ENTRY * work.entries if work.entries < _MOST_ENTRIES else np.inf


def _guess_bytes(n: int, m: int, q: int) -> float:
    """Before any analysis: the fill of a planar-like graph under nested dissection."""
    entries, height = min(max(m, 2.0 * n * np.log2(n + 1)), n * n / 2), min(n, max(3 * n**0.5, m / max(n, 1)))
    return _BYTES_PER_ENTRY * entries + 16 * min(min(q, n) * height, LABEL_CELLS) + 100.0 * n + 40.0 * m + 16.0 * q


@ALGORITHMS.register("dlu-sparse", group="algebraic", ordering="auto", counts=DLU_COUNTS, memory=_guess_bytes)
def dlu_sparse(problem: Problem, *, threads: Threads = 1) -> Solver:
    """DLU on the elimination tree, vectorized; memory follows the fill. The solver for re-solving."""
    tree = elimination_tree(undirected(problem.network), inverse(problem.rank))
    return SparseSolver(problem, tree, predicted_work(tree, problem.demand), threads)


class SparseSolver:
    def __init__(self, problem: Problem, tree: Tree, work: Work, threads: int) -> None:
        purpose = f"dlu-sparse, with {2 * work.entries:,.0f} arcs after fill-in,"
        require_memory(factor_bytes(work), purpose, "dijkstra or johnson")
        self._network, self._demand, self._tree, self._threads = problem.network, problem.demand, tree, threads
        self._pattern = analyse(problem.network, tree)
        self._height = int(tree.depth.max(initial=0)) + 1
        self._stages = factor.schedule(tree, threads)
        ways = {
            None: work.from_sources + work.from_targets + 2 * work.min_add,  # per pair, labels come from further off
            UP: work.from_sources + work.down_to_targets,
            DOWN: work.from_targets + work.down_to_sources,
        }
        self._direction = min(ways, key=ways.__getitem__)
        if self._direction is None:
            _ = self._label_batches
        else:
            sources, targets, slots = self._placed_pairs()
            near, far = (sources, targets) if self._direction == UP else (targets, sources)
            self._table = table_for(tree, near, far, slots)

    def _placed_pairs(self) -> tuple[Array, Array, Array]:
        sources, targets, slots = self._demand
        return self._tree.place.take(sources), self._tree.place.take(targets), slots

    @cached_property
    def _label_batches(self) -> list[LabelBatch]:
        """Paths always need these; a plan that fills a table makes them when paths are first asked for."""
        return label_batches(self._tree, self._height, *self._placed_pairs())

    def __call__(self, job: Job) -> None:
        x = self.factor(job)
        if self._direction is None or job.paths:
            self._meet(x, job)
        else:
            self._substitute(x, self._direction, job)

    def factor(self, job: Job) -> Array:
        """The length of every arc of the augmented graph, by code."""
        x = np.empty(2 * len(self._pattern.columns.levels) + factor.CHUNK)
        for stage, ranges in enumerate(self._stages):
            arguments = self._pattern, ranges, self._height, job.lengths.values, x
            if not all(share(factor.g_lu, 1 if stage else self._threads, job.counter, *arguments)):
                raise CycleSuspected
        job.lap("g_lu")
        return x

    def _parts(self, roots: Array) -> int:
        return min(self._threads, -(-len(roots) // sweeps.LANES))

    def _labels(self, x: Array, direction: int, roots: Array, job: Job) -> Array:
        labels = np.empty((len(roots), self._height))
        arguments = self._tree, self._pattern.columns, x, direction, roots, labels
        share(sweeps.get_labels, self._parts(roots), job.counter, *arguments)
        job.lap("acyclic_u" if direction == UP else "acyclic_l")
        return labels

    def _meet(self, x: Array, job: Job) -> None:
        depth, used = self._tree.depth, 0
        if job.paths:
            parts = np.zeros((len(x), 3), np.uint32)
            unpacker = Unpacker(self._tree, self._pattern, arcs_of(self._network, job.lengths), x, parts)
        for targets, batches in self._label_batches:
            behind = self._labels(x, DOWN, targets, job)
            for sources, pairs in batches:
                labels = self._labels(x, UP, sources, job), behind
                flat = labels[0].ravel(), labels[1].ravel()
                arguments = (depth[sources], depth[targets]), flat, self._height, pairs, job.output.distances
                share(sweeps.min_add, self._threads if len(pairs.slots) > BATCH else 1, job.counter, *arguments)
                job.lap("min_add")
                if job.paths:
                    job.arcs, used = get_paths(unpacker, (sources, targets), labels, pairs, job.output, job.arcs, used)
                    job.lap("paths")
        job.arcs = job.arcs[:used]

    def _substitute(self, x: Array, direction: int, job: Job) -> None:
        roots, table = self._table
        arguments = self._tree, self._pattern.columns, x, direction, roots, table, self._height
        share(sweeps.substitute, self._parts(roots), job.counter, *arguments, job.output.distances)
        job.lap("reverse_lu")


def augmented_arcs(problem: Problem, lengths: Lengths) -> tuple[Array, Array, Array]:
    """The tails, heads and lengths of the graph after G_LU: the open arcs and the fill-ins."""
    tree = elimination_tree(undirected(problem.network), inverse(problem.rank))
    solver = SparseSolver(problem, tree, predicted_work(tree, problem.demand), 1)
    x = solver.factor(Job.blank(lengths, 0, False, False, ()))[: -factor.CHUNK]
    lower, higher = (inverse(tree.place)[ends] for ends in entry_ends(tree, solver._pattern.columns))
    up, down = x[UP::2] < np.inf, x[DOWN::2] < np.inf
    return np.r_[lower[up], higher[down]], np.r_[higher[up], lower[down]], np.r_[x[UP::2][up], x[DOWN::2][down]]
