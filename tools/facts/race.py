"""DLU against the best search: where it draws level, what predicts that, and what to use."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tools import ROOT
from tools.facts.results import Facts, drawn, number, require, runs, select, span

_NO_SEARCHES = ["dlu1", "dlu2", "carre", "dlu-sparse", "dlu-dense"]
_SIZES = [
    ("splib(kind=grid-square, n={})", 256, 2304),
    ("splib(kind=random-sparse, n={})", 128, 1024),
    ("complete(n={})", 64, 512),
]
_CASE = ["graph", "pairs", "paths"]
_HANDFUL = 0.005  # the race's fewest pairs per node


class _Advice(NamedTuple):
    """A row of "What to use when"."""

    graphs: str  # a regular expression for their names
    search_for_few: str
    search_for_many: str


_ADVICE = {
    "roads": _Advice("anaheim|chicago|flights", "dijkstra-bidirectional", "two-queue"),
    "grids": _Advice("grid-(?:square|wide|long)", "two-queue", "two-queue"),
    "hard": _Advice("grid-hard", "dijkstra-radix", "dijkstra-radix"),
    "acyclic": _Advice("acyclic", "acyclic-scan", "acyclic-scan"),
    "sparse": _Advice("random-sparse", "dijkstra-bidirectional", "dijkstra-dial"),
    "thin": _Advice(r"density=0\.0", "dijkstra-bidirectional", "dijkstra-dial"),
    "potential": _Advice("random-potential", "dijkstra-bidirectional", "dijkstra-radix"),
    "dense": _Advice(r"random-dense|density=0\.25", "dijkstra-bidirectional", "dijkstra-radix"),
    "complete": _Advice("complete", "dijkstra-bidirectional", "dijkstra-radix"),
}


def facts() -> Facts:
    table, _note = (ROOT / "results/race/tables/crossover.md").read_text("utf-8").split("\n\n")
    yield "crossover", f"\n\n{table}\n\n"
    _answer()
    yield from _first_touch()
    yield from _predictors()
    yield from _advised_searches()
    yield from _where_sparse_takes_over()


def _times(rows: pd.DataFrame, seconds: pd.Series) -> pd.DataFrame:
    """Geometric means: a row per case, and a column per algorithm under its best ordering there."""
    logs = rows.assign(log=np.log(seconds.astype(float)))
    by_method = logs.groupby([*_CASE, "algorithm", "ordering"], dropna=False)["log"].mean()
    return np.exp(by_method.groupby([*_CASE, "algorithm"]).min().unstack())


def _best_search(times: pd.DataFrame) -> pd.Series:
    return times.drop(columns=_NO_SEARCHES).min(axis=1)


def _answer() -> None:
    cells = drawn("race", "figures/dlu2")
    handful = cells["pairs_per_node"] == _HANDFUL
    hopeless = cells["graph"].str.contains("acyclic|random-(?:sparse|potential), n=1024")
    many_negative = cells["graph"].str.contains("hard-negative") & (cells["pairs_per_node"] >= 1)
    require(cells["ratio"][handful | hopeless | many_negative] > 1, "DLU2 has no win where the answer says so")
    won_with_paths = select(cells, panel=True, verdict="better")["graph"].tolist()
    require(won_with_paths == ["chicago-sketch"], "with paths DLU2 has one win")
    won_without_paths = select(cells, panel=False, verdict="better")["graph"]
    require(won_without_paths.nunique() > cells["graph"].nunique() / 2, "without paths DLU2 wins on most graphs")
    require(drawn("race", "tables/solve")["instances"] >= 6, "six instances stand behind each verdict")
    of_handful = select(cells[handful], panel=False).set_index("graph")["ratio"]
    for graph, smallest, largest in _SIZES:
        is_further_behind = of_handful[graph.format(largest)] > of_handful[graph.format(smallest)]
        require(is_further_behind, "with a handful of pairs DLU2 is further behind on the larger graph")


def _first_touch() -> Facts:
    """In how many cases DLU2 is ahead with its set-up, without and with the first touch of new memory."""
    frame = runs("race")
    for name, first_touch in (("warm", 0), ("cold", frame["seconds_first_touch"])):
        times = _times(frame, frame["seconds_total"] + first_touch)
        yield f"ahead-{name}", str((times["dlu2"] < _best_search(times)).sum())


def _predictors() -> Facts:
    """Of the pairs per node at which DLU2's solve draws level, on the graphs where it does."""
    rows = runs("race", pattern="random", pairs_per_node=0.15, paths=False)
    columns = ["seconds", "n", "q", "fill_ins", "tree_height", "scans"]
    medians = rows.groupby(["graph", "algorithm", "ordering"], dropna=False)[columns].median().astype(float)
    fastest_first = medians.sort_values("seconds").reset_index()
    dlu2 = select(fastest_first, algorithm="dlu2").groupby("graph")[columns].first()
    search = fastest_first.dropna(subset="scans").groupby("graph")[columns].first()
    levels = drawn("race", "tables/crossover", value="seconds", work="without paths").set_index("graph")["level"]
    level = (levels / dlu2["n"]).dropna()
    scans_per_pair = search["scans"] / search["q"]
    predictors = {
        "fill": dlu2["fill_ins"] / dlu2["n"],
        "height": dlu2["tree_height"] / dlu2["n"],
        "scans": scans_per_pair / dlu2["n"],
        "quotient": dlu2["tree_height"] / scans_per_pair,
    }
    for name, predictor in predictors.items():
        yield f"predicts-{name}", f"{level.corr(predictor, method='spearman'):.2f}"
    factors = (level / predictors["quotient"]).dropna()
    yield "level-graphs", str(len(level))
    yield "rule-factor", number(factors.median())
    yield "rule-holds", str((factors / factors.median()).between(1 / 3, 3).sum())


def _advised_searches() -> Facts:
    """How far the advised search is behind the best one."""
    frame = runs("race")
    times = _times(frame, frame["seconds"])
    best = _best_search(times)
    graphs = times.index.get_level_values("graph")
    pairs = times.index.get_level_values("pairs")
    is_many = pairs.str.contains("block|800%|demand")
    is_many |= graphs.str.contains("random-sparse|random-potential") & pairs.str.contains("100%|matching")
    ratios: list[float] = []
    for advice in _ADVICE.values():
        advised = times[advice.search_for_many].where(is_many, times[advice.search_for_few])
        ratios.extend((advised / best)[graphs.str.contains(advice.graphs)])
    yield "advice-near", str(sum(ratio <= 1.25 for ratio in ratios))
    yield "advice-worst", number(max(ratios))


def _where_sparse_takes_over() -> Facts:
    for value, use in (("seconds", "again"), ("seconds_total", "once")):
        rows = drawn("race", "tables/sides", method="Sparse DLU", work="without paths", value=value)
        for name, advice in _ADVICE.items():
            levels = rows["level"][rows["graph"].str.contains(advice.graphs)]
            yield f"{name}-{use}", _span_or_none(levels)


def _span_or_none(levels: pd.Series) -> str:
    if levels.isna().all():
        return "none"
    reached = span(levels.dropna())
    return f"{reached}, or none" if levels.isna().any() else reached
