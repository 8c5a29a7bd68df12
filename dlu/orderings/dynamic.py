"""Orderings that choose each node on the graph as eliminated so far. Ties go to the earlier node."""

import numpy as np

from dlu.base.arrays import Array
from dlu.model.network import Network
from dlu.model.request import Request
from dlu.orderings.amd import approximate_minimum_degree
from dlu.orderings.elimination.engine import eliminate
from dlu.orderings.elimination.tournament import FILL_THEN_MARKOWITZ, MARKOWITZ, MARKOWITZ_THEN_FILL
from dlu.orderings.hold import Hold
from dlu.orderings.registry import ORDERINGS
from dlu.structure.pattern import adjacency, is_two_way, undirected

_EXACT_RULES = {
    "min-degree": MARKOWITZ,
    "markowitz": MARKOWITZ,
    "markowitz-tiebreak": MARKOWITZ_THEN_FILL,
    "min-fill": FILL_THEN_MARKOWITZ,
}
GREEDY_RULES = ("amd", *_EXACT_RULES)


def greedy(network: Network, name: str, hold: Hold | None = None, *, budget: float = np.inf) -> Array:
    """The graph's nodes in the order of one of `GREEDY_RULES`.

    A rule other than `amd` raises `OverBudgetError` once it has read more than `budget` list entries.
    """
    if hold is None:
        hold = Hold(held=np.zeros(network.n, np.bool_), release=0)
    if name == "amd":
        return network.collapse(approximate_minimum_degree(undirected(network), hold))
    # If every arc has its reverse the Markowitz count is the degree squared, so the two rules agree.
    if name == "min-degree" or (name == "markowitz" and is_two_way(network.offsets, network.heads)):
        outgoing = undirected(network)
        incoming = None
    else:
        outgoing = adjacency(network)
        incoming = outgoing.T.tocsr()
    return network.collapse(eliminate(outgoing, incoming, _EXACT_RULES[name], hold, budget))


@ORDERINGS.register("min-degree", label="minimum degree", mark=("orange", "v"))
def min_degree(request: Request) -> Array:
    """Fewest neighbours first, with arc directions ignored."""
    return greedy(request.network, "min-degree")


@ORDERINGS.register("amd", label="AMD", mark=("indigo", "d"))
def amd(request: Request) -> Array:
    """Approximate minimum degree, with arc directions ignored; fast enough for millions of nodes."""
    return greedy(request.network, "amd")


@ORDERINGS.register("markowitz", label="Markowitz", mark=("blue", "h"))
def markowitz(request: Request) -> Array:
    """Least in-degree x out-degree first."""
    return greedy(request.network, "markowitz")


@ORDERINGS.register("markowitz-tiebreak", label="Markowitz with tie-break", mark=("olive", ">"))
def markowitz_tiebreak(request: Request) -> Array:
    """Markowitz's rule, with ties going to the node that adds the fewest arcs."""
    return greedy(request.network, "markowitz-tiebreak")


@ORDERINGS.register("min-fill", label="minimum fill", mark=("pink", "P"))
def min_fill(request: Request) -> Array:
    """The node that adds the fewest arcs first, with ties settled by Markowitz's rule."""
    return greedy(request.network, "min-fill")
