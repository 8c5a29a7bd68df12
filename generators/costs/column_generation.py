"""The pricing lengths of column generation, which solves a multicommodity flow problem path by path.

Each round finds a shortest path per commodity under the costs plus the prices of the capacities. Any prices from 0
bound the optimum from below: by the sum of demand x distance, less the sum of price x capacity.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Annotated

import numpy as np
from annotated_types import Gt

from dlu.base.arrays import Array
from dlu.base.errors import InputError, NegativeCycleError, NotApplicableError
from dlu.model.graph import Graph
from dlu.model.pairs import Pairs
from dlu.solving.plan import Plan
from generators.costs.inputs import column, commodities, require_reachable
from generators.costs.registry import COSTS, Report, Rounds, Traits

_KIND = "column-generation"
_PENALTY_FACTOR = 100
_RELATIVE_TOLERANCE = 1e-9


@COSTS.register(_KIND, Traits(exact_rounds=False, routes_demand=True), label="column generation")
def column_generation(
    graph: Graph,
    pairs: Pairs | None,
    *,
    rounds: Rounds | None = None,
    demand_factor: Annotated[float, Gt(0)] = 1.0,
    report: Report,
) -> Iterator[Array]:
    """The lengths under which a multicommodity flow is priced, from the graph's own to those that prove the optimum."""
    try:
        import highspy  # noqa: F401
    except ImportError:
        raise InputError(
            f"{_KIND} needs highspy; install dlu with the extra 'flows', or run: pip install highspy"
        ) from None
    capacity = column(graph, "capacity", _KIND, least=0)
    pairs = commodities(pairs, _KIND)
    return islice(_pricing_lengths(graph, pairs, demand_factor * pairs.demand, capacity, report), rounds)


def _pricing_lengths(graph: Graph, pairs: Pairs, demand: Array, capacity: Array, report: Report) -> Iterator[Array]:
    from generators.costs.master import Master  # not at the top, as SciPy is slow to import

    plan = Plan(graph, pairs, algorithm="johnson")
    try:
        priced = plan.solve(paths=True)
    except NegativeCycleError as error:
        raise NotApplicableError(f"{_KIND} cannot take a graph with a {error}") from None
    require_reachable(pairs, priced.distances)
    yield graph.weights.copy()
    if not len(pairs):
        return
    master = Master(graph.weights, capacity, demand)
    while True:
        assert priced.flat_paths is not None
        if not master.add_paths(priced.flat_paths, priced.distances):
            if master.meets_demand():
                return
            master.raise_penalty(_PENALTY_FACTOR)
        prices_before = master.prices
        master.solve()
        prices = master.prices
        if not master.meets_demand():
            _require_room(plan, graph, prices, demand, capacity)
        if not np.array_equal(prices, prices_before):
            priced = plan.solve(graph.weights + prices, paths=True)
            bound = demand @ priced.distances - _worth(capacity, prices)
            report(f"lower bound {bound:.7g}, upper bound {master.cost:.7g}")
            yield graph.weights + prices


def _require_room(plan: Plan, graph: Graph, prices: Array, demand: Array, capacity: Array) -> None:
    """Refuse a demand whose cheapest paths, at these prices alone, use more than all the capacity is worth."""
    needed = demand @ plan.solve(np.where(graph.weights < np.inf, prices, np.inf)).distances
    available = _worth(capacity, prices)
    if available < (1 - _RELATIVE_TOLERANCE) * needed:
        most = np.ceil(1000 * available / needed) / 10
        cause = f"the capacities carry at most {most:g}% of it"
        raise NotApplicableError(f"the demand cannot be met: {cause}; lower the option demand_factor")


def _worth(capacity: Array, prices: Array) -> float:
    has_price = prices > 0  # an infinite capacity would add NaN
    return float(capacity[has_price] @ prices[has_price])
