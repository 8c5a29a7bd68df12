"""DLU opened up: its counts without a solve, in all and step by step, its factor, and its comparisons one by one."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import sparse

from dlu.algorithms import ALGORITHMS
from dlu.algorithms.interface import CycleSuspected, Problem
from dlu.algorithms.printed.memory import require_symmetric
from dlu.algorithms.tuned.sparse import augmented_arcs
from dlu.base.arrays import Array
from dlu.base.errors import NotApplicableError
from dlu.kernels.counter import COMPARISONS, G_LU, PHASES, REVERSE_LU, read_log
from dlu.model.graph import GraphLike, labels_of
from dlu.model.pairs import PairsLike
from dlu.model.request import Request
from dlu.orderings.registry import OrderingLike
from dlu.solving.rounding import without_negative_lengths
from dlu.solving.stages import Method, lengths_of
from dlu.structure.counts import COUNTED, Census
from dlu.structure.pattern import undirected
from dlu.structure.tree import elimination_tree, parents_by_rank

if TYPE_CHECKING:
    import pandas as pd

MOST_TRACED = 5_000_000


def count(
    graph: GraphLike, pairs: PairsLike, algorithm: str = "dlu2", ordering: OrderingLike | None = None, **options: Any
) -> dict[str, int]:
    """The counts of `solve(..., count=True)` without paths, from structure alone.

    It needs no matrix. It computes no distances, and so finds no negative cycle.

    Parameters
    ----------
    graph, pairs
        As for `solve`.
    algorithm : {"dlu2", "dlu1", "carre"}
        The algorithm whose work is counted.
    ordering : str, mapping, list of labels or function, optional
        As for `Plan`; by default `natural`.
    **options
        The algorithm's own: `symmetric`.

    Returns
    -------
    dict of str to int
        `comparisons`, those of each phase, `comparisons_finite` and `fill_ins`.

    Examples
    --------
    >>> import dlu
    >>> dlu.count(dlu.Graph.from_arcs([(1, 2, 4), (1, 3, 1)], directed=False), "all")["fill_ins"]
    2
    """
    return count_in_order(*_ordered_for_counting(graph, pairs, algorithm, ordering, options))


def steps(
    graph: GraphLike, pairs: PairsLike, algorithm: str = "dlu2", ordering: OrderingLike | None = None, **options: Any
) -> "pd.DataFrame":
    """What each step of the elimination costs, from structure alone. The columns sum to those of `count`.

    Parameters
    ----------
    graph, pairs, algorithm, ordering, **options
        As for `count`.

    Returns
    -------
    pandas.DataFrame
        A row per `rank`, from 0, with its `node`; a centroid has two. `parent` is the rank above it in the
        elimination tree, or -1. `in_degree` and `out_degree` count its arcs from and to higher nodes, fill-ins among
        them. `fill_ins` are the arcs that its elimination adds. `comparisons`, and `comparisons_PHASE` for each phase,
        are those that try the way through it.

    Examples
    --------
    >>> import dlu
    >>> star = dlu.Graph.from_arcs([("hub", leaf, 1) for leaf in "abc"], directed=False)
    >>> dlu.steps(star, [("a", "b")])[["rank", "node", "parent", "fill_ins", "comparisons"]]
       rank node  parent  fill_ins  comparisons
    0     0  hub       1         6            6
    1     1    a       2         0            2
    2     2    b       3         0            1
    3     3    c      -1         0            1
    """
    import pandas as pd

    method, request, order = _ordered_for_counting(graph, pairs, algorithm, ordering, options)
    nodes = labels_of(request.graph).column[request.network.owner[order]]
    columns = {"rank": np.arange(len(order)), "node": nodes, **steps_in_order(method, request, order)}
    return pd.DataFrame(columns, copy=False)


def _ordered_for_counting(
    graph: GraphLike, pairs: PairsLike, algorithm: str, ordering: OrderingLike | None, options: dict[str, Any]
) -> tuple[Method, Request, Any]:
    method = Method(algorithm, ordering, ALGORITHMS.find(algorithm).check(options))
    request = Request(graph, pairs)
    require_counted(method, request)
    return method, request, method.order(request, check_size=False)


def require_counted(method: Method, request: Request) -> None:
    """Refuse a method whose counts do not follow from structure."""
    if method.algorithm not in COUNTED:
        raise NotApplicableError(
            f"only {', '.join(COUNTED)} can be counted without solving, not {method.algorithm}; "
            "solve it, with count=True or in a study without `measure: counts`"
        )
    require_symmetric(request.network, method.algorithm, method.options.get("symmetric", False))


def count_in_order(method: Method, request: Request, order: Any) -> dict[str, int]:
    """Like `count`, given the order of the network's nodes."""
    counts = Census(request).counts(method.algorithm, order, method.options.get("symmetric", False))
    return {name: counts[name] for name in ALGORITHMS[method.algorithm].traits.counts}


def steps_in_order(method: Method, request: Request, order: Any) -> dict[str, Array]:
    """The columns of `steps` after `node`, given the order of the network's nodes."""
    return Census(request).steps(method.algorithm, order, method.options.get("symmetric", False))


