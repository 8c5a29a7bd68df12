"""Everything that old pickles need, so that no other module keeps a name or a field for their sake.

A pickle names each class and function by its module. The modules below no longer exist, and this one answers
imports of them. So no module of today may take one of their names.

When a class or function that can be pickled moves, add its old place to `MOVED`. When a class's attributes
change, convert them in its function at the end of this file.
"""

import sys
from collections.abc import Callable
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from dlu.algorithms import ALGORITHMS
from dlu.base.errors import InputError, NegativeCycleError, NotApplicableError
from dlu.model.graph import Graph
from dlu.model.labels import Labels
from dlu.model.pairs import FileOrigin, Pairs
from dlu.solving.insight import Factor, count, factor, trace
from dlu.solving.pickling import plan_state, set_up_again
from dlu.solving.plan import Plan, solve
from dlu.solving.plugins import register_algorithm, register_metric, register_ordering
from dlu.solving.result import FlatPaths, Result, TracedPaths

State = dict[str, Any]

# What lives on under the same name. A results folder holds the user's functions, which may name any public function.
# They also name each loaded module of ours that is called like one of their variables, such as `dlu.labels`.
MOVED: dict[str, list[Any]] = {
    "dlu.errors": [InputError, NegativeCycleError, NotApplicableError],
    "dlu.graph": [Graph],
    "dlu.insight": [Factor, count, factor, trace],
    "dlu.labels": [Labels],
    "dlu.pairs": [FileOrigin, Pairs],
    "dlu.plan": [Plan, solve],
    "dlu.plugins": [register_algorithm, register_metric, register_ordering],
    "dlu.result": [FlatPaths, Result],
    **{
        f"dlu.{name}": []
        for name in ("atomic", "columns", "convert", "counting", "limits", "metrics", "pickling", "registry", "stages")
    },
}

# A plan of version 1 holds its solver whole, and with it these classes and functions. Each is loaded as a `_StandIn`.
GONE = {
    "dlu.algorithms.algebraic": "",
    "dlu.algorithms.algebraic.dlu": "_dlu1 _dlu2",
    "dlu.algorithms.algebraic.textbook": "_carre _floyd_warshall",
    "dlu.algorithms.auto": "_Chosen",
    "dlu.algorithms.dense": "",
    "dlu.algorithms.dense.solver": "DenseSolver",
    "dlu.algorithms.peers.libraries": "_by_roots _scipy_floyd_warshall "
    "_igraph_trees _networkx_trees _rustworkx_trees _scipy_trees",
    "dlu.algorithms.peers.routingkit": "_RoutingKit",
    "dlu.algorithms.problem": "Problem",
    "dlu.algorithms.single_source": "",
    "dlu.algorithms.single_source.bidirectional": "from_both_ends",
    "dlu.algorithms.single_source.correcting": "BellmanFord Pape TwoQueue _solve _solve_by_threshold _with_stack",
    "dlu.algorithms.single_source.queues": "new_dial new_double_bucket new_radix",
    "dlu.algorithms.single_source.search": "Roots Search Star",
    "dlu.algorithms.single_source.setting": "with_buckets with_heap with_potentials",
    "dlu.algorithms.sparse": "",
    "dlu.algorithms.sparse.batches": "LabelBatch",
    "dlu.algorithms.sparse.solver": "SparseSolver",
    "dlu.algorithms.sparse.sweeps": "Meetings Table",
    "dlu.algorithms.sparse.symbolic": "Columns Originals Pattern Runs",
    "dlu.kernels.tracing": "Demand",
    "dlu.network": "Network",
    "dlu.orderings.tree": "Tree",
    "dlu.plugins": "_solve",
    "dlu.request": "Request",
}

# A solver of version 1 is known by its class, or by the function or last argument of its `partial`.
_ALGORITHM_OF = {
    "SparseSolver": "dlu-sparse",
    "DenseSolver": "dlu-dense",
    "_RoutingKit": "routingkit",
    "_dlu1": "dlu1",
    "_dlu2": "dlu2",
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


class _StandIn:
    """A class or function that is gone. It keeps its name, and its objects keep their attributes."""

    def __new__(cls, *fields: Any) -> "_StandIn":  # a named tuple is loaded with its fields
        return super().__new__(cls)

    def own_lengths(self) -> None:
        """A `Problem` held this method of its `Request`."""


class _OldModules(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in MOVED or name in GONE else None

    def exec_module(self, module: ModuleType) -> None:
        for each in MOVED.get(module.__name__, []):
            setattr(module, each.__name__, each)
        for name in GONE.get(module.__name__, "").split():
            setattr(module, name, type(name, (_StandIn,), {"__module__": module.__name__}))


def _graph_of_today(state: State) -> State:
    if "_lowest" not in state:
        return state
    kept = {name: value for name, value in state.items() if name not in ("_lowest", "_network")}
    return {"columns": {}} | kept | {"_negative": state["_lowest"] < 0}


def _result_of_today(state: State) -> State:
    if "_steps" not in state:
        return state
    kept = {name: value for name, value in state.items() if name != "_steps"}
    return {"loads": None} | kept | {"_traced": state["_steps"] and TracedPaths(*state["_steps"])}


def _plan_of_today(state: State) -> State:
    if "version" in state:
        return state
    old_request, solver = vars(state["_request"]), state["_solver"]
    instance = old_request["graph"], (old_request["sources"], old_request["targets"]), state["_problem"].order
    if not hasattr(solver, "chosen"):
        return plan_state(*instance, *_algorithm_and_options(solver))
    # `auto` did not store its `rounds`, so find a number that leads to the same choice.
    threads = vars(vars(solver)["_solver"]).get("_threads", 1)
    for power in range(11):
        state = plan_state(*instance, "auto", {"threads": threads, "rounds": 4**power})
        if set_up_again(state).chosen == solver.chosen:
            break
    return state


def _algorithm_and_options(solver: Any) -> tuple[str, dict[str, Any]]:
    if isinstance(solver, _StandIn):
        algorithm, attributes = _ALGORITHM_OF[type(solver).__name__], vars(solver)
        if algorithm == "routingkit":
            return algorithm, {"query": "table" if attributes["_by_table"] else "pairs"}
        return algorithm, {"threads": attributes["_threads"]}
    function, arguments = solver.func, solver.args
    if function.__module__ == "dlu.plugins":
        plugin, _, options = arguments
        return ALGORITHMS.find(ALGORITHMS.name_of_plugin(plugin) or plugin.__name__).name, options
    for argument in arguments:
        if isinstance(argument, str):  # the bucket queues and the peers were given their own name
            return argument, {}
    algorithm = _ALGORITHM_OF.get(function.__name__) or _ALGORITHM_OF[arguments[-1].__name__]
    return algorithm, {"symmetric": arguments[-1]} if algorithm in ("dlu1", "dlu2") else {}


def _convert_on_loading(cls: Any, convert: Callable[[State], State]) -> None:
    own_method = getattr(cls, "__setstate__", None)

    def set_state(loaded: Any, state: State) -> None:
        if own_method is None:
            vars(loaded).update(convert(state))
        else:
            own_method(loaded, convert(state))

    cls.__setstate__ = set_state


def install() -> None:
    """Make old pickles load. `import dlu` calls this."""
    sys.meta_path.insert(0, _OldModules())  # first, or a folder that an old checkout left behind would answer
    _convert_on_loading(Graph, _graph_of_today)
    _convert_on_loading(Result, _result_of_today)
    _convert_on_loading(Plan, _plan_of_today)
