"""Multiple-pairs shortest paths: Wang's DLU algorithms, their rivals, and node orderings."""

from dlu.errors import InputError, NegativeCycleError, NotApplicableError
from dlu.formats import read_graph, read_nodes, read_pairs
from dlu.graph import Graph
from dlu.insight import count, factor, trace
from dlu.orderings import order, search  # noqa: F401
from dlu.plan import Plan, solve
from dlu.plugins import register_algorithm, register_metric, register_ordering
from dlu.result import Result

__version__ = "0.1.0"

__all__ = [
    "Graph",
    "InputError",
    "NegativeCycleError",
    "NotApplicableError",
    "Plan",
    "Result",
    "count",
    "factor",
    "order",
    "read_graph",
    "read_nodes",
    "read_pairs",
    "register_algorithm",
    "register_metric",
    "register_ordering",
    "solve",
    "trace",
]
