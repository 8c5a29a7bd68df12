"""Sequences of lengths for re-solving one instance.

Integer lengths stay integers, closed arcs stay closed, and no negative cycle appears: on a graph
with negative lengths it is the lengths reduced by node potentials, all >= 0, that vary.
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
from dlu.model.graph import Graph
from dlu.model.network import Network, arcs_of

COSTS: Registry = Registry("cost sequence", leading=2)

Rounds = Annotated[int, Interval(ge=1, le=1_000_000)]
Generator = np.random.Generator


def cost_sequence(kind: str, graph: Any, seed: int = 0, **options: Any) -> Iterator[Array]:
    """One array of lengths per round, each with one length per input arc."""
    entry, graph = COSTS.find(kind), as_graph(graph)
    options = entry.check(options)
    is_open = np.isfinite(graph.weights)
    whole = np.array_equal(graph.weights, np.floor(graph.weights))
    shift = _shift(graph)[is_open]
    base = np.maximum(graph.weights[is_open] - shift, 0.0)

    def complete(varied: Array) -> Array:
        lengths = graph.weights.copy()
        lengths[is_open] = (np.round(varied) if whole else varied) + shift
        return lengths

    return map(complete, entry.function(base, np.random.default_rng(seed), **options))


def _shift(graph: Graph) -> Array:
    """Per arc, the part of its length that is a difference of node potentials."""
    if graph.weights.min(initial=0) >= 0:
        return np.zeros(graph.m)
    network = Network(graph.n, graph.tails, graph.heads, graph.directed, np.empty(0, int))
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
