"""`dlu-sparse`: analyse once; then per set of lengths factor, sweep and meet."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from dlu.algorithms.interface import CycleSuspected, Job, Problem, Solver, Threads
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.algorithms.tuned.sparse import factor, paths, sweeps, trees
from dlu.algorithms.tuned.sparse.batches import LABEL_CELLS, LabelBatch, label_batches, table_for
from dlu.algorithms.tuned.sparse.symbolic import analyse, higher_ends
from dlu.algorithms.tuned.sparse.unpack import Factor, push_down
from dlu.algorithms.workspaces import Workspaces
from dlu.base.arrays import Array, inverse
from dlu.base.limits import require_memory
from dlu.kernels.counter import DLU_COUNTS, Counter
from dlu.kernels.cycles import judge
from dlu.kernels.threads import BATCH, share
from dlu.model.network import Lengths, arcs_of
from dlu.structure.fill import DOWN, UP
from dlu.structure.pattern import undirected
from dlu.structure.tree import Tree, Work, elimination_tree, predicted_work

_BYTES_PER_ENTRY = 16 + 8 + 8 + 12  # two lengths, its ends, its own arcs, and a share of the runs and triangles
_MOST_ENTRIES = 2**30
_MOST_PARTS, _CELLS_OF_PARTS = 8, 2**23  # of the loads, which threads fill apart


def factor_bytes(work: Work) -> float:
    return _BYTES_PER_ENTRY * work.entries if work.entries < _MOST_ENTRIES else np.inf


def _guess_bytes(n: int, m: int, q: int) -> float:
    """Before any analysis: the fill of a planar-like graph under nested dissection."""
    entries, height = min(max(m, 2.0 * n * np.log2(n + 1)), n * n / 2), min(n, max(3 * n**0.5, m / max(n, 1)))
    return _BYTES_PER_ENTRY * entries + 16 * min(min(q, n) * height, LABEL_CELLS) + 100.0 * n + 40.0 * m + 16.0 * q


_TRAITS = Traits(group="algebraic", default_ordering="auto", counts=DLU_COUNTS, memory=_guess_bytes, finds_loads=True)


@ALGORITHMS.register("dlu-sparse", _TRAITS, label="Sparse DLU", mark=("green", "D"))
def dlu_sparse(problem: Problem, *, threads: Threads = 1) -> Solver:
    """DLU on the elimination tree, vectorized; memory follows the fill. The solver for re-solving."""
    tree = problem.once("tree", lambda: elimination_tree(undirected(problem.network), inverse(problem.rank)))
    return SparseSolver(problem, tree, predicted_work(tree, problem.pairs), threads)


def direction_for(work: Work) -> int | None:
    """The side of a table's roots, or None if the pairs had better meet by their labels."""
    ways = {
        None: work.from_sources + work.from_targets + 2 * work.min_add,  # per pair, labels come from further off
        UP: work.from_sources + work.down_to_targets,
        DOWN: work.from_targets + work.down_to_sources,
    }
    return min(ways, key=ways.__getitem__)


@dataclass
class _Space:
    """`x` has the length of each code, and `narrow` its float32. `arcs` is how many the last paths had, and
    `long` says that a distance has been too long for single precision.
    """

    x: Array
    narrow: Array
    known: Array
    labels: list[Array]
    arcs: int = 0
    long: bool = False


def _new_space(codes: int) -> _Space:
    return _Space(
        np.empty(codes + factor.CHUNK),
        np.empty(codes, np.float32),
        np.empty((codes, 2), np.uint32),
        [np.empty(0), np.empty(0)],
    )


