"""The table "What to use when". Its searches were chosen on the race, so they are scored on other graphs."""

from typing import NamedTuple

import pandas as pd

from tools.facts.model import observations
from tools.facts.results import Facts, drawn, number, require, span

_NEAR = 1.25


class _Advice(NamedTuple):
    """A row of the table."""

    graphs: str  # a regular expression for their names
    search_for_few: str
    search_for_many: str
    many_per_node: float = 1


_ADVICE = {
    "roads": _Advice(
        "anaheim|chicago|hessen|berlin|flights|geometric|planar|hub", "dijkstra-bidirectional", "two-queue"
    ),
    "grids": _Advice(r"grid-(?:square|wide|long)|grid\(|mcf-grid", "two-queue", "two-queue"),
    "hard": _Advice("grid-hard", "dijkstra-double-bucket", "dijkstra-double-bucket"),
    "acyclic": _Advice("acyclic", "acyclic-scan", "acyclic-scan"),
    "sparse": _Advice("random-sparse", "dijkstra-bidirectional", "dijkstra-double-bucket", many_per_node=1 / 6),
    "potential": _Advice("random-potential", "dijkstra-dial", "dijkstra-dial"),
    "thin": _Advice(r"random\(", "dijkstra-bidirectional", "dijkstra-dial"),
    "dense": _Advice("random-dense|complete", "dijkstra-bidirectional", "dijkstra-radix"),
}


def facts() -> Facts:
    yield from _advised_searches()
    yield from _where_sparse_takes_over()


def _advised_searches() -> Facts:
    """How far the advised search is behind the best one."""
    searches = observations("race-check").query("algorithm != 'dlu2'")
    times = searches.pivot(index=["graph", "n", "q", "paths"], columns="algorithm", values="seconds")
    cases = times.index.to_frame()
    behind = []
    for advice in _ADVICE.values():
        is_many = cases["q"] > advice.many_per_node * cases["n"]
        advised = times[advice.search_for_many].where(is_many, times[advice.search_for_few])
        behind.append((advised / times.min(axis=1))[cases["graph"].str.contains(advice.graphs)])
    ratios = pd.concat(behind)
    require(ratios.count() == len(times), "the advice names one search for each case")
    yield "advice-near", f"{(ratios <= _NEAR).sum()} of the {len(ratios)}"
    yield "advice-worst", number(ratios.max())


def _where_sparse_takes_over() -> Facts:
    leads = drawn("race", "tables/sides", method="Sparse DLU", value="seconds_total")
    for name, advice in _ADVICE.items():
        own = leads[leads["graph"].str.contains(advice.graphs)]
        quoted = own["level"][own["quoted"]]
        if quoted.empty:
            yield f"{name}-once", "none"
        else:
            yield f"{name}-once", span(quoted) + ("" if own["quoted"].all() else ", or none")
