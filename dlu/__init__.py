"""Multiple-pairs shortest paths: Wang's DLU algorithms, their rivals, and node orderings."""

from dlu import old_pickles
from dlu.base import hiding
from dlu.base.errors import InputError, NegativeCycleError, NotApplicableError
from dlu.formats.orders import read_order
from dlu.formats.reading import read_graph, read_nodes, read_pairs
from dlu.formats.writing import write_graph
from dlu.model.graph import Graph
from dlu.orderings.registry import order
from dlu.solving.insight import count, factor, steps, trace
from dlu.solving.plan import Plan, solve
from dlu.solving.plugins import register_algorithm, register_metric, register_ordering
from dlu.solving.result import Result

__version__ = "0.3.0"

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
    "read_order",
    "read_pairs",
    "register_algorithm",
    "register_metric",
    "register_ordering",
    "solve",
    "steps",
    "trace",
    "write_graph",
]

old_pickles.install()
hiding.warn_if_script_is_misled()
