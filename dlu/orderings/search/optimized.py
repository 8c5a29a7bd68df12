"""A search for the order with the least work. Every candidate is judged by its exact count."""

import math
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Interval

from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.kernels.bits import random_state
from dlu.model.network import Network
from dlu.model.request import Request
from dlu.orderings.registry import ORDERINGS, OrderingLike, Traits, listed_orderings, positions
from dlu.orderings.search import recounting, rotations
from dlu.orderings.search.bit_graph import bit_graph
from dlu.orderings.search.equivalent import raised_for_dlu1, raised_for_dlu2
from dlu.orderings.search.objectives import SOURCES, TARGETS, Objective, objective_for
from dlu.orderings.search.prices import prices_of
from dlu.structure.counts import Census
from dlu.structure.pattern import undirected
from dlu.structure.tree import elimination_tree

# The rules to start from.
_MOST_NODES_FOR_SLOW_RULES = 50_000
_MOST_NODES_FOR_NATURAL = 2048
_MOST_G_LU_FOR_FILL_RULES = 2e6  # comparisons

# What `effort=1` buys, in list entries and words read. A small graph gets less, by a power of its number of nodes.
_ROTATING_WORK = 2.2e9
_ROTATING_WORK_PER_N_SQUARED = 3e4
_RECOUNTING_WORK = 4e9
_RECOUNTING_WORK_PER_N_CUBED = 1e5

# The share of the effort that goes to recounting. Rotations ignore directions, so a one-way graph needs more of it.
_TWO_WAY_RECOUNTING_SHARE = 0.04
_ONE_WAY_RECOUNTING_SHARE = 0.7
_MOST_NODES_FOR_RECOUNTING = 2048
_MOST_NODES_FOR_SEVERAL_RUNS = 40
_SEVERAL_RUNS = 8

# The temperature at which rotations start. DLU1 has higher barriers to cross if its pairs have many ends.
_TEMPERATURE = 2.2
_TEMPERATURE_FOR_MANY_ENDS = 4.4
_MANY_ENDS = 30
_MOST_NODES_FOR_FULL_TEMPERATURE = 1500  # A larger tree has too few moves per node to recover from it.


@ORDERINGS.register("optimized", Traits(has_objective=True, has_start=True), mark=("vermilion", "*"))
def optimized(
    request: Request,
    *,
    objective: Objective | None = None,
    effort: Annotated[float, Interval(ge=0, le=1e6)] = 1.0,
    seed: Annotated[int, Ge(0)] = 1,
    start: Any = None,
) -> Array:
    """The best of the other rules, or of `start`, improved by annealing. `effort` 1 is about five seconds of moves."""
    search = _Search(request, objective_for(request, objective, "optimized"))
    n = request.graph.n
    if n < 2:
        return np.arange(n)
    if start is None:
        search.try_rules()
    else:
        search.try_each(listed_orderings(request.graph, start))

    random = random_state(seed)
    share = search.recounting_share()
    rotating_work = effort * (1 - share) * min(_ROTATING_WORK, _ROTATING_WORK_PER_N_SQUARED * n**2)
    if rotating_work > 0:
        search.anneal_by_rotations(rotating_work, random)
    if share > 0:
        recounting_work = effort * min(share * _RECOUNTING_WORK, _RECOUNTING_WORK_PER_N_CUBED * n**3)
        search.anneal_by_recounting(recounting_work, random)
    return search.best


def _starting_rules(n: int, objective: Objective) -> list[OrderingLike]:
    """The rules to try on a network of n nodes. Of two that cost the same, the earlier is kept."""
    fast_rules = ["markowitz", "amd", "nested-dissection"]
    rules: list[OrderingLike] = [*fast_rules]
    if n <= _MOST_NODES_FOR_SLOW_RULES:
        rules.append("min-degree")
        if n <= _MOST_NODES_FOR_NATURAL:
            rules.append("natural")
        rules.append("topological")
    if objective in ("dlu1", "dlu2"):
        rules += [{"name": "od-raising", "base": base} for base in fast_rules]
        if n <= _MOST_NODES_FOR_SLOW_RULES:
            rules += [{"name": "od-raising", "strength": strength} for strength in (0.5, 0.75, 0.9, 0.97)]
    return rules


