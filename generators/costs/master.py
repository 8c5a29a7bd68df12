"""The restricted master problem of a multicommodity flow: the cheapest flow over the paths found so far."""

import numpy as np
from scipy import sparse

from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.solving.result import FlatPaths

_PRIMAL_SIMPLEX = 4  # HiGHS's `simplex_strategy`
_MANY_PATHS = 500  # When more enter at once, the interior point method is faster than going on from the last basis.
_SECONDS_BETWEEN_LOOKS = 0.1  # for Ctrl-C
_RELATIVE_TOLERANCE = 1e-9
_ROUNDING = 1e-9  # of a price, as a share of its arc's length


class Master:
    """A linear program with a row per commodity, and then one per arc.

    Each commodity starts with an artificial path, which uses no arc and costs a penalty. So there is always a solution.
    """

    def __init__(self, costs: Array, capacity: Array, demand: Array) -> None:
        import highspy

        self._costs = np.where(costs < np.inf, costs, 0.0)  # no path uses a closed arc
        self._demand = demand
        self._penalty = float(np.abs(self._costs).sum()) + 1
        self._known: set[tuple[int, bytes]] = set()  # each path's commodity and arcs
        self.prices = np.zeros(len(costs))  # of the arcs' capacities
        self._worth = np.full(len(demand), np.inf)  # of a unit of each commodity; a shorter path would lower the cost
        self.cost = np.inf

        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        self._highs.HandleUserInterrupt = True
        lower = np.concatenate([demand, np.full(len(capacity), -np.inf)])
        upper = np.concatenate([demand, capacity])
        no_entries = np.empty(0, np.int32)
        self._highs.addRows(len(lower), lower, upper, 0, no_entries, no_entries, np.empty(0))
        self._add_columns(np.full(len(demand), self._penalty), sparse.eye_array(len(demand), format="csr"))

    def add_paths(self, paths: FlatPaths, distances: Array) -> int:
        """Of a shortest path per commodity, add those that are new and would lower the cost. Returns their number."""
        uses = sparse.csr_array(
            (np.ones(len(paths.arcs)), paths.arcs, paths.offsets), shape=(len(self._demand), len(self._costs))
        )
        is_shorter = distances + _RELATIVE_TOLERANCE * np.abs(distances) < self._worth
        entering = []
        for commodity in np.flatnonzero(is_shorter).tolist():
            path = commodity, paths.arcs[paths.offsets[commodity] : paths.offsets[commodity + 1]].tobytes()
            if path not in self._known:
                self._known.add(path)
                entering.append(commodity)
        if entering:
            entries = sparse.hstack([sparse.eye_array(len(self._demand)), uses], format="csr")
            self._add_columns(uses[entering] @ self._costs, entries[entering])
        self._highs.setOptionValue("solver", "ipm" if len(entering) > _MANY_PATHS else "simplex")
        return len(entering)

    def raise_penalty(self, factor: float) -> None:
        """Make the artificial paths dearer."""
        self._penalty *= factor
        count = len(self._demand)
        self._highs.changeColsCost(count, np.arange(count, dtype=np.int32), np.full(count, self._penalty))

    def solve(self) -> None:
        """Find the `cost` and the `prices`."""
        self._run()
        status = self._highs.modelStatusToString(self._highs.getModelStatus())
        if status != "Optimal":
            raise NotApplicableError(f"HiGHS could not solve the master problem; its status is {status!r}")
        duals = np.array(self._highs.getSolution().row_dual)
        self._worth = duals[: len(self._demand)]
        prices = np.maximum(-duals[len(self._demand) :], 0.0)
        # Most prices would otherwise change in every round, by their rounding alone.
        is_unchanged = np.abs(prices - self.prices) <= _ROUNDING * (np.abs(self._costs) + prices)
        self.prices = np.where(is_unchanged, self.prices, prices)
        self.cost = self._highs.getObjectiveValue()

    def meets_demand(self) -> bool:
        """Whether the last solution leaves the artificial paths empty."""
        unmet = np.array(self._highs.getSolution().col_value[: len(self._demand)])
        return bool(unmet.sum() <= _RELATIVE_TOLERANCE * self._demand.sum())

    def _add_columns(self, costs: Array, entries: sparse.csr_array) -> None:
        """`entries` has a row for each new column."""
        count = len(costs)
        bounds = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, costs, *bounds, entries.nnz, entries.indptr[:-1], entries.indices, entries.data)

    def _run(self) -> None:
        """HiGHS works in a thread of its own, so that this one can answer Ctrl-C."""
        thread = self._highs.startSolve()
        try:
            while thread.is_alive():
                thread.join(_SECONDS_BETWEEN_LOOKS)
        finally:
            self._highs.cancelSolve()
            self._highs.wait()
