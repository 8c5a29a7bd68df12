"""The model by which `auto` estimates times.

Costs are nanoseconds on one core of a current CPU, and only their ratios matter. They come from sizes and counts,
never from a clock, so the same instance always gets the same choice.
"""

from dlu.algorithms.interface import Problem
from dlu.algorithms.tuned.dense.solver import Layout
from dlu.algorithms.tuned.sparse.solver import direction_for
from dlu.structure.tree import Work

_FEWEST_ARCS_PER_PATH = 3
_ROAD_DEGREE = 4  # a graph with more arcs per node has proportionally shorter paths

# Searches from one end.
_HEAP_PER_NODE = 60.0
_GOLDBERG_RADZIK_PER_NODE = 10.0
_SEARCH_PER_ARC = 1.5
_SEARCH_PER_PATH_ARC = 5.0
_DIAL_TO_HEAP = 0.6  # the ratio of their times

# Searches from both ends.
_REVERSING_PER_ARC = 30
_BIDIRECTIONAL_PER_SCAN = 90
_BIDIRECTIONAL_PER_COMPARISON = 5
_BIDIRECTIONAL_PER_PAIR = 300

# dlu-dense.
_DENSE_LEAST_PER_CUBE = 0.03  # G_LU alone makes a third of n**3 comparisons
_DENSE_LEAST_OVERHEAD = 3e5
_DENSE_PER_COMPARISON = 0.1
_DENSE_PER_CELL = 3
_DENSE_PER_ARC = 3
_DENSE_PER_PATH_ARC = 40
_DENSE_PRUNING_PER_ARC = 5
_DENSE_SET_UP_PER_PAIR = 20

# The order and the elimination tree, without which dlu-sparse cannot be estimated.
_ANALYSIS_PER_NODE = 3500.0
_ANALYSIS_PER_ARC = 400.0
_ANALYSIS_OVERHEAD = 1e6
_ANALYSIS_SHARE_OF_TREE = 0.15  # what is left if the order is given

# dlu-sparse.
_SPARSE_PER_FACTOR_COMPARISON = 0.4
_SPARSE_PER_SWEEP_COMPARISON = 0.2
_SPARSE_PER_NODE = 60
_SPARSE_THREAD_EXPONENT = 0.7  # the speed-up is the number of threads to this power
_SPARSE_SET_UP_PER_ENTRY = 20
_SPARSE_SET_UP_PER_PAIR = 100
_TREES_IN_SOLVES = 2  # a table's trees cost as much as this many more solves
_TREES_PER_PAIR = 80
_TREES_PER_PATH_ARC = 1
_UNPACKING_PER_PAIR = 2000
_UNPACKING_PER_PATH_ARC = 10


class Costs:
    """Estimates for one problem. That of a solver covers all the `rounds`, with paths if `tracing`."""

    def __init__(self, problem: Problem, *, threads: int, rounds: int, tracing: bool) -> None:
        self._n = problem.network.n
        self._m = problem.network.m
        self._q = len(problem.pairs.slots)
        self._has_order = problem.order is not None
        self._threads = threads
        self._rounds = rounds
        self._path_arcs = self._q * self._arcs_per_path() if tracing else 0.0

    def _arcs_per_path(self) -> float:
        """A path has few arcs in a dense graph, and about sqrt(n) / 2 in a road network or a grid."""
        sparseness = min(_ROAD_DEGREE * self._n / max(self._m, 1), 1)
        return _FEWEST_ARCS_PER_PATH + self._n**0.5 / 2 * sparseness

    def _whole_heap_search(self) -> float:
        return _HEAP_PER_NODE * self._n + _SEARCH_PER_ARC * self._m

    def _search_paths(self) -> float:
        return self._rounds * _SEARCH_PER_PATH_ARC * self._path_arcs

    def johnson(self, roots: int) -> float:
        """A search stops at the last of its k = q / roots ends, which is about k / (k + 1) of the way out."""
        whole_searches = self._rounds * roots * self._whole_heap_search()
        return whole_searches * self._q / max(self._q + roots, 1) + self._search_paths()

    def dial(self, roots: int) -> float:
        return _DIAL_TO_HEAP * self.johnson(roots)

    def goldberg_radzik(self, roots: int) -> float:
        search = _GOLDBERG_RADZIK_PER_NODE * self._n + _SEARCH_PER_ARC * self._m
        return self._rounds * roots * search + self._search_paths()

    def bidirectional_set_up(self) -> float:
        """The cost of reversing the network, with an allowance of two whole searches."""
        return _REVERSING_PER_ARC * self._m + 2 * self._whole_heap_search()

    def bidirectional(self, probes: int, scans: int, comparisons: int) -> float:
        """Extrapolate from the counts of so many trial pairs."""
        probing = _BIDIRECTIONAL_PER_SCAN * scans + _BIDIRECTIONAL_PER_COMPARISON * comparisons
        per_pair = probing / probes + _BIDIRECTIONAL_PER_PAIR
        return self._rounds * self._q * per_pair

    def dense_at_least(self) -> float:
        """A bound that needs no layout."""
        return self._rounds * _DENSE_LEAST_PER_CUBE * self._n**3 / self._threads + _DENSE_LEAST_OVERHEAD

    def dense(self, layout: Layout) -> float:
        finish = min(layout.ways.values())
        comparing = _DENSE_PER_COMPARISON * (layout.factor + finish)
        solve = (comparing + _DENSE_PER_CELL * self._n**2 + _DENSE_PER_ARC * self._m) / self._threads
        if self._path_arcs > 0:  # paths need whole columns, and a scan of the useful arcs at each step
            whole_columns = _DENSE_PER_COMPARISON * (layout.ways["columns"] - finish)
            solve += whole_columns + _DENSE_PER_PATH_ARC * self._path_arcs + _DENSE_PRUNING_PER_ARC * self._m
        return self._rounds * solve + _DENSE_SET_UP_PER_PAIR * self._q

    def analysis(self, arcs: int) -> float:
        """The cost of the elimination tree of a pattern with so many arcs, and of an order if none is given."""
        with_ordering = _ANALYSIS_PER_NODE * self._n + _ANALYSIS_PER_ARC * arcs + _ANALYSIS_OVERHEAD
        return with_ordering * _ANALYSIS_SHARE_OF_TREE if self._has_order else with_ordering

    def sparse(self, work: Work) -> float:
        """The analysis is left out, since it has been paid for by the time that the work is known."""
        factoring = _SPARSE_PER_FACTOR_COMPARISON * work.factor
        sweeping = _SPARSE_PER_SWEEP_COMPARISON * (work.total - work.factor)
        solve = (factoring + sweeping + _SPARSE_PER_NODE * self._n) / self._threads**_SPARSE_THREAD_EXPONENT
        if self._path_arcs > 0:
            if direction_for(work) is None:
                solve += _UNPACKING_PER_PAIR * self._q + _UNPACKING_PER_PATH_ARC * self._path_arcs
            else:
                solve += _TREES_IN_SOLVES * solve + _TREES_PER_PAIR * self._q + _TREES_PER_PATH_ARC * self._path_arcs
        set_up = _SPARSE_SET_UP_PER_ENTRY * work.entries + _SPARSE_SET_UP_PER_PAIR * self._q
        return self._rounds * solve + set_up
