"""Sequences of lengths for re-solving one instance.

On a graph with negative lengths, what varies is the lengths reduced by node potentials. Those are all >= 0 and stay
so, and therefore no negative cycle appears.
"""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from annotated_types import Interval

from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.base.registry import Registry
from dlu.kernels.cycles import judge
from dlu.model.convert import as_graph
from dlu.model.graph import Graph, GraphLike
from dlu.model.network import Network, arcs_of

# A kind of sequence takes the open arcs' lengths, all >= 0, and a random generator, and gives new lengths per round.
COSTS: Registry = Registry("cost sequence", leading=2)

Rounds = Annotated[int, Interval(ge=1, le=1_000_000)]
Generator = np.random.Generator


def cost_sequence(kind: str, graph: GraphLike, seed: int = 0, **options: Any) -> Iterator[Array]:
    """New lengths for a graph, round after round, to pass to `Plan.solve`.

    Integer lengths stay integers, closed arcs stay closed, and no negative cycle appears.

    Parameters
    ----------
    kind : str
        "random", "perturb" or "parametric".
    graph : Graph, NetworkX graph, SciPy sparse array or edge DataFrame
    seed : int, default 0
    **options
        `rounds`, which is 10 by default, and for "perturb" also `spread`.

    Returns
    -------
    iterator of arrays of float
        One array per round, with one length per input arc, in input order.

    Raises
    ------
    NotApplicableError
        If the graph has a negative cycle.
    InputError
        If an argument is malformed.

    Examples
    --------
    >>> import dlu, generators
    >>> graph = dlu.Graph.from_arcs([(1, 2, 100), (2, 3, 200)])
    >>> plan = dlu.Plan(graph, [(1, 3)], algorithm="dijkstra")
    >>> rounds = generators.cost_sequence("perturb", graph, seed=1, rounds=3, spread=0.1)
    >>> [bool(270 <= plan.solve(weights).distances[0] <= 330) for weights in rounds]
    [True, True, True]
    """
    entry = COSTS.find(kind)
    graph = as_graph(graph)
    options = entry.check(options)
    weights = graph.weights
    is_open = np.isfinite(weights)
    whole = np.array_equal(weights, np.floor(weights))
    shift = _potential_differences(graph)[is_open]
    reduced = np.maximum(weights[is_open] - shift, 0.0)

    def input_lengths(varied: Array) -> Array:
        if whole:
            varied = np.round(varied)
        lengths = weights.copy()
        lengths[is_open] = varied + shift
        return lengths

    return map(input_lengths, entry.function(reduced, np.random.default_rng(seed), **options))


def _potential_differences(graph: Graph) -> Array:
    """Per arc, the part of its length that is a difference of node potentials."""
    if graph.weights.min(initial=0) >= 0:
        return np.zeros(graph.m)
    network = Network(graph.n, graph.tails, graph.heads, graph.directed, centroids=np.empty(0, int))
    verdict = judge(arcs_of(network, network.lengths(graph.weights, negative=True)))
    if len(verdict.cycle) or np.any(graph.weights[network.loops] < 0):
        raise NotApplicableError("lengths cannot be varied on a graph with a negative cycle; leave out costs")
    return verdict.difference(graph.heads, graph.tails)


def _redrawn(base: Array, rng: Generator) -> Array:
    return rng.uniform(base.min(), base.max(), len(base)) if len(base) else base


@COSTS.register("random", label="random lengths")
def random(base: Array, rng: Generator, *, rounds: Rounds = 10) -> Iterator[Array]:
    """Fresh lengths each round, uniform over the range of the graph's own."""
    return (_redrawn(base, rng) for _ in range(rounds))


@COSTS.register("perturb", label="perturbed lengths")
def perturb(
    base: Array, rng: Generator, *, rounds: Rounds = 10, spread: Annotated[float, Interval(ge=0, le=1)] = 0.2
) -> Iterator[Array]:
    """The graph's own lengths, each times a fresh factor within 1 +- `spread`."""
    return (base * rng.uniform(1 - spread, 1 + spread, len(base)) for _ in range(rounds))


@COSTS.register("parametric", label="parametric lengths")
def parametric(base: Array, rng: Generator, *, rounds: Rounds = 10) -> Iterator[Array]:
    """Equal steps along the line from the graph's own lengths to one random set."""
    end = _redrawn(base, rng)
    return ((1 - step) * base + step * end for step in np.linspace(0, 1, rounds))
