"""The tuned solvers as options. Each estimate takes time, so it is made only if the solver could beat its rival."""

import math
from functools import cached_property, partial

from dlu.algorithms.interface import Problem
from dlu.algorithms.tuned.auto import costs
from dlu.algorithms.tuned.auto.costs import Option, price
from dlu.algorithms.tuned.auto.shape import Shape
from dlu.algorithms.tuned.dense.solver import Layout, dense_bytes, dense_solver
from dlu.algorithms.tuned.sparse.solver import MOST_ENTRIES, factor_bytes, sparse_solver
from dlu.base.arrays import Array
from dlu.base.limits import fits
from dlu.orderings.auto import fills_in, least_work
from dlu.orderings.dynamic import greedy
from dlu.structure.pattern import is_two_way, undirected
from dlu.structure.tree import Tree, Work, elimination_tree, predicted_work

_SPARSE_THREAD_EXPONENT = 0.7  # Its speed-up is the number of threads to this power.
_SPARSE_MEMORY_MARGIN = 2  # the ratio of the memory that must be free to that of the factor

# The work on a flat network, midway between that of a grid and that of a road network.
_ENTRIES_PER_N_LOG_N = 1.0
_FACTOR_PER_N_ROOT_N = 10
_SWEEP_PER_NODE = 1.5

# A tangled network without hubs seldom has little fill. Its work is forecast only if the rival takes so many times as
# long as the ordering, and from the second ratio on it is ordered without a forecast.
_WORTH_FORECASTING, _WORTH_ORDERING = 2, 10


class Algebraic:
    """Weighs the tuned solvers for one problem, over all its `rounds`. A `rival` is the best time so far."""

    def __init__(self, problem: Problem, shape: Shape, rounds: int, threads: int) -> None:
        self._problem = problem
        self._shape = shape
        self._rounds = rounds
        self._threads = threads

    def dense(self, rival: float) -> Option | None:
        shape = self._shape
        at_least = price("dlu-dense", {"call": 1, "cell": shape.n**2, "factor": shape.n**3 / 3})
        if self._rounds * at_least / self._threads > rival:
            return None
        layout = Layout(self._problem)
        solves = self._rounds * price("dlu-dense", costs.dense(shape, layout)) / self._threads
        nanoseconds = price("dlu-dense set-up", costs.dense_set_up(shape)) + solves
        if nanoseconds > rival or not fits(dense_bytes(shape.n, shape.m, shape.q)):
            return None
        return Option(nanoseconds, "dlu-dense", partial(dense_solver, self._problem, layout, self._threads))

    @cached_property
    def sparse_if_flat(self) -> float:
        """The time of dlu-sparse with its ordering, if the network has separators as small as a plane one's."""
        n, m, q, roots, *_ = self._shape
        entries = max(m / 2, _ENTRIES_PER_N_LOG_N * n * math.log2(n))
        factor = max(entries**2 / n, _FACTOR_PER_N_ROOT_N * n**1.5)
        sweeps = roots * _SWEEP_PER_NODE * n
        work = Work(entries, factor, sweeps, sweeps, q * n**0.5, roots * entries, roots * entries)
        return self._ordering_time(m) + self._sparse_time(work)

    def sparse(self, rival: float) -> Option | None:
        """Its time leaves out the ordering, which has been paid for by the time that the work is known."""
        if self.sparse_if_flat > rival or not (self._shape.is_flat or self._is_worth_ordering(rival)):
            return None
        tree = self._problem.once("tree", self._tree)
        work = predicted_work(tree, self._problem.pairs)
        if work.entries >= MOST_ENTRIES or not fits(_SPARSE_MEMORY_MARGIN * factor_bytes(work)):
            return None
        build = partial(sparse_solver, self._problem, tree, work, self._threads)
        return Option(self._sparse_time(work), "dlu-sparse", build)

    def _sparse_time(self, work: Work) -> float:
        solve = price("dlu-sparse", costs.sparse(self._shape, work)) / self._threads**_SPARSE_THREAD_EXPONENT
        return price("dlu-sparse set-up", costs.sparse_set_up(self._shape, work)) + self._rounds * solve

    @cached_property
    def _has_order(self) -> bool:
        problem = self._problem
        return problem.order is not None or "tree" in problem.analysis or fills_in(problem.network)

    def _ordering_time(self, mirrored_arcs: float) -> float:
        return 0.0 if self._has_order else price("ordering", costs.analysis(self._shape, mirrored_arcs))

    def _is_worth_ordering(self, rival: float) -> bool:
        """In doubt, AMD forecasts the work in a fifth of the time that the order `auto` takes."""
        network = self._problem.network
        two_way = is_two_way(network.offsets, network.heads)
        ordering = self._ordering_time(network.m if two_way else 2 * network.m)
        if rival > _WORTH_ORDERING * ordering:
            return True
        if rival < _WORTH_FORECASTING * ordering and not self._shape.has_hubs:
            return False
        forecast = predicted_work(self._tree_of(network.expand(greedy(network, "amd"))), self._problem.pairs)
        return ordering + self._sparse_time(forecast) < rival

    def _tree(self) -> Tree:
        problem = self._problem
        if problem.order is not None:
            return self._tree_of(problem.order)
        return self._tree_of(problem.network.expand(least_work(problem.network, problem.pairs)))

    def _tree_of(self, order: Array) -> Tree:
        return elimination_tree(undirected(self._problem.network), order)
