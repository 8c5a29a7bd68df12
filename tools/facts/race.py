"""DLU against the fastest search on each case."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.analysis.verdicts import judge
from tools.facts.results import Facts, means, number, over, require, runs, score, shown, span, table

_OURS = ("dlu1", "dlu2", "dlu-sparse")
_PATTERNS = ("random", "matching")
_CASE = ["graph", "pattern", "paths"]

# The kinds of SPLIB that were raced at two sizes, with the larger one.
_SMALLER_N = 1024
_LARGER_N = {"grid-square": 8192, "grid-long": 8192, "grid-hard": 8192, "acyclic-negative": 8192, "random-sparse": 2048}


class _Verdicts(NamedTuple):
    """One algorithm's verdicts, with a row per case."""

    solve: pd.DataFrame
    total: pd.DataFrame  # with ordering and set-up


def facts() -> Facts:
    frame = pd.concat([runs("race", family="splib"), runs("real-networks", part=["small", "large"])])
    verdicts = {
        algorithm: _Verdicts(_judge(frame, algorithm, "seconds"), _judge(frame, algorithm, "seconds_total"))
        for algorithm in _OURS
    }
    yield "race", _ratios_by_graph(frame, verdicts["dlu2"])
    yield "scores", _scores(verdicts)
    _check_conclusions(verdicts["dlu1"], verdicts["dlu2"])
    yield from _by_size(verdicts["dlu2"])
    demand = runs("real-networks", part="demand")
    for algorithm in ("dlu2", "dlu-sparse"):
        ratios = over(demand, "seconds", {"algorithm": algorithm}, {"algorithm": "two-queue"})
        yield f"demand-{algorithm}", span(means(ratios))


def _judge(frame: pd.DataFrame, algorithm: str, value: str) -> pd.DataFrame:
    """A row per case. The rival is the search with the least geometric mean there."""
    cases = []
    log_ratios = []
    for case, rows in frame.groupby(_CASE, sort=False):
        logs = np.log(rows.pivot(index="instance", columns="algorithm", values=value).astype(float))
        if algorithm in logs:
            require(len(logs.dropna()) >= 10, "ten instances stand behind each verdict on time")
            rival = logs.drop(columns=list(_OURS), errors="ignore").mean().idxmin()
            cases.append(case)
            log_ratios.append((logs[algorithm] - logs[rival]).to_numpy())
    return judge(log_ratios, noisy=True).set_index(pd.MultiIndex.from_tuples(cases, names=_CASE))


def _marked_ratio(row: pd.Series) -> str:
    ratio = number(row["ratio"])
    if row["verdict"] == "better":
        return f"**{ratio}**"
    if row["verdict"] == "worse":
        return ratio
    return f"≈{ratio}"


def _cell(verdicts: _Verdicts, graph: str, pattern: str, *, paths: bool) -> str:
    case = graph, pattern, paths
    if case not in verdicts.solve.index:
        return ""
    return f"{_marked_ratio(verdicts.solve.loc[case])} / {_marked_ratio(verdicts.total.loc[case])}"


def _ratios_by_graph(frame: pd.DataFrame, verdicts: _Verdicts) -> str:
    body = []
    for graph, n in frame.groupby("graph", sort=False)["n"].first().items():
        name = shown(graph, "graph")
        if "splib" not in graph:  # the name of an SPLIB graph has its size already
            name += f", {n:,} nodes"
        cells = [_cell(verdicts, graph, pattern, paths=paths) for pattern in _PATTERNS for paths in (False, True)]
        body.append([name, *cells])
    return table(["Graph", "8 pairs", "with paths", "A matching", "with paths"], body)


def _scores(verdicts: dict[str, _Verdicts]) -> str:
    body = []
    for algorithm, own in verdicts.items():
        row = [shown(algorithm)]
        for pattern in _PATTERNS:
            row.append(score(own.solve.xs(pattern, level="pattern")))
            row.append(score(own.total.xs(pattern, level="pattern")))
        body.append(row)
    return table(["Wins, ties, losses", "8 pairs", "with ordering", "A matching", "with ordering"], body)


def _check_conclusions(dlu1: _Verdicts, dlu2: _Verdicts) -> None:
    won = dlu2.solve[dlu2.solve["verdict"] == "better"].index.to_frame()
    require(won["pattern"].eq("matching") & ~won["paths"].astype(bool), "DLU2 wins only a matching without paths")
    require(dlu2.total["verdict"] != "better", "DLU2 never wins with its ordering")
    require(dlu1.solve["verdict"] == "worse", "DLU1 always loses")


def _by_size(dlu2: _Verdicts) -> Facts:
    def ratio(kind: str, n: int, pattern: str) -> float:
        case_without_paths = f"splib(kind={kind}, n={n})", pattern, False
        return float(dlu2.solve.loc[case_without_paths, "ratio"])

    yield "dense-matching", number(ratio("random-dense", 512, "matching"))
    yield "sparse-matching", number(ratio("random-sparse", _SMALLER_N, "matching"))
    growth = [ratio(kind, n, "random") / ratio(kind, _SMALLER_N, "random") for kind, n in _LARGER_N.items()]
    require(min(growth) > 1, "with few pairs DLU2 falls further behind on every larger graph")
    yield "growth", span(growth)
    yield "matching-small", number(ratio("grid-square", _SMALLER_N, "matching"))
    yield "matching-large", number(ratio("grid-square", 4096, "matching"))
