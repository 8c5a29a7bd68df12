"""`auto`: the solver of least estimated time.

Some estimates take time themselves, so each is made only if it costs little beside the best solver known so far.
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
from dlu.algorithms.tuned.costs import Costs
from dlu.algorithms.tuned.dense.solver import DenseSolver, Layout, dense_bytes
from dlu.algorithms.tuned.sparse.solver import SparseSolver, factor_bytes
from dlu.base.errors import NotApplicableError
from dlu.base.limits import fits
from dlu.kernels.arcs import DistinctPairs
from dlu.kernels.counter import COMPARISONS, SCANS, new_counter
from dlu.orderings.auto import least_work
from dlu.structure.pattern import undirected
from dlu.structure.topological import upward_order
from dlu.structure.tree import Tree, elimination_tree, predicted_work

_FEW_PAIRS = 4  # one solve of so few goes straight to a search
_FEW_ROOTS = 2  # Johnson's potentials do not pay for so few searches
_FEW_PAIRS_PER_ROOT = 2  # so few share little of a search, and lose nothing by meeting halfway

_WORTH_PROBING = 3e6  # nanoseconds of the best solver so far
_PAIRS_PER_PROBE = 30
_MOST_PROBES = 8
_MOST_BUCKETS_PER_NODE = 8  # Dial's buckets beat the heap unless most of them are empty

_WORTH_ANALYSING = 1.3  # the ratio of the best solver so far to the analysis for dlu-sparse
_SPARSE_MEMORY_MARGIN = 2  # the ratio of the memory that must be free to that of the factor


class Option(NamedTuple):
    """An algorithm and its estimated time. `build` sets it up from what the estimate has already made."""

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
    best = _Chooser(problem, threads=threads, rounds=rounds, tracing=tracing).best()
    solver = best.build() if best.build else ALGORITHMS[best.name].function(problem)
    return _ChosenSolver(problem, best.name, solver)


class _ChosenSolver:
    """The solver named `chosen`, with Johnson's algorithm in reserve for lengths that it cannot take."""

    def __init__(self, problem: Problem, chosen: str, solver: Solver) -> None:
        self.chosen = chosen
        self._problem = problem
        self._solver = solver

    def __call__(self, job: Job) -> None:
        job.counts = ALGORITHMS[self.chosen].traits.counts
        try:
            self._solver(job)
        except NotApplicableError:  # these lengths are negative or fractional, unlike the graph's own
            self._johnson(job)

    @cached_property
    def _johnson(self) -> Solver:
        return ALGORITHMS["johnson"].function(self._problem)


def _fastest(*options: Option | None) -> Option:
    """Of equally fast options, the first."""
    return min((option for option in options if option is not None), key=lambda option: option.nanoseconds)


class _Chooser:
    """Weighs the algorithms for one problem. A `rival` is the best option that is known so far."""

    def __init__(self, problem: Problem, *, threads: int, rounds: int, tracing: bool) -> None:
        self._problem = problem
        self._network = problem.network
        self._q = len(problem.pairs.slots)
        self._threads = threads
        self._rounds = rounds
        self._costs = Costs(problem, threads=threads, rounds=rounds, tracing=tracing)

    def best(self) -> Option:
        negative = self._problem.negative
        roots = self._count_roots()
        best = Option(self._costs.johnson(roots), "johnson")
        if self._q <= _FEW_PAIRS and self._rounds == 1 and not negative:
            return best
        if negative and (roots <= _FEW_ROOTS or self._is_acyclic()):
            best = Option(self._costs.goldberg_radzik(roots), "goldberg-radzik")
        best = _fastest(best, self._dense(best))
        if not negative and best.nanoseconds > self._costs.bidirectional_set_up():
            if best.nanoseconds > _WORTH_PROBING:
                best = _fastest(best, *self._probed_searches(roots))
            elif self._q <= _FEW_PAIRS_PER_ROOT * roots:
                return Option(best.nanoseconds, "dijkstra-bidirectional")
        return _fastest(best, self._sparse(best))

    def _count_roots(self) -> int:
        """How many searches the pairs need, from the side with fewer distinct ends. A few pairs get one each."""
        if self._q <= _FEW_PAIRS:
            return self._q
        sources, targets, _ = self._problem.pairs
        return int(min(np.count_nonzero(np.bincount(ends)) for ends in (sources, targets)))

    def _is_acyclic(self) -> bool:
        return upward_order(self._network) is not None

    def _dense(self, rival: Option) -> Option | None:
        if self._costs.dense_at_least() > rival.nanoseconds:
            return None
        layout = Layout(self._problem)
        build = partial(DenseSolver, self._problem, layout, self._threads)
        option = Option(self._costs.dense(layout), "dlu-dense", build)
        return option if fits(dense_bytes(self._network.n, self._network.m, self._q)) else None

    def _probed_searches(self, roots: int) -> list[Option]:
        """Search a few pairs from both ends, to see how far that goes and how long the paths are."""
        pairs = self._problem.pairs
        stars = Star(self._network, backward=False), Star(self._network, backward=True)
        lengths = self._problem.lengths()
        probes = min(max(self._q // _PAIRS_PER_PROBE, 1), _MOST_PROBES)
        picked = np.linspace(0, self._q - 1, probes).astype(int)
        sample = DistinctPairs(pairs.sources[picked], pairs.targets[picked], np.arange(probes, dtype=np.uint32))
        counter = new_counter()
        job = Job.blank(lengths, probes, counter)
        from_both_ends(*stars, sample, job)

        solver = partial(from_both_ends, *stars, pairs)
        nanoseconds = self._costs.bidirectional(probes, counter[SCANS], counter[COMPARISONS])
        options = [Option(nanoseconds, "dijkstra-bidirectional", lambda: solver)]
        distances = job.output.distances
        farthest = distances[distances < np.inf].max(initial=0)
        if lengths.whole and max(lengths.highest, farthest) < _MOST_BUCKETS_PER_NODE * self._network.n:
            options.append(Option(self._costs.dial(roots), "dijkstra-dial"))
        return options

    def _sparse(self, rival: Option) -> Option | None:
        if not self._worth_analysing(rival):
            return None
        tree = self._problem.once("tree", self._tree)
        work = predicted_work(tree, self._problem.pairs)
        build = partial(SparseSolver, self._problem, tree, work, self._threads)
        option = Option(self._costs.sparse(work), "dlu-sparse", build)
        return option if fits(_SPARSE_MEMORY_MARGIN * factor_bytes(work)) else None

    def _worth_analysing(self, rival: Option) -> bool:
        network = self._network
        if rival.nanoseconds < _WORTH_ANALYSING * self._costs.analysis(network.m):
            return False
        # One-way arcs get mirrored, which may double the pattern. Unequal degrees are a cheap sign of them.
        out_degrees = np.diff(network.offsets)
        in_degrees = np.bincount(network.heads, minlength=network.n)
        if np.array_equal(out_degrees, in_degrees):
            return True
        return rival.nanoseconds >= _WORTH_ANALYSING * self._costs.analysis(2 * network.m)

    def _tree(self) -> Tree:
        order = self._problem.order
        if order is None:
            order = self._network.expand(least_work(self._network, self._problem.pairs))
        return elimination_tree(undirected(self._network), order)
