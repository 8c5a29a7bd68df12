"""The link times of a traffic assignment by Frank and Wolfe's method."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np

from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.model.graph import Graph
from dlu.model.pairs import Pairs
from dlu.solving.plan import Plan
from generators.costs.inputs import column, commodities, require_reachable
from generators.costs.registry import COSTS, Report, Rounds, Traits

_KIND = "assignment"

LinkTimes = Callable[[Array], Array]  # from the flow on each arc


@COSTS.register(_KIND, Traits(routes_demand=True), label="traffic assignment")
def assignment(graph: Graph, pairs: Pairs | None, *, rounds: Rounds = 10, report: Report) -> Iterator[Array]:
    """The link times of Frank-Wolfe's steps towards the user equilibrium of a TNTP network, from free flow on."""
    times = _link_times(graph)
    return islice(_frank_wolfe(graph, commodities(pairs, _KIND), times, report), rounds)


def _link_times(graph: Graph) -> LinkTimes:
    """The function of the Bureau of Public Roads, whose parameters are TNTP's columns."""
    free, capacity, b, power = (
        column(graph, name, _KIND, least=0) for name in ("free_flow_time", "capacity", "b", "power")
    )
    capacity = np.where(b == 0, np.inf, capacity)  # such a link never congests, whatever its capacity
    if not capacity.all():
        raise InputError(f"{_KIND}: arc {capacity.argmin() + 1} has no capacity, so its time is not defined")
    free = np.where(graph.weights < np.inf, free, np.inf)
    return lambda flow: free * (1 + b * (flow / capacity) ** power)


def _frank_wolfe(graph: Graph, trips: Pairs, times: LinkTimes, report: Report) -> Iterator[Array]:
    """Each step loads all trips onto shortest paths, and moves the flow towards those loads as far as it pays."""
    from scipy.optimize import brentq

    plan = Plan(graph, trips, algorithm="dijkstra")
    lengths = times(np.zeros(graph.m))
    yield lengths.copy()
    result = plan.solve(lengths, demand=trips.demand)
    require_reachable(trips, result.distances)
    flow = np.asarray(result.loads)
    while True:
        lengths = times(flow)
        yield lengths.copy()
        direction = plan.solve(lengths, demand=trips.demand).loads - flow
        slope = partial(_slope, times, flow, direction)
        if slope(0) >= 0:  # the equilibrium
            continue
        report(f"relative gap {-slope(0) / _cost(lengths, flow):.1e}")
        step = 1.0 if slope(1) <= 0 else brentq(slope, 0, 1)
        flow = flow + step * direction


def _slope(times: LinkTimes, flow: Array, direction: Array, step: float) -> float:
    """Of Beckmann's objective, after this step in the direction."""
    return _cost(times(flow + step * direction), direction)


def _cost(lengths: Array, flow: Array) -> float:
    is_used = flow != 0  # a closed arc would add NaN
    return float(lengths[is_used] @ flow[is_used])
