"""DLU against the fastest search on each case."""

from typing import Any

import numpy as np
import pandas as pd

from experiments.analysis.verdicts import judge
from tools.facts.results import Facts, means, number, over, require, runs, score, shown, span, table

_OURS = ("dlu1", "dlu2", "dlu-sparse")
_REQUESTS = [(pattern, paths) for pattern in ("random", "matching") for paths in (False, True)]
_CASE = ["graph", "pattern", "paths"]


def _verdicts(frame: pd.DataFrame, algorithm: str, value: str) -> pd.DataFrame:
    """A row per case. The rival is the search with the least geometric mean there."""
    cases, samples = [], []
    for case, rows in frame.groupby(_CASE, sort=False):
        logs = np.log(rows.pivot(index="instance", columns="algorithm", values=value).astype(float))
        if algorithm in logs:
            require(len(logs.dropna()) >= 10, "ten instances stand behind each verdict on time")
            rival = logs.drop(columns=list(_OURS), errors="ignore").mean().idxmin()
            cases.append(case)
            samples.append((logs[algorithm] - logs[rival]).to_numpy())
    return judge(samples, noisy=True).set_index(pd.MultiIndex.from_tuples(cases, names=_CASE))


def _cell(verdicts: pd.DataFrame, case: tuple[Any, ...]) -> str:
    row = verdicts.loc[case]
    return {"better": "**{}**", "worse": "{}"}.get(row["verdict"], "≈{}").format(number(row["ratio"]))


def facts() -> Facts:
    frame = pd.concat([runs("race", family="splib"), runs("real-networks", part=["small", "large"])])
    found = {(name, value): _verdicts(frame, name, value) for name in _OURS for value in ("seconds", "seconds_total")}
    solve, total = found["dlu2", "seconds"], found["dlu2", "seconds_total"]
    sizes = frame.groupby("graph", sort=False)["n"].first()
    body = [
        [shown(graph, "graph") + f", {n:,} nodes" * ("splib" not in str(graph))]
        + [
            f"{_cell(solve, case)} / {_cell(total, case)}" if (case := (graph, *request)) in solve.index else ""
            for request in _REQUESTS
        ]
        for graph, n in sizes.items()
    ]
    yield "race", table(["Graph", "8 pairs", "with paths", "A matching", "with paths"], body)
    scores = [
        [shown(name)]
        + [
            score(found[name, value].xs(pattern, level="pattern"))
            for pattern in ("random", "matching")
            for value in ("seconds", "seconds_total")
        ]
        for name in _OURS
    ]
    yield "scores", table(["Wins, ties, losses", "8 pairs", "with ordering", "A matching", "with ordering"], scores)
    yield from _conclusions(solve, total, found["dlu1", "seconds"])
    demand = runs("real-networks", part="demand")
    for name in ("dlu2", "dlu-sparse"):
        yield f"demand-{name}", span(means(over(demand, "seconds", {"algorithm": name}, {"algorithm": "two-queue"})))


def _conclusions(solve: pd.DataFrame, total: pd.DataFrame, first: pd.DataFrame) -> Facts:
    won = solve[solve["verdict"] == "better"].index.to_frame()
    require(won["pattern"].eq("matching") & ~won["paths"].astype(bool), "DLU2 wins only a matching without paths")
    require(total["verdict"] != "better", "DLU2 never wins with its ordering")
    require(first["verdict"] == "worse", "DLU1 always loses")

    def ratio(kind: str, n: int, pattern: str) -> float:
        return float(solve.loc[(f"splib(kind={kind}, n={n})", pattern, False), "ratio"])

    yield "dense-matching", number(ratio("random-dense", 512, "matching"))
    yield "sparse-matching", number(ratio("random-sparse", 1024, "matching"))
    larger = dict.fromkeys(("grid-square", "grid-long", "grid-hard", "acyclic-negative"), 8192) | {
        "random-sparse": 2048
    }
    growth = [ratio(kind, n, "random") / ratio(kind, 1024, "random") for kind, n in larger.items()]
    require(min(growth) > 1, "with few pairs DLU2 falls further behind on every larger graph")
    yield "growth", span(growth)
    yield "matching-small", number(ratio("grid-square", 1024, "matching"))
    yield "matching-large", number(ratio("grid-square", 4096, "matching"))