class Factor(NamedTuple):
    """The graph after G_LU, with nodes numbered by rank from 0.

    Attributes
    ----------
    order : list
        The label of each rank. A centroid has two ranks: one to leave, then one to enter.
    lower : scipy.sparse.csr_array
        The downward arcs. A stored zero is an arc, and what is not stored is infinite.
    upper : scipy.sparse.csr_array
        The upward arcs, stored likewise.
    parent : ndarray of int
        Per rank, its parent in the elimination tree with directions ignored, or -1.
    """

    order: list[Any]
    lower: sparse.csr_array
    upper: sparse.csr_array
    parent: Array


def factor(graph: GraphLike, ordering: OrderingLike = "auto", pairs: PairsLike | None = None) -> Factor:
    """L, U and the elimination tree, with no n x n matrix.

    Parameters
    ----------
    graph : Graph, NetworkX graph, SciPy sparse array or edge DataFrame
        The network to factor.
    ordering : str, mapping, list of labels or function, default "auto"
        As for `Plan`.
    pairs : list of (source, target), optional
        For an ordering that takes the pairs into account.

    Returns
    -------
    Factor

    Examples
    --------
    >>> import dlu
    >>> dlu.factor(dlu.Graph.from_arcs([(2, 1, 4), (1, 3, 1)]), "natural").upper.toarray()
    array([[0., 0., 1.],
           [0., 0., 5.],
           [0., 0., 0.]])
    """
    request = Request.for_ordering(graph, pairs)
    network = request.network
    order = Method("dlu-sparse", ordering).order(request)
    assert order is not None
    problem = Problem(network, request.pairs, order, request.own_lengths)
    _, lengths = lengths_of(request, None)
    try:
        tails, heads, values = augmented_arcs(problem, lengths)
    except CycleSuspected:
        reduced, verdict = without_negative_lengths(request, lengths)
        tails, heads, values = augmented_arcs(problem, reduced)
        values += verdict.difference(heads, tails)
    rows, columns = (problem.rank[ends].astype(np.int32) for ends in (tails, heads))

    def triangle(inside: Array) -> sparse.csr_array:
        return sparse.csr_array((values[inside], (rows[inside], columns[inside])), (network.n, network.n))

    labels = labels_of(request.graph).at(network.owner[order])
    parent = parents_by_rank(elimination_tree(undirected(network), order), order)
    return Factor(labels, triangle(rows > columns), triangle(rows < columns), parent)


def trace(
    graph: GraphLike, pairs: PairsLike, algorithm: str = "dlu2", ordering: OrderingLike | None = None, **options: Any
) -> "pd.DataFrame":
    """Every comparison of a printed algorithm without paths, in order; up to five million.

    Parameters
    ----------
    graph, pairs
        As for `solve`.
    algorithm : {"dlu2", "dlu1", "carre", "floyd-warshall"}
        The algorithm whose comparisons are logged.
    ordering : str, mapping, list of labels or function, optional
        As for `Plan`; by default `natural`.
    **options
        The algorithm's own: `symmetric` or `ordered`.

    Returns
    -------
    pandas.DataFrame
        A row says that in `phase`, x[`s`,`t`] went from `before` to `after` when compared with the way through `k`.

    Examples
    --------
    >>> import dlu
    >>> dlu.trace(dlu.Graph.from_arcs([(2, 1, 4), (1, 3, 1)]), [(2, 3)])
      phase  s  k  t  before  after
    0  g_lu  2  1  3     inf    5.0
    """
    import pandas as pd

    entry = ALGORITHMS.find(algorithm)
    request = Request(graph, pairs)
    if "comparisons_finite" not in entry.traits.counts:
        raise NotApplicableError(f"only {', '.join(COUNTED)} and floyd-warshall can be traced, not {algorithm}")
    method = Method(algorithm, ordering, entry.check(options))
    prepared = method.set_up(request, method.order(request))
    size = (prepared.solve(count=True).result.counts or {})["comparisons"]
    if size > MOST_TRACED:
        raise NotApplicableError(f"{size:,} comparisons are past the {MOST_TRACED:,} of a trace; use dlu.count")
    counter = prepared.solve(count=True, log_capacity=size).counter
    assert counter is not None
    triples, lengths = read_log(counter)
    as_printed = _printed_sequence(triples, algorithm)
    phase, s, k, t = triples[as_printed].T
    before, after = lengths[as_printed].T
    label = labels_of(request.graph).column[request.network.owner[np.argsort(prepared.problem.rank)]]  # per rank
    phase_names = dict(enumerate(PHASES)) | {COMPARISONS: "search"}
    phases = [phase_names[slot] for slot in phase.tolist()]
    return pd.DataFrame(
        {"phase": phases, "s": label[s], "k": label[k], "t": label[t], "before": before, "after": after}
    )


def _printed_sequence(triples: Array, algorithm: str) -> Array:
    """The order in which the pseudocode makes these comparisons.

    G_LU and Reverse_LU make those through one pivot in the order that suits memory, as they do not depend on each
    other. The pseudocode takes them row by row.
    """
    phase, s, k, t = triples.T
    new_pivot = (np.diff(phase, prepend=-1) != 0) | (np.diff(k, prepend=-1) != 0)
    by_row = (phase == G_LU) | ((phase == REVERSE_LU) & (algorithm == "dlu1"))
    return np.lexsort((np.where(by_row, t, 0), np.where(by_row, s, 0), np.cumsum(new_pivot)))
