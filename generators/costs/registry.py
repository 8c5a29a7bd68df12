"""The registry of the kinds of cost sequence."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, overload

from annotated_types import Interval
from numpy.typing import ArrayLike

from dlu.base.arrays import Array
from dlu.base.registry import Entry, Files, Function, Registry, whereabouts
from dlu.formats.sequences import checked_rounds
from dlu.model.convert import as_graph
from dlu.model.graph import Graph, GraphLike
from dlu.model.pairs import Pairs, PairsLike, labelled, locate
from generators.shares import percentage

MAX_ROUNDS = 1_000_000
Rounds = Annotated[int, Interval(ge=1, le=MAX_ROUNDS)]
Report = Callable[[str], None]  # is told how far the solving of a problem has come


@dataclass(frozen=True, kw_only=True)
class Traits:
    drawn: bool = False
    """Its rounds follow quickly from the graph's lengths and the seed, so a study need not keep them."""

    fixed_by: str | None = None
    """An option with which it draws nothing."""

    exact_rounds: bool = True
    """Its option `rounds` is their number, and not only the most."""

    routes_demand: bool = False
    """Its rounds depend on the demand of the pairs."""


# A kind takes the graph, the pairs or None, and its options. It gives an array of lengths per round.
COSTS: Registry[Traits] = Registry("cost sequence", leading=2, default_traits=Traits(), supplied=("seed", "report"))


def is_drawn(kind: str, options: Mapping[str, Any]) -> bool:
    """Whether the kind has the trait `drawn`, with these options too."""
    traits = COSTS[kind].traits
    return traits.drawn and traits.fixed_by not in options


def takes_seed(kind: str, options: Mapping[str, Any]) -> bool:
    """Whether another seed may give other rounds."""
    return "seed" in COSTS[kind].parameters and COSTS[kind].traits.fixed_by not in options


def check_options(entry: Entry[Traits], options: Mapping[str, Any]) -> dict[str, Any]:
    """Like `entry.check`. A `share` may be written as a percentage."""
    share = percentage(options.get("share"))
    return entry.check(options if share is None else {**options, "share": float(share)})


def cost_sequence(
    kind: str, graph: GraphLike, seed: int = 0, *, pairs: PairsLike | None = None, **options: Any
) -> Iterator[Array]:
    """New lengths for a graph, round after round, to pass to `Plan.solve`.

    Under "random", "perturb" and "parametric", integer lengths stay integers and closed arcs stay closed. What they
    draw at random makes no negative cycle.

    Parameters
    ----------
    kind : str
        Any name of `dlu list costs`.
    graph : Graph, NetworkX graph, SciPy sparse array or edge DataFrame
        The network whose arcs get the lengths.
    seed : int, default 0
        For the kinds that draw at random. The same seed gives the same lengths.
    pairs : Pairs or list of (source, target), optional
        "column-generation" and "assignment" route their `demand`, or else a unit for each.
    **options
        The kind's own, such as `rounds`.

    Returns
    -------
    iterator of arrays of float
        One array per round, with one length per input arc, in input order. A round is computed when it is asked for.

    Raises
    ------
    NotApplicableError
        If the graph has a negative cycle or lacks a column that the kind needs, or if the demand cannot be met.
    InputError
        If an argument is malformed, or a package that the kind needs is not installed.

    Examples
    --------
    >>> import dlu, generators
    >>> graph = dlu.Graph.from_arcs([(1, 2, 100), (2, 3, 200)])
    >>> plan = dlu.Plan(graph, [(1, 3)], algorithm="dijkstra")
    >>> rounds = generators.cost_sequence("perturb", graph, seed=1, rounds=3, spread=0.1)
    >>> [bool(270 <= plan.solve(weights).distances[0] <= 330) for weights in rounds]
    [True, True, True]
    """
    graph = as_graph(graph)
    if pairs is not None:
        pairs = labelled(graph, *locate(graph, pairs), pairs.demand if isinstance(pairs, Pairs) else None)
    return rounds_of(kind, graph, pairs, seed, options)


def rounds_of(
    kind: str, graph: Graph, pairs: Pairs | None, seed: int, options: Mapping[str, Any], report: Report = lambda _: None
) -> Iterator[Array]:
    """Like `cost_sequence`, for pairs that are known to be the graph's."""
    entry = COSTS.find(kind)
    supplied = {name: value for name, value in (("seed", seed), ("report", report)) if name in entry.supplied}
    return entry.function(graph, pairs, **check_options(entry, options), **entry.accepted(**supplied))


@overload
def register_costs(name: Function, *, depends: Files = ()) -> Function: ...
@overload
def register_costs(name: str | None = None, *, depends: Files = ()) -> Callable[[Function], Function]: ...
def register_costs(name: Callable[..., Any] | str | None = None, *, depends: Files = ()) -> Callable[..., Any]:
    """Decorate `function(graph, pairs, **options)`, which yields an array per round, with a length per input arc.

    It gets the user's own `Graph`, and the pairs as they were asked, with their `demand`. Its further parameters become
    options, except that one named `seed` gets the instance's seed. A study calls it once per instance.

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
    >>> import dlu, generators
    >>> @generators.register_costs
    ... def doubling(graph, pairs, *, rounds: int):
    ...     for power in range(rounds):
    ...         yield graph.weights * 2**power
    >>> list(generators.cost_sequence("doubling", dlu.Graph.from_arcs([(1, 2, 5)]), rounds=3))
    [array([5.]), array([10.]), array([20.])]
    """

    def adapt(function: Callable[..., Iterable[ArrayLike]]) -> Callable[..., Iterator[Array]]:
        def sequence(graph: Graph, pairs: Pairs | None, /, **options: Any) -> Iterator[Array]:
            return checked_rounds(graph, function(graph, pairs, **options), whereabouts(function))

        return sequence

    return COSTS.plugin_decorator(name, adapt, leading=("graph", "pairs"), supplied=("seed",), depends=depends)
