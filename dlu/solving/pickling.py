"""What a pickled plan holds: plain arrays and names, from which it is set up again."""

from collections.abc import Mapping
from typing import Any

from dlu.algorithms import ALGORITHMS
from dlu.base.arrays import Array
from dlu.base.errors import InputError
from dlu.model.graph import Graph, graph_from, graph_state
from dlu.model.pairs import labelled
from dlu.model.request import Request
from dlu.solving.stages import Method, Prepared

VERSION = 3  # A graph of version 2 never has `columns`.


def plan_state(
    graph: Graph, pairs: tuple[Array, Array], order: Array | None, algorithm: str, options: Mapping[str, Any]
) -> dict[str, Any]:
    """`pairs` are positions in the graph, and `order` is of the network's nodes."""
    return {
        "version": VERSION,
        "graph": graph_state(graph),
        "pairs": pairs,
        "order": order,
        "algorithm": algorithm,
        "options": dict(options),
        "plugin": ALGORITHMS[algorithm].plugin,  # loading it imports the module that registers it
    }


def set_up_again(state: dict[str, Any]) -> Prepared:
    if state["version"] > VERSION:
        raise InputError(f"this plan was pickled by a newer dlu (format {state['version']}); upgrade dlu")
    ALGORITHMS.find(state["algorithm"])
    graph = graph_from(state["graph"])
    request = Request(graph, labelled(graph, *state["pairs"]))
    return Method(state["algorithm"], None, state["options"]).set_up(request, state["order"])
