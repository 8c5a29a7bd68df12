"""What a pickled plan holds: plain arrays and names, from which it is set up again.

The first release pickled its solvers whole. Loading one of those needs the classes and functions that it
names to exist, which `tests/cases/plans-v1.pickle.gz` checks; they are then read for their method alone.
"""

from typing import Any

from dlu.algorithms import ALGORITHMS
from dlu.errors import InputError
from dlu.graph import Graph
from dlu.pairs import labelled
from dlu.request import Request
from dlu.stages import Method, Prepared

VERSION = 2

_BY_FUNCTION = {
    "_carre": "carre",
    "_floyd_warshall": "floyd-warshall",
    "with_heap": "dijkstra",
    "with_potentials": "johnson",
    "from_both_ends": "dijkstra-bidirectional",
    "_solve_by_threshold": "threshold",
    "_scipy_floyd_warshall": "scipy-floyd-warshall",
    "BellmanFord": "bellman-ford",
    "Pape": "pape",
    "TwoQueue": "two-queue",
    "_with_stack": "goldberg-radzik",
}
_BY_CLASS = {"SparseSolver": "dlu-sparse", "DenseSolver": "dlu-dense"}


def graph_state(graph: Graph) -> tuple[Any, ...]:
    return graph._labels.column, graph.tails, graph.heads, graph.weights, graph.directed, graph.centroids, graph.zones


def graph_from(state: tuple[Any, ...]) -> Graph:
    return Graph(*state[:4], directed=state[4], centroids=state[5], zones=state[6])


def state_of(prepared: Prepared) -> dict[str, Any]:
    method = prepared.method
    return _state(prepared.request, prepared.problem.order, method.algorithm, dict(method.options))


def _state(request: Request, order: Any, algorithm: str, options: dict[str, Any]) -> dict[str, Any]:
    return {
        "version": VERSION,
        "graph": graph_state(request.graph),
        "pairs": (request.sources, request.targets),
        "order": order,
        "algorithm": algorithm,
        "options": options,
        "plugin": ALGORITHMS[algorithm].traits.get("original"),  # loading it imports the module that registers it
    }


def rebuild(state: dict[str, Any]) -> Prepared:
    if "version" not in state:
        return _from_first_release(state)
    if state["version"] > VERSION:
        raise InputError(f"this plan was pickled by a newer dlu (format {state['version']}); upgrade dlu")
    ALGORITHMS.find(state["algorithm"])
    graph = graph_from(state["graph"])
    request = Request(graph, labelled(graph, *state["pairs"]))
    return Method(state["algorithm"], None, state["options"]).set_up(request, state["order"])


def _from_first_release(state: dict[str, Any]) -> Prepared:
    solver, given = state["_solver"], (state["_request"], state["_problem"].order)
    if not hasattr(solver, "chosen"):
        return rebuild(_state(*given, *_method_of(solver)))
    # `auto` did not store its `rounds`, so find a number that leads to the same choice.
    threads = getattr(solver._solver, "_threads", 1)
    for rounds in (4**power for power in range(11)):
        prepared = rebuild(_state(*given, "auto", {"threads": threads, "rounds": rounds}))
        if prepared.chosen == solver.chosen:
            break
    return prepared


def _method_of(solver: Any) -> tuple[str, dict[str, Any]]:
    if name := _BY_CLASS.get(type(solver).__name__):
        return name, {"threads": solver._threads}
    if hasattr(solver, "_by_table"):
        return "routingkit", {"query": "table" if solver._by_table else "pairs"}
    function, arguments = solver.func, solver.args
    if function.__module__ == "dlu.plugins":
        return next(name for name, e in ALGORITHMS.items() if e.traits.get("original") is arguments[0]), arguments[2]
    if function.__name__ in ("_dlu1", "_dlu2"):
        return function.__name__[1:], {"symmetric": arguments[-1]}
    named = [each for each in arguments if isinstance(each, str)]
    return named[0] if named else _BY_FUNCTION.get(function.__name__) or _BY_FUNCTION[arguments[-1].__name__], {}