class SparseSolver:
    def __init__(self, problem: Problem, tree: Tree, work: Work, threads: int) -> None:
        purpose = f"dlu-sparse, with {2 * work.entries:,.0f} arcs after fill-in,"
        require_memory(factor_bytes(work), purpose, "dijkstra or johnson")
        self._network, self._pairs, self._tree, self._threads = problem.network, problem.pairs, tree, threads
        self.pattern = problem.once("pattern", lambda: analyse(problem.network, tree))
        self._spaces = Workspaces(partial(_new_space, 2 * len(self.pattern.columns.levels)))
        self._height = int(tree.depth.max(initial=0)) + 1
        self._stages, self._direction = factor.schedule(tree, threads), direction_for(work)
        if self._direction is None:
            _ = self._label_batches
        else:
            sources, targets, slots = self._placed_pairs()
            near, far = (sources, targets) if self._direction == UP else (targets, sources)
            self._table = table_for(tree, near, far, slots)

    def _placed_pairs(self) -> tuple[Array, Array, Array]:
        sources, targets, slots = self._pairs
        return self._tree.place.take(sources), self._tree.place.take(targets), slots

    @cached_property
    def _label_batches(self) -> list[LabelBatch]:
        """With paths the pairs always meet by their labels; a table makes these when paths are first asked for."""
        return label_batches(self._tree, self._height, *self._placed_pairs())

    @cached_property
    def _forest(self) -> trees.Forest:
        assert self._direction is not None
        return trees.plant(self._tree, self.pattern.columns, self._direction, *self._table, self._height)

    def __call__(self, job: Job) -> None:
        with self._spaces.lend() as space:
            self.factor(job.lengths, space.x, job.counter)
            job.lap("g_lu")
            if self._direction is not None:
                self._meet(space, job, job.counter) if job.paths else self._substitute(space.x, job)
                if not job.paths and job.demand is None:
                    return
                if self._from_trees(space, job):
                    return
            if job.demand is not None:
                job.ask_for_paths()
            self._meet(space, job, job.counter if self._direction is None else None, trace=job.paths)

    def factor(self, lengths: Lengths, x: Array, counter: Counter) -> None:
        """Fill in the length of every arc of the augmented graph, by code."""
        for stage, ranges in enumerate(self._stages):
            arguments = self.pattern, ranges, self._height, lengths.values, lengths.negative, x
            if not all(share(factor.g_lu, 1 if stage else self._threads, counter, *arguments)):
                raise CycleSuspected

    def _parts(self, roots: Array) -> int:
        return min(self._threads, -(-len(roots) // sweeps.LANES))

    def _labels(self, space: _Space, x: Array, direction: int, roots: Array, job: Job, counter: Counter) -> Array:
        if len(space.labels[direction]) < len(roots):
            space.labels[direction] = np.empty((len(roots), self._height))
        arguments = self._tree, self.pattern.columns, x, direction, roots, space.labels[direction]
        share(sweeps.get_labels, self._parts(roots), counter, *arguments)
        job.lap("acyclic_u" if direction == UP else "acyclic_l")
        return space.labels[direction]

    def _meet(self, space: _Space, job: Job, counter: Counter, trace: bool = False) -> None:
        """Whole lengths are swept in single precision, twice as many at a time, unless that proves inexact."""
        scattered = self._direction is None and counter is None and not space.long
        if scattered and sweeps.narrow(job.lengths.values, space.x, space.narrow):
            space.long = not self._meet_in(space, space.narrow, job, None, trace)
            if not space.long:
                return
        self._meet_in(space, space.x, job, counter, trace)

    def _meet_in(self, space: _Space, x: Array, job: Job, counter: Counter, trace: bool) -> bool:
        depth, buffers = self._tree.depth, paths.Buffers(space.known, self._height, space.arcs) if trace else None
        for targets, batches in self._label_batches:
            behind = self._labels(space, x, DOWN, targets, job, counter)
            for sources, pairs in batches:
                labels = self._labels(space, x, UP, sources, job, counter), behind
                flat = labels[0].ravel(), labels[1].ravel()
                arguments = (depth[sources], depth[targets]), flat, self._height, pairs, job.output.distances
                share(sweeps.min_add, self._threads if len(pairs.slots) > BATCH else 1, counter, *arguments)
                if x is not space.x and trees.extremes(job.output.distances[pairs.slots])[0] >= sweeps.EXACT:
                    return False
                job.lap("min_add")
                if buffers:
                    batch = paths.Labelled(pairs, (sources, targets), labels, np.empty(2 * self._height, np.int64))
                    found = Factor(self._tree, self.pattern, job.lengths.values, space.x)
                    buffers.fill(paths.from_labels, len(pairs.slots), found, batch, job.output)
                    job.lap("paths")
        if buffers:
            job.arcs, space.arcs = buffers.paths[: buffers.used], buffers.used + buffers.used // 8
            if x is space.x:
                place = np.zeros(self._network.n, np.uint32)
                paths.cut_loops(arcs_of(self._network, job.lengths), self._pairs.slots, job.output, job.arcs, place)
            job.lap("paths")
        return True

    def _substitute(self, x: Array, job: Job) -> None:
        roots, table = self._table
        arguments = self._tree, self.pattern.columns, x, self._direction, roots, table, self._height
        share(sweeps.substitute, self._parts(roots), job.counter, *arguments, job.output.distances)
        job.lap("reverse_lu")

    def _from_trees(self, space: _Space, job: Job) -> bool:
        """Paths and loads of a table whose distances are known. False if its lengths do not allow trees."""
        network, forest, lengths, distances = self._network, self._forest, job.lengths.values, job.output.distances
        if job.lengths.negative:
            verdict, (sources, targets, slots) = judge(arcs_of(network, job.lengths)), self._pairs
            lengths = lengths + verdict.difference(network.tails, network.heads)
            distances = distances[slots] - verdict.difference(targets, sources)
        elif len(distances) > len(self._pairs.slots):
            distances = distances[self._pairs.slots]
        if (floor := trees.floor_for(distances, job.lengths.whole, network.n)) is None:
            return False
        if job.lengths.negative or lengths.min(initial=floor) < floor:
            lengths = np.maximum(lengths, floor)
            self.factor(Lengths(lengths, negative=False), space.x, None)
        found, groups = Factor(self._tree, self.pattern, lengths, space.x), len(forest.table.offsets) - 1
        if job.paths:
            buffers, begun = paths.Buffers(space.known, self._height, space.arcs), np.empty((network.n, 3), np.int64)
            buffers.fill(paths.from_trees, groups, found, forest, trees.new_growth(forest), begun, job.output)
            job.arcs, space.arcs = buffers.paths[: buffers.used], buffers.used + buffers.used // 8
        else:
            codes = len(space.known)
            by_code = np.zeros((max(min(groups // 8, _MOST_PARTS, _CELLS_OF_PARTS // max(codes, 1)), 1), codes))
            arguments = found, forest, job.output.distances, job.demand, by_code
            share(trees.load_codes, min(self._threads, len(by_code)), None, *arguments)
            job.loads = np.zeros(network.m)
            push_down(found, by_code.sum(axis=0), job.loads)
        job.lap("paths")
        return True


def augmented_arcs(problem: Problem, lengths: Lengths) -> tuple[Array, Array, Array]:
    """The tails, heads and lengths of the graph after G_LU: the open arcs and the fill-ins."""
    tree = elimination_tree(undirected(problem.network), inverse(problem.rank))
    solver = SparseSolver(problem, tree, predicted_work(tree, problem.pairs), 1)
    columns = solver.pattern.columns
    solver.factor(lengths, x := np.empty(2 * len(columns.levels) + factor.CHUNK), None)
    lower, higher = (inverse(tree.place)[ends] for ends in (columns.lower, higher_ends(tree, columns)))
    up, down = (x[side : -factor.CHUNK : 2] for side in (UP, DOWN))
    is_arc = np.r_[up, down] < np.inf
    return np.r_[lower, higher][is_arc], np.r_[higher, lower][is_arc], np.r_[up, down][is_arc]
