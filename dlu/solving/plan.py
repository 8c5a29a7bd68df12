"""Solving: once with `solve`, or many times with a `Plan`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dlu.algorithms import ALGORITHMS
from dlu.base.errors import InputError
from dlu.model.graph import GraphLike
from dlu.model.pairs import PairsLike
from dlu.model.request import Request
from dlu.orderings.registry import OrderingLike
from dlu.solving.pickling import plan_state, set_up_again
from dlu.solving.result import Result
from dlu.solving.stages import Method


class Plan:
    """All the work on a graph and its pairs that needs no lengths, done once.

    A plan can be pickled, and used from several threads at once. Solving never changes what it computes.

    Parameters
    ----------
    graph : Graph, NetworkX graph, SciPy sparse array or edge DataFrame
        The network, with a length per arc.
    pairs : list of (source, target), q x 2 array, DataFrame, "all" or "zones"
        The pairs to solve, by their labels. "all" is every pair, and "zones" every pair of zones.
    ordering : str, mapping, list of labels or function, optional
        A name; a mapping of `name` and options; the labels, first eliminated first; or a function of
        `(graph, pairs)` that returns those. By default `auto` for the tuned solvers and `natural` for the printed.
    threads : int, default 1
        How many threads a tuned solver may use. Results do not depend on it.
    algorithm : str, default "dlu-sparse"
        Any name of `dlu list algorithms`.
    **options
        The algorithm's own. With `auto`, `rounds` is the number of solves to come, and `tracing=True` says that
        they will ask for paths or loads.

    Raises
    ------
    NotApplicableError
        If the algorithm or the ordering cannot take the instance.
    InputError
        If an argument is malformed.

    Examples
    --------
    >>> import dlu
    >>> plan = dlu.Plan(dlu.Graph.from_arcs([(1, 2, 4), (2, 3, 1), (1, 3, 9)]), [(1, 3)])
    >>> plan
    <Plan: dlu-sparse, ordering auto; 3 nodes, 3 arcs, 1 pair>
    >>> plan.solve().distances
    array([5.])
    """

    def __init__(
        self,
        graph: GraphLike,
        pairs: PairsLike,
        ordering: OrderingLike | None = None,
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
        order = method.order(request)
        self._prepared = method.set_up(request, order)
        self._ordering = None if order is None else _name_of(method.default_ordering if ordering is None else ordering)

    def solve(
        self,
        weights: ArrayLike | None = None,
        paths: bool = False,
        count: bool = False,
        demand: ArrayLike | None = None,
    ) -> Result:
        """Solve under one set of lengths.

        Parameters
        ----------
        weights : array of float, optional
            One length per input arc, in input order; by default the graph's own. `inf` closes an arc.
        paths : bool, default False
            Also trace a shortest path per pair.
        count : bool, default False
            Also count the work. That makes the solve slower.
        demand : array of float, optional
            One finite number per pair, to be put on its path. The sums per arc are the result's `loads`.

        Returns
        -------
        Result

        Raises
        ------
        NegativeCycleError
            If any cycle of the graph is negative. The plan stays usable.

        Examples
        --------
        >>> import dlu
        >>> plan = dlu.Plan(dlu.Graph.from_arcs([(1, 2, 4), (2, 3, 1), (1, 3, 9)]), [(1, 3)])
        >>> plan.solve([4, 1, 2], paths=True).paths
        [[1, 3]]
        >>> plan.solve(demand=[10]).loads
        array([10., 10.,  0.])
        """
        return self._prepared.solve(weights, paths=paths, count=count, demand=demand).result

    def with_pairs(self, pairs: PairsLike) -> "Plan":
        """A plan for other pairs of the same graph, which reuses the order and the analysis.

        Parameters
        ----------
        pairs : list of (source, target), q x 2 array, DataFrame, "all" or "zones"
            The pairs to solve, by their labels. "all" is every pair, and "zones" every pair of zones.

        Returns
        -------
        Plan

        Examples
        --------
        >>> import dlu
        >>> plan = dlu.Plan(dlu.Graph.from_arcs([(1, 2, 4), (2, 3, 1)]), [(1, 3)])
        >>> plan.with_pairs([(1, 2), (2, 3)]).solve().distances
        array([4., 1.])
        """
        method, problem = self._prepared.method, self._prepared.problem
        plan = Plan.__new__(Plan)
        plan._prepared = method.set_up(Request(self._prepared.request.graph, pairs), problem.order, problem.analysis)
        plan._ordering = self._ordering
        return plan

    def __repr__(self) -> str:
        method, request = self._prepared.method, self._prepared.request
        how = [method.algorithm if self._prepared.chosen is None else f"auto, which chose {self._prepared.chosen}"]
        if self._ordering is not None:
            how.append(f"ordering {self._ordering}")
        defaults = {name: option.default for name, option in ALGORITHMS[method.algorithm].options.items()}
        how += [f"{name}={value!r}" for name, value in method.options.items() if value != defaults.get(name)]
        sizes = {
            "node": request.graph.n,
            "arc" if request.graph.directed else "edge": request.graph.m,
            "pair": request.q,
        }
        counted = [f"1 {noun}" if size == 1 else f"{size:,} {noun}s" for noun, size in sizes.items()]
        return f"<Plan: {', '.join(how)}; {', '.join(counted)}>"

    def __getstate__(self) -> dict[str, Any]:
        method, request = self._prepared.method, self._prepared.request
        ends, order = (request.sources, request.targets), self._prepared.problem.order
        return plan_state(request.graph, ends, order, method.algorithm, method.options)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._prepared = set_up_again(state)
        self._ordering = None if state["order"] is None else "as pickled"


def _name_of(ordering: Any) -> str:
    if isinstance(ordering, Mapping):
        return _name_of(ordering["name"])
    return ordering if isinstance(ordering, str) else getattr(ordering, "__name__", "as given")


def solve(
    graph: GraphLike,
    pairs: PairsLike,
    algorithm: str = "auto",
    ordering: OrderingLike | None = None,
    paths: bool = False,
    count: bool = False,
    threads: int = 1,
    *,
    demand: ArrayLike | None = None,
    **options: Any,
) -> Result:
    """Shortest distances between the given pairs, and paths, loads and counts if asked.

    Parameters
    ----------
    graph : Graph, NetworkX graph, SciPy sparse array or edge DataFrame
        The network, with a length per arc.
    pairs : list of (source, target), q x 2 array, DataFrame, "all" or "zones"
        The pairs to solve, by their labels. "all" is every pair, and "zones" every pair of zones.
    algorithm : str, default "auto"
        Any name of `dlu list algorithms`.
    ordering : str, mapping, list of labels or function, optional
        As for `Plan`. An algorithm that uses no ordering ignores it.
    paths : bool, default False
        Also trace a shortest path per pair.
    count : bool, default False
        Also count the work.
    threads : int, default 1
        How many threads a tuned solver may use.
    demand : array of float, optional
        One finite number per pair, to be put on its path. The sums per arc are the result's `loads`.
    **options
        The algorithm's own, such as `symmetric=True` for `dlu1` and `dlu2`.

    Returns
    -------
    Result

    Raises
    ------
    NegativeCycleError
        If any cycle of the graph is negative.
    NotApplicableError
        If the algorithm or the ordering cannot take the instance.
    InputError
        If an argument is malformed.

    Examples
    --------
    >>> import dlu
    >>> graph = dlu.Graph.from_arcs([(1, 2, 4.0), (2, 3, -1.0)])
    >>> result = dlu.solve(graph, [(1, 3), (3, 1)], algorithm="dlu2", paths=True)
    >>> result.distances, result.paths
    (array([ 3., inf]), [[1, 2, 3], None])
    """
    entry = ALGORITHMS.find(algorithm)
    if "demand" in entry.options and demand is not None:  # a plugin's own option keeps its meaning
        options["demand"] = demand
        demand = None
    if entry.traits.plans_ahead:
        options.setdefault("tracing", bool(paths) or demand is not None)
    plan = Plan(graph, pairs, ordering, threads, algorithm=algorithm, **options)
    return plan.solve(paths=paths, count=count, demand=demand)
