"""`auto`: the solver of least estimated time.

Estimates are nanoseconds on one core of a current CPU; only their ratios matter. They come from sizes
and counts, never from a clock, so the same instance always gets the same choice. A step of estimating
is taken only if it costs little beside the best solver known so far.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Ge

from dlu.algorithms.interface import Job, Problem, Solver, Threads
from dlu.algorithms.registry import ALGORITHMS, Traits
from dlu.algorithms.searches.bidirectional import from_both_ends
from dlu.algorithms.searches.search import Star, search_bytes
from dlu.algorithms.tuned.dense.solver import DenseSolver, Layout, dense_bytes
from dlu.algorithms.tuned.sparse.solver import SparseSolver, direction_for, factor_bytes
from dlu.base.errors import NotApplicableError
from dlu.base.limits import fits
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.counter import COMPARISONS, SCANS, new_counter
from dlu.model.network import Lengths
from dlu.orderings.dissection import least_work
from dlu.structure.pattern import undirected
from dlu.structure.topological import upward_order
from dlu.structure.tree import Tree, elimination_tree, predicted_work

_FEW_PAIRS = 4
_MOST_PROBES = 8
_WORTH_PROBING = 3e6


class Option(NamedTuple):
    nanoseconds: float
    name: str
    build: Callable[[], Solver] | None = None


@ALGORITHMS.register(
    "auto",
    Traits(group="algebraic", default_ordering="auto", finds_auto_order=True, plans_ahead=True, memory=search_bytes),
    mark=("indigo", "*"),
)
def auto(problem: Problem, *, threads: Threads = 1, rounds: Annotated[int, Ge(1)] = 1, tracing: bool = False) -> Solver:
    """A tuned solver or a repeated search, whichever should finish set-up and `rounds` solves first.

    `tracing` says that they will ask for paths or loads.
    """
    best = _Estimates(problem, threads, rounds, tracing).best()
    return _Chosen(problem, best.name, best.build() if best.build else ALGORITHMS[best.name].function(problem))


class _Chosen:
    def __init__(self, problem: Problem, chosen: str, solver: Solver) -> None:
        self._problem, self.chosen, self._solver = problem, chosen, solver

    def __call__(self, job: Job) -> None:
        job.counts = ALGORITHMS[self.chosen].traits.counts
        try:
            self._solver(job)
        except NotApplicableError:  # these lengths are negative or fractional, unlike the graph's own
            self._johnson(job)

    @cached_property
    def _johnson(self) -> Solver:
        return ALGORITHMS["johnson"].function(self._problem)


class _Estimates:
    def __init__(self, problem: Problem, threads: int, rounds: int, tracing: bool) -> None:
        self.problem, self.threads, self.rounds = problem, threads, rounds
        self.n, self.m, self.q = problem.network.n, problem.network.m, len(problem.pairs.slots)
        # The arcs of all the paths: few in a dense graph, and about sqrt(n) each in a road network or a grid.
        self.steps = tracing * self.q * (3 + self.n**0.5 / 2 * min(4 * self.n / max(self.m, 1), 1))

    def best(self) -> Option:
        sides = self.problem.pairs[:2]
        few = self.q <= _FEW_PAIRS
        roots = self.q if few else min(np.count_nonzero(np.bincount(ends)) for ends in sides)
        tree = 60.0 * self.n + 1.5 * self.m
        climbing = self.rounds * 5.0 * self.steps
        # A search stops at the last of its k ends, which is about k / (k + 1) of the way out.
        best = Option(self.rounds * roots * tree * self.q / max(self.q + roots, 1) + climbing, "johnson")
        if few and self.rounds == 1 and not self.problem.negative:
            return best
        with_heap = best.nanoseconds
        if self.problem.negative and (roots <= 2 or upward_order(self.problem.network) is not None):
            best = Option(self.rounds * roots * (10.0 * self.n + 1.5 * self.m) + climbing, "goldberg-radzik")
        best = self._better(best, self._dense(best))
        if not self.problem.negative and best.nanoseconds > 30 * self.m + 2 * tree:
            if best.nanoseconds > _WORTH_PROBING:
                best = self._better(best, *self._searches(with_heap))
            elif self.q <= 2 * roots:  # the pairs share few searches, so meeting halfway loses nothing
                return Option(best.nanoseconds, "dijkstra-bidirectional")
        return self._better(best, self._sparse(best))

    @staticmethod
    def _better(*options: Option | None) -> Option:
        return min(filter(None, options), key=lambda option: option.nanoseconds)

    def _dense(self, rival: Option) -> Option | None:
        if self.rounds * 0.03 * self.n**3 / self.threads + 3e5 > rival.nanoseconds:
            return None
        layout = Layout(self.problem)
        solve = (0.1 * (layout.factor + min(layout.ways.values())) + 3 * self.n**2 + 3 * self.m) / self.threads
        if self.steps:  # whole columns, and a search of the arcs at each step
            solve += 0.1 * (layout.ways["columns"] - min(layout.ways.values())) + 40 * self.steps + 5 * self.m
        option = Option(
            self.rounds * solve + 20 * self.q, "dlu-dense", partial(DenseSolver, self.problem, layout, self.threads)
        )
        return option if fits(dense_bytes(self.n, self.m, self.q)) else None

    def _searches(self, with_heap: float) -> list[Option]:
        """Search a few pairs from both ends, to see how far that goes and how long the paths are."""
        network, (sources, targets, _) = self.problem.network, self.problem.pairs
        stars = Star(network, False), Star(network, True)
        lengths: Lengths = self.problem.lengths()
        probes = min(max(self.q // 30, 1), _MOST_PROBES)
        picked = np.linspace(0, self.q - 1, probes).astype(int)
        job = Job.blank(lengths, probes, new_counter())
        from_both_ends(*stars, DistinctPairs(sources[picked], targets[picked], np.arange(probes, dtype=np.uint32)), job)
        assert job.counter is not None
        per_pair = (90 * job.counter[SCANS] + 5 * job.counter[COMPARISONS]) / probes + 300
        solver = partial(from_both_ends, *stars, self.problem.pairs)
        options = [Option(self.rounds * self.q * per_pair, "dijkstra-bidirectional", lambda: solver)]
        found = job.output.distances[job.output.distances < np.inf]
        # Dial's buckets beat the heap unless most of them are empty.
        if lengths.whole and max(lengths.highest, found.max(initial=0)) < 8 * self.n:
            options.append(Option(0.6 * with_heap, "dijkstra-dial"))
        return options

    def _worth_analysing(self, rival: Option, arcs: int) -> bool:
        analysis = (3500.0 * self.n + 400.0 * arcs + 1e6) * (1 if self.problem.order is None else 0.15)
        return rival.nanoseconds >= 1.3 * analysis

    def _tree(self) -> Tree:
        network, order = self.problem.network, self.problem.order
        order = network.expand(least_work(network, self.problem.pairs)) if order is None else order
        return elimination_tree(undirected(network), order)

    def _sparse(self, rival: Option) -> Option | None:
        problem = self.problem
        if not self._worth_analysing(rival, self.m):
            return None
        degrees = np.diff(problem.network.offsets), np.bincount(problem.network.heads, minlength=self.n)
        if not np.array_equal(*degrees) and not self._worth_analysing(rival, 2 * self.m):  # one-way arcs get mirrored
            return None
        tree = problem.once("tree", self._tree)
        work = predicted_work(tree, problem.pairs)
        solve = (0.4 * work.factor + 0.2 * (work.total - work.factor) + 60 * self.n) / self.threads**0.7
        if self.steps:
            by_trees = direction_for(work) is not None
            solve += (2 * solve + 80 * self.q + self.steps) if by_trees else 2000 * self.q + 10 * self.steps
        set_up = 20 * work.entries + 100 * self.q
        option = Option(
            self.rounds * solve + set_up, "dlu-sparse", partial(SparseSolver, problem, tree, work, self.threads)
        )
        return option if fits(2 * factor_bytes(work)) else None
