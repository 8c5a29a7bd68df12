"""Orderings that choose each node on the graph as eliminated so far. Ties go to the earlier node."""

import numpy as np

from dlu.base.arrays import Array
from dlu.model.network import Network
from dlu.model.request import Request
from dlu.orderings import elimination
from dlu.orderings.elimination import Hold, eliminate
from dlu.orderings.quotient import approximate_minimum_degree
from dlu.orderings.registry import ORDERINGS
from dlu.structure.pattern import adjacency, is_two_way, undirected

RULES = {
    "min-degree": elimination.MARKOWITZ,
    "markowitz": elimination.MARKOWITZ,
    "markowitz-tiebreak": elimination.MARKOWITZ_THEN_FILL,
    "min-fill": elimination.FILL,
}


def greedy(network: Network, name: str, hold: Hold | None = None, budget: float = np.inf) -> Array | None:
    """The graph's nodes in the order of `amd` or one of `RULES`, or None if that takes over `budget` steps."""
    hold = hold or Hold(np.zeros(network.n, np.bool_), 0)
    if name == "amd":
        return network.collapse(approximate_minimum_degree(undirected(network), hold))
    # If every arc has its reverse the Markowitz count is the degree squared, so the two rules agree.
    if name == "min-degree" or (name == "markowitz" and is_two_way(network.offsets, network.heads)):
        outgoing, incoming = undirected(network), None
    else:
        outgoing = adjacency(network)
        incoming = outgoing.T.tocsr()
    order = eliminate(outgoing, incoming, RULES[name], hold, budget)
    return None if order is None else network.collapse(order)


@ORDERINGS.register("min-degree", label="minimum degree", mark=("orange", "v"))
def min_degree(request: Request) -> Array | None:
    """Fewest neighbours first, with arc directions ignored."""
    return greedy(request.network, "min-degree")


@ORDERINGS.register("amd", label="AMD", mark=("indigo", "d"))
def amd(request: Request) -> Array | None:
    """Approximate minimum degree, with arc directions ignored; fast enough for millions of nodes."""
    return greedy(request.network, "amd")


@ORDERINGS.register("markowitz", label="Markowitz", mark=("blue", "h"))
def markowitz(request: Request) -> Array | None:
    """Least in-degree x out-degree first."""
    return greedy(request.network, "markowitz")


@ORDERINGS.register("markowitz-tiebreak", label="Markowitz with tie-break", mark=("olive", ">"))
def markowitz_tiebreak(request: Request) -> Array | None:
    """Markowitz's rule, with ties going to the node that adds the fewest arcs."""
    return greedy(request.network, "markowitz-tiebreak")


@ORDERINGS.register("min-fill", label="minimum fill", mark=("pink", "P"))
def min_fill(request: Request) -> Array | None:
    """The node that adds the fewest arcs first, with ties settled by Markowitz's rule."""
    return greedy(request.network, "min-fill")
