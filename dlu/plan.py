"""Solving: once with `solve`, or many times with a `Plan`."""

from typing import Any

import numpy as np

from dlu import pickling
from dlu.algorithms import ALGORITHMS
from dlu.errors import InputError
from dlu.request import Request
from dlu.result import Result
from dlu.stages import Method


class Plan:
    """All the work on a graph and its pairs that needs no lengths, done once.

    `ordering` is a name, a mapping of `name` and options, or a list of labels; by default `auto`
    for the tuned solvers and `natural` for the printed ones. `options` go to the algorithm.
    A plan can be pickled, and solving never changes what it computes.

    >>> import dlu
    >>> plan = dlu.Plan(dlu.Graph.from_arcs([(1, 2, 4), (2, 3, 1), (1, 3, 9)]), [(1, 3)])
    >>> plan.solve().distances, plan.solve([4, 1, 2], paths=True).paths
    (array([5.]), [[1, 3]])
    """

    def __init__(
        self,
        graph: Any,
        pairs: Any,
        ordering: Any = None,
        threads: int = 1,
        *,
        algorithm: str = "dlu-sparse",
        **options: Any,
    ) -> None:
        entry = ALGORITHMS.find(algorithm)
        if isinstance(threads, bool) or not isinstance(threads, int | np.integer) or threads < 1:
            raise InputError(f"threads should be a whole number from 1, not {threads!r}")
        method = Method(algorithm, ordering, entry.check(options) | entry.accepted(threads=int(threads)))
        request = Request(graph, pairs)
        self._prepared = method.set_up(request, method.order(request))

    def __getstate__(self) -> dict[str, Any]:
        return pickling.state_of(self._prepared)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._prepared = pickling.rebuild(state)

    def solve(self, weights: Any = None, paths: bool = False, count: bool = False, demand: Any = None) -> Result:
        """Solve under one length per input arc, in input order; by default the graph's own.

        `inf` closes an arc. One `demand` per pair gives `loads`. Raises `NegativeCycleError` if any cycle of the
        graph is negative.
        """
        return self._prepared.solve(weights, paths, count, demand).result

    def with_pairs(self, pairs: Any) -> "Plan":
        """A plan for other pairs of the same graph, which reuses the order and the analysis."""
        old, plan = self._prepared, Plan.__new__(Plan)
        plan._prepared = old.method.set_up(Request(old.request.graph, pairs), old.problem.order, old.problem.analysis)
        return plan


def solve(
    graph: Any,
    pairs: Any,
    algorithm: str = "auto",
    ordering: Any = None,
    paths: bool = False,
    count: bool = False,
    threads: int = 1,
    *,
    demand: Any = None,
    **options: Any,
) -> Result:
    """Shortest distances, and paths and counts if asked, between the given pairs.

    `graph` is a `Graph`, a NetworkX graph, a SciPy sparse array or an edge DataFrame. `pairs` is a
    list of tuples, a q x 2 array, a DataFrame, "all" or "zones". The other arguments are those
    of `Plan` and its `solve`.

    Raises `NegativeCycleError`, `NotApplicableError` or `InputError`.

    >>> import dlu
    >>> graph = dlu.Graph.from_arcs([(1, 2, 4.0), (2, 3, -1.0)])
    >>> result = dlu.solve(graph, [(1, 3), (3, 1)], algorithm="dlu2", paths=True)
    >>> result.distances, result.paths
    (array([ 3., inf]), [[1, 2, 3], None])
    """
    entry = ALGORITHMS.find(algorithm)
    if "demand" in entry.options and demand is not None:  # a plugin's own option
        options, demand = options | {"demand": demand}, None
    if entry.traits.get("amortizes"):
        options = {"tracing": bool(paths) or demand is not None} | options
    return Plan(graph, pairs, ordering, threads, algorithm=algorithm, **options).solve(None, paths, count, demand)
