"""DLU opened up: its counts without a solve, its factor, and its comparisons one by one."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from dlu.algorithms import ALGORITHMS
from dlu.algorithms.algebraic.matrix import require_symmetric
from dlu.algorithms.problem import PHASES, CycleSuspected, Problem
from dlu.algorithms.sparse.solver import augmented_arcs
from dlu.counting.counts import COUNTED, Census
from dlu.errors import NotApplicableError
from dlu.kernels.jit import COMPARISONS, G_LU, LOGGED, REVERSE_LU, SLOTS, Array
from dlu.orderings.pattern import undirected
from dlu.orderings.tree import elimination_tree, parents_by_rank
from dlu.request import Request
from dlu.stages import Method, lengths_of, without_negative_lengths

MOST_TRACED = 5_000_000


def count(graph: Any, pairs: Any, algorithm: str = "dlu2", ordering: Any = None, **options: Any) -> Mapping[str, int]:
    """The counts of `solve(..., count=True)` for `dlu1`, `dlu2` or `carre`, from structure alone.

    It needs no matrix, computes no distances and so finds no negative cycle.

    >>> import dlu
    >>> dlu.count(dlu.Graph.from_arcs([(1, 2, 4), (1, 3, 1)], directed=False), "all")["fill_ins"]
    2
    """
    method, request = Method(algorithm, ordering, ALGORITHMS.find(algorithm).check(options)), Request(graph, pairs)
    require_counted(method, request)
    return count_in_order(method, request, method.order(request, admit=False))


def require_counted(method: Method, request: Request) -> None:
    if method.algorithm not in COUNTED:
        raise NotApplicableError(f"only {', '.join(COUNTED)} can be counted without solving, not {method.algorithm}")
    require_symmetric(request.network, method.algorithm, method.options.get("symmetric", False))


def count_in_order(method: Method, request: Request, order: Any) -> dict[str, int]:
    counts = Census(request).counts(method.algorithm, order, method.options.get("symmetric", False))
    return {name: counts[name] for name in ALGORITHMS[method.algorithm].traits["counts"]}


class Factor(NamedTuple):
    """The graph after G_LU, with nodes numbered by rank from 0. A stored zero is an arc; what is not stored is `inf`.

    `order` has the label of each rank, and `parent` its parent in the elimination tree, or -1.
    """

    order: list[Hashable]
    lower: sparse.csr_array
    upper: sparse.csr_array
    parent: Array


def factor(graph: Any, ordering: Any = "auto", pairs: Any = None) -> Factor:
    """L, U and the elimination tree. `pairs` are for the ordering. A centroid has two ranks: to leave, then to enter.

    >>> import dlu
    >>> dlu.factor(dlu.Graph.from_arcs([(2, 1, 4), (1, 3, 1)]), "natural").upper.toarray()
    array([[0., 0., 1.],
           [0., 0., 5.],
           [0., 0., 0.]])
    """
    request = Request(graph, [] if pairs is None else pairs, asked=pairs is not None)
    network, order = request.network, Method("dlu-sparse", ordering).order(request)
    assert order is not None
    problem, lengths = Problem(network, request.demand, order, request.own_lengths), lengths_of(request, None)[1]
    try:
        tails, heads, values = augmented_arcs(problem, lengths)
    except CycleSuspected:
        reduced, verdict = without_negative_lengths(request, lengths)
        tails, heads, values = augmented_arcs(problem, reduced)
        values += verdict.difference(heads, tails)
    s, t = (problem.rank[ends].astype(np.int32) for ends in (tails, heads))
    lower, upper = (sparse.csr_array((values[x], (s[x], t[x])), (network.n, network.n)) for x in (s > t, s < t))
    parent = parents_by_rank(elimination_tree(undirected(network), order), order)
    return Factor(request.graph._labels.at(network.owner[order]), lower, upper, parent)


def trace(graph: Any, pairs: Any, algorithm: str = "dlu2", ordering: Any = None, **options: Any) -> Any:
    """A DataFrame of every comparison of a printed algorithm without paths, in order.

    A row says that in `phase`, x[s,t] went from `before` to `after` when compared with the way through `k`.
    """
    import pandas as pd

    entry, request = ALGORITHMS.find(algorithm), Request(graph, pairs)
    if "comparisons_finite" not in entry.traits["counts"]:
        raise NotApplicableError(f"only {', '.join(COUNTED)} and floyd-warshall can be traced, not {algorithm}")
    method = Method(algorithm, ordering, entry.check(options))
    prepared = method.set_up(request, method.order(request))
    size = (prepared.solve(count=True).result.counts or {})["comparisons"]
    if size > MOST_TRACED:
        raise NotApplicableError(f"{size:,} comparisons are past the {MOST_TRACED:,} of a trace; use dlu.count")
    log = prepared.solve(count=True, log=size).log[SLOTS:].reshape(size, LOGGED)
    phase, s, k, t = log[:, :4].T
    # The comparisons through one pivot do not depend on each other. They are listed by row, as printed.
    step = np.cumsum((np.diff(phase, prepend=-1) != 0) | (np.diff(k, prepend=-1) != 0))
    by_pivot = (phase == G_LU) | ((phase == REVERSE_LU) & (algorithm == "dlu1"))
    log = log[np.lexsort((t * by_pivot, s * by_pivot, step))]
    labels = request.graph._labels.column[request.network.owner[np.argsort(prepared.problem.rank)]]
    names = dict(enumerate(PHASES)) | {COMPARISONS: "search"}
    columns = {name: labels[log[:, place]] for place, name in enumerate("skt", start=1)}
    before, after = log[:, 4:].copy().view(np.float64).T
    return pd.DataFrame({"phase": [names[x] for x in log[:, 0].tolist()], **columns, "before": before, "after": after})
