"""Orderings that look at the graph once, as given."""

from typing import Annotated

import numpy as np
from annotated_types import Ge
from scipy.sparse.csgraph import reverse_cuthill_mckee

from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.model.network import Network
from dlu.model.request import Request
from dlu.orderings.registry import ORDERINGS
from dlu.structure.pattern import undirected
from dlu.structure.topological import upward_order


@ORDERINGS.register("natural", label="natural order", mark=("black", "s"))
def natural(request: Request) -> Array:
    """The order of the graph's nodes."""
    return np.arange(request.graph.n)


@ORDERINGS.register("random", label="random order", mark=("grey", "x"))
def random(request: Request, *, seed: Annotated[int, Ge(0)] = 0) -> Array:
    """A seeded random permutation."""
    return np.random.default_rng(seed).permutation(request.graph.n)


@ORDERINGS.register("markowitz-static", label="static Markowitz", mark=("sky", "<"))
def markowitz_static(request: Request) -> Array:
    """Ascending in-degree x out-degree in the original graph."""
    network = request.network
    out_degree = np.bincount(network.tails, minlength=network.n)
    in_degree = np.bincount(network.heads, minlength=network.n)
    return network.collapse(np.argsort(in_degree * out_degree, kind="stable"))


@ORDERINGS.register("rcm", label="RCM", mark=("wine", "^"))
def rcm(request: Request) -> Array:
    """Reverse Cuthill-McKee, which keeps the arcs near the diagonal."""
    network = request.network
    if network.m == 0:
        return natural(request)
    return network.collapse(reverse_cuthill_mckee(undirected(network), symmetric_mode=True))


@ORDERINGS.register("topological", mark=("olive", "+"))
def topological(request: Request) -> Array:
    """Every arc points upward, so the lower triangle stays empty. For acyclic graphs."""
    graph = request.graph
    without_centroids = Network(graph.n, graph.tails, graph.heads, graph.directed, centroids=np.empty(0, int))
    found = upward_order(without_centroids)
    if found is None:
        raise NotApplicableError("the topological ordering needs an acyclic graph; use markowitz")
    return found
