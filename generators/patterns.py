"""Which pairs are asked for. A pattern returns positions in `graph.nodes`.

A `count` beyond what the graph has gives all that it has.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, overload

import numpy as np
from annotated_types import Ge, Interval

from dlu.base.arrays import Array
from dlu.base.errors import InputError, NotApplicableError
from dlu.base.limits import check_size
from dlu.base.registry import Files, Function, Registry, whereabouts
from dlu.model.convert import as_graph
from dlu.model.graph import Graph, GraphLike
from dlu.model.pairs import Pairs, PairsLike, labelled, locate
from generators.sampling import distinct_integers, ordered_pair
from generators.shares import as_counts, check_with_shares


@dataclass(frozen=True, kw_only=True)
class Traits:
    counts_pairs: bool = True
    """Its option `count`, if it has one, is the number of pairs."""


PATTERNS: Registry[Traits] = Registry("pattern", leading=1, default_traits=Traits(), supplied=("seed", "trips"))

Count = Annotated[int, Ge(1)]
Share = Annotated[float, Interval(gt=0, le=1)]
Ends = tuple[Array, Array]  # the sources and the targets


def make_pairs(pattern: str, graph: GraphLike, seed: int = 0, trips: PairsLike | None = None, **options: Any) -> Pairs:
    """Pairs of a graph's nodes, in the named pattern. The same arguments give the same pairs.

    Parameters
    ----------
    pattern : str
        Any name of `dlu list patterns`.
    graph : Graph, NetworkX graph, SciPy sparse array or edge DataFrame
        The network whose nodes are paired.
    seed : int, default 0
        For the patterns that draw at random.
    trips : Pairs, optional
        The graph's own trip table. Only the pattern `demand` uses it, and its pairs keep the table's `demand`.
    **options
        The pattern's own, such as `count`. A `count` beyond what the graph has gives all that it has.
        `count`, `sources` and `targets` may be shares of the nodes, such as "25%".

    Returns
    -------
    Pairs
        A sequence of `(source, target)` labels.

    Raises
    ------
    NotApplicableError
        If the pattern needs a trip table or zones, and there are none.
    InputError
        If an argument is malformed.

    Examples
    --------
    >>> import generators
    >>> list(generators.make_pairs("all", generators.generate("complete", n=2)))
    [(1, 2), (2, 1)]
    >>> generators.make_pairs("block", generators.generate("grid", rows=5), seed=1, sources=2, targets=3)
    Pairs(6 pairs)
    """
    entry = PATTERNS.find(pattern)
    graph = as_graph(graph)
    counts = as_counts(check_with_shares(entry, options), graph.n)
    made = entry.function(graph, **counts, **entry.accepted(seed=seed, trips=trips))
    if isinstance(made, Pairs):  # a user's pattern
        return made
    sources, targets = made
    if "trips" in entry.parameters:
        return labelled(graph, sources, targets, demand=getattr(trips, "demand", None))
    return labelled(graph, sources, targets)


@overload
def register_pattern(name: Function, *, depends: Files = ()) -> Function: ...
@overload
def register_pattern(name: str | None = None, *, depends: Files = ()) -> Callable[[Function], Function]: ...
def register_pattern(name: Callable[..., Any] | str | None = None, *, depends: Files = ()) -> Callable[..., Any]:
    """Decorate `function(graph, **options)`, which returns anything that `dlu.solve` takes as pairs.

    Its further parameters become options, except that `seed` gets the instance's seed and `trips` the graph's trip
    table or None. If `count`, `sources` or `targets` is given as a share of the nodes, it gets the number.

    Parameters
    ----------
    name : str, optional
        Its name in configs and calls; by default the function's, with `-` for `_`.
    depends : list of paths, optional
        Files that it reads, relative to its own. A study repeats its runs when one of them changes.

    Returns
    -------
    callable
        The function itself, unchanged.

    Examples
    --------
    >>> import generators
    >>> @generators.register_pattern
    ... def from_first(graph, *, count: int):
    ...     return [(graph.nodes[0], node) for node in graph.nodes[-count:]]
    >>> list(generators.make_pairs("from-first", generators.generate("complete", n=8), count="25%"))
    [(1, 7), (1, 8)]
    """

    def adapt(function: Callable[..., PairsLike]) -> Callable[..., Pairs]:
        def pattern(graph: Graph, /, **options: Any) -> Pairs:
            made = function(graph, **options)
            try:
                sources, targets = locate(graph, made)
            except InputError as error:
                raise InputError(f"{whereabouts(function)}: {error}") from None
            return labelled(graph, sources, targets, made.demand if isinstance(made, Pairs) else None)

        return pattern

    return PATTERNS.plugin_decorator(name, adapt, leading=("graph",), depends=depends)


def _random_pairs(n: int, count: int, seed: int) -> Ends:
    """Distinct pairs among the first n nodes."""
    possible = n * (n - 1)
    count = min(count, possible)
    check_size("pairs", pairs=count)
    codes = distinct_integers(np.random.default_rng(seed), possible, count)
    return ordered_pair(codes, n)


def _table(rows: Array, columns: Array) -> Ends:
    """Each node of `rows` to each of `columns` but itself."""
    check_size("pairs", pairs=len(rows) * len(columns))
    sources = np.repeat(rows, len(columns))
    targets = np.tile(columns, len(rows))
    differ = sources != targets
    return sources[differ], targets[differ]


def _corner_size(n: int, count: int, share: float) -> int:
    """How many nodes high or low pairs are drawn from: the share, or more if `count` distinct pairs need more."""
    needed = math.ceil((1 + math.sqrt(1 + 4 * count)) / 2)  # the least k with k(k - 1) >= count
    return min(n, max(math.ceil(share * n), needed))


@PATTERNS.register("random", label="random pairs", phrase=("{count} pair{s}",))
def random(graph: Graph, *, count: Count = 100, seed: int) -> Ends:
    """Distinct pairs scattered over all nodes."""
    return _random_pairs(graph.n, count, seed)


@PATTERNS.register("matching")
def matching(graph: Graph, *, count: Count | None = None, seed: int) -> Ends:
    """Every node once as a source and once as a target, never its own; `count` keeps only so many."""
    matched = graph.n if graph.n > 1 else 0  # a lone node could only be matched with itself
    tour = np.random.default_rng(seed).permutation(matched)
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
    return _random_pairs(_corner_size(graph.n, count, share), count, seed)


@PATTERNS.register("tree", Traits(counts_pairs=False))
def tree(graph: Graph, *, count: Count = 1, seed: int) -> Ends:
    """Every node to one random root, or to each of `count` roots."""
    return _table(np.arange(graph.n), np.random.default_rng(seed).permutation(graph.n)[:count])


@PATTERNS.register("demand", label="its demand")
def demand(graph: Graph, *, trips: PairsLike | None) -> Ends:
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
