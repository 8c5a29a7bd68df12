"""Which pairs are asked for. A pattern returns positions in `graph.nodes`.

A `count` beyond what the graph has gives all that it has.
"""

import math
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Interval

from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.base.limits import check_size
from dlu.base.registry import Registry
from dlu.model.convert import as_graph
from dlu.model.graph import Graph
from dlu.model.pairs import Pairs, labelled, locate
from generators.sampling import distinct_integers, ordered_pair

PATTERNS: Registry = Registry("pattern", leading=1, supplied=("seed", "trips"))

Count = Annotated[int, Ge(1)]
Share = Annotated[float, Interval(gt=0, le=1)]
Ends = tuple[Array, Array]


def make_pairs(pattern: str, graph: Any, seed: int = 0, trips: Pairs | None = None, **options: Any) -> Pairs:
    """Pairs of the named pattern. `trips` is the graph's own table, for the pattern `demand`.

    >>> import generators
    >>> list(make_pairs("all", generators.generate("complete", n=2)))
    [(1, 2), (2, 1)]
    """
    entry, graph = PATTERNS.find(pattern), as_graph(graph)
    sources, targets = entry.function(graph, **entry.check(options), **entry.accepted(seed=seed, trips=trips))
    return labelled(graph, sources, targets, getattr(trips, "demand", None) if "trips" in entry.parameters else None)


def _among(n: int, count: int, seed: int) -> Ends:
    count = min(count, n * (n - 1))
    check_size("pairs", pairs=count)
    return ordered_pair(distinct_integers(np.random.default_rng(seed), n * (n - 1), count), n)


def _table(sources: Array, targets: Array) -> Ends:
    check_size("pairs", pairs=len(sources) * len(targets))
    s, t = np.repeat(sources, len(targets)), np.tile(targets, len(sources))
    return s[s != t], t[s != t]


def _corner(n: int, count: int, share: float) -> int:
    """How many nodes a corner takes: the share, or more if `count` distinct pairs need more."""
    return min(n, max(math.ceil(share * n), math.ceil((1 + math.sqrt(1 + 4 * count)) / 2)))


@PATTERNS.register("random", label="random pairs", phrase=("{count} pair{s}",))
def random(graph: Graph, *, count: Count = 100, seed: int) -> Ends:
    """Distinct pairs scattered over all nodes."""
    return _among(graph.n, count, seed)


@PATTERNS.register("matching")
def matching(graph: Graph, *, count: Count | None = None, seed: int) -> Ends:
    """Every node once as a source and once as a target, never its own; `count` keeps only so many."""
    tour = np.random.default_rng(seed).permutation(graph.n if graph.n > 1 else 0)
    return tour[:count], np.roll(tour, -1)[:count]


@PATTERNS.register("all", label="all pairs")
def every(graph: Graph) -> Ends:
    """Every pair of different nodes."""
    return locate(graph, "all")


@PATTERNS.register("block")
def block(graph: Graph, *, sources: Count = 10, targets: Count = 10, seed: int) -> Ends:
    """Random sources x random targets; no node is both if the graph has enough."""
    shuffled = np.random.default_rng(seed).permutation(graph.n)
    return _table(np.sort(shuffled[:sources]), np.sort(shuffled[-targets:]))


@PATTERNS.register("high", label="high pairs", phrase=("{count} high pair{s}",))
def high(graph: Graph, *, count: Count = 100, share: Share = 0.1, seed: int) -> Ends:
    """Random pairs among the last `share` of the nodes in natural order."""
    sources, targets = low(graph, count=count, share=share, seed=seed)
    return graph.n - 1 - sources, graph.n - 1 - targets


@PATTERNS.register("low", label="low pairs", phrase=("{count} low pair{s}",))
def low(graph: Graph, *, count: Count = 100, share: Share = 0.1, seed: int) -> Ends:
    """Random pairs among the first `share` of the nodes in natural order."""
    return _among(_corner(graph.n, count, share), count, seed)


@PATTERNS.register("tree")
def tree(graph: Graph, *, count: Count = 1, seed: int) -> Ends:
    """Every node to one random root, or to each of `count` roots."""
    return _table(np.arange(graph.n), np.random.default_rng(seed).permutation(graph.n)[:count])


@PATTERNS.register("demand", label="its demand")
def demand(graph: Graph, *, trips: Pairs | None) -> Ends:
    """The pairs with positive demand in the network's own trip table."""
    if trips is None:
        raise NotApplicableError("this graph has no trip table; use another pattern, or give it `trips`")
    return locate(graph, trips)


@PATTERNS.register("zones", label="all zone pairs")
def zones(graph: Graph) -> Ends:
    """Every zone of a TNTP network to every other."""
    if not graph.zones:
        raise NotApplicableError("this graph has no zones; use the pattern block")
    return locate(graph, "zones")
