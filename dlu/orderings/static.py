"""Orderings that look at the graph once, as given."""

import heapq
from typing import Annotated

import numpy as np
from annotated_types import Ge

from dlu.errors import NotApplicableError
from dlu.kernels.jit import Array, kernel, signed
from dlu.network import Network
from dlu.orderings.pattern import undirected
from dlu.orderings.registry import ORDERINGS
from dlu.request import Request


@ORDERINGS.register("natural")
def natural(request: Request) -> Array:
    """The order of the graph's nodes."""
    return np.arange(request.graph.n)


@ORDERINGS.register("random")
def random(request: Request, *, seed: Annotated[int, Ge(0)] = 0) -> Array:
    """A seeded random permutation."""
    return np.random.default_rng(seed).permutation(request.graph.n)


@ORDERINGS.register("markowitz-static")
def markowitz_static(request: Request) -> Array:
    """Ascending in-degree x out-degree in the original graph."""
    network = request.network
    scores = np.bincount(network.tails, minlength=network.n) * np.bincount(network.heads, minlength=network.n)
    return network.collapse(np.argsort(scores, kind="stable"))


@ORDERINGS.register("rcm")
def rcm(request: Request) -> Array:
    """Reverse Cuthill-McKee, which keeps the arcs near the diagonal."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    network = request.network
    if network.m == 0:
        return natural(request)
    return network.collapse(reverse_cuthill_mckee(undirected(network), symmetric_mode=True))


@ORDERINGS.register("topological")
def topological(request: Request) -> Array:
    """Every arc points upward, so the lower triangle stays empty. For acyclic graphs."""
    graph = request.graph
    found = upward_order(Network(graph.n, graph.tails, graph.heads, graph.directed, np.empty(0, int)))
    if found is None:
        raise NotApplicableError("the topological ordering needs an acyclic graph; use markowitz")
    return found


def upward_order(network: Network) -> Array | None:
    """A topological order, or None if the network has a cycle."""
    found = lowest_ready_first(network.offsets, network.heads, np.bincount(network.heads, minlength=network.n))
    return found if len(found) == network.n else None


@kernel
def lowest_ready_first(offsets: Array, heads: Array, waiting_for: Array) -> Array:
    found = np.empty(len(waiting_for), np.int64)
    ready = [v for v in range(len(found)) if waiting_for[v] == 0]
    size = 0
    while ready:
        u = found[size] = heapq.heappop(ready)
        size += 1
        for v in heads[offsets[u] : offsets[u + 1]]:
            waiting_for[v] -= 1
            if waiting_for[v] == 0:
                heapq.heappush(ready, signed(v))
    return found[:size]