class _Search:
    """The `best` order of the graph's nodes so far, and the ways to look for a better one."""

    def __init__(self, request: Request, objective: Objective) -> None:
        self._request = request
        self._network = request.network
        self._objective = objective
        self._census = census = Census(request)
        open_arcs = Network(census.n, census.tails, census.heads, directed=True, centroids=np.empty(0, int))
        self._pattern = undirected(open_arcs)

        self.best = np.arange(request.graph.n)
        self._least_cost = math.inf
        self._top_side = SOURCES  # for DLU1, the side of the pairs whose ends are highest in `best`

    def try_rules(self) -> None:
        """Start from the other orderings. Those that look at fill are slow unless there is little of it."""
        self.try_each(_starting_rules(self._network.n, self._objective))
        if self._counts(self.best)["comparisons_g_lu"] < _MOST_G_LU_FOR_FILL_RULES:
            self._offer(positions(self._request, "min-fill"))
            self._offer(positions(self._request, "markowitz-tiebreak"))

    def try_each(self, orderings: list[OrderingLike]) -> None:
        """One that cannot take the graph is passed over, unless none can."""
        refusals = []
        for ordering in orderings:
            try:
                self._offer(positions(self._request, ordering, self._objective))
            except NotApplicableError as refusal:
                refusals.append(refusal)
        if len(refusals) == len(orderings):
            raise refusals[0]

    def recounting_share(self) -> float:
        if self._network.n > _MOST_NODES_FOR_RECOUNTING:
            return 0.0
        return _TWO_WAY_RECOUNTING_SHARE if self._census.two_way else _ONE_WAY_RECOUNTING_SHARE

    def anneal_by_rotations(self, work: float, random: Array) -> None:
        """Make a long hot run, which can find other separators, and then a short cool one, which keeps what is good."""
        temperature = self._start_temperature()
        self._run_rotations(temperature, 0.85 * work, random)
        self._run_rotations(temperature / 4, 0.15 * work, random)

    def anneal_by_recounting(self, work: float, random: Array) -> None:
        graph = bit_graph(self._census, self._network, self._objective)
        runs = _SEVERAL_RUNS if self._request.graph.n <= _MOST_NODES_FOR_SEVERAL_RUNS else 1
        for _ in range(runs):
            self._offer(recounting.anneal(graph, self.best, work / runs, random))

    def _start_temperature(self) -> float:
        pairs = self._request.pairs
        many_ends = self._objective == "dlu1" and len(np.union1d(pairs.sources, pairs.targets)) >= _MANY_ENDS
        full_temperature = _TEMPERATURE_FOR_MANY_ENDS if many_ends else _TEMPERATURE
        return full_temperature * min(1.0, _MOST_NODES_FOR_FULL_TEMPERATURE / self._network.n) ** 0.5

    def _run_rotations(self, temperature: float, work: float, random: Array) -> None:
        network = self._network
        prices = prices_of(self._objective, network.n, self._request.pairs, self._top_side)
        order = rotations.anneal(self._pattern, network.expand(self.best), prices, temperature, work, random)
        self._offer(network.collapse(order))

    def _offer(self, order: Array) -> None:
        """Try an order of the graph's nodes, after the equivalent ones that have the pairs' ends raised."""
        network = self._network
        pairs = self._request.pairs
        if self._objective in ("dlu1", "dlu2"):
            expanded = network.expand(order)
            tree = elimination_tree(self._pattern, expanded)
            if self._objective == "dlu1":
                for top_side in (SOURCES, TARGETS):
                    self._keep_if_better(network.collapse(raised_for_dlu1(tree, expanded, pairs, top_side)), top_side)
            else:
                self._keep_if_better(network.collapse(raised_for_dlu2(tree, pairs)))
        self._keep_if_better(order)

    def _keep_if_better(self, order: Array, top_side: int = SOURCES) -> None:
        counts = self._counts(order)
        cost = counts["fill_ins"] if self._objective == "fill" else counts["comparisons"]
        if cost < self._least_cost:
            self.best = order
            self._least_cost = cost
            self._top_side = top_side

    def _counts(self, order: Array) -> dict[str, int]:
        return self._census.counts(self._objective, self._network.expand(order))
