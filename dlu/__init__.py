"""Multiple-pairs shortest paths: Wang's DLU algorithms, their rivals, and node orderings."""

from dlu.errors import InputError, NegativeCycleError, NotApplicableError
from dlu.formats import read_graph, read_nodes, read_pairs
from dlu.graph import Graph
from dlu.orderings import order
from dlu.plan import Plan, solve
from dlu.plugins import register_algorithm, register_ordering
from dlu.result import Result

__version__ = "0.1.0"

__all__ = [
    "Graph",
    "InputError",
    "NegativeCycleError",
    "NotApplicableError",
    "Plan",
    "Result",
    "order",
    "read_graph",
    "read_nodes",
    "read_pairs",
    "register_algorithm",
    "register_ordering",
    "solve",
]
