"""DLU2 against the best search: where it wins, and by what it wins."""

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
_CELL = ["graph", "pairs_per_node", "panel"]  # a map's panel says whether it has paths
_HANDFUL = 0.005  # the race's fewest pairs per node
_SMALL_ROADS = ["anaheim", "chicago-sketch"]
_LARGE_ROADS = ["hessen", "berlin-center"]
_ROAD_LIKE = [*_SMALL_ROADS, *_LARGE_ROADS, "geometric(n=1024)"]


def facts() -> Facts:
    table, _note = (ROOT / "results/race/tables/crossover.md").read_text("utf-8").split("\n\n")
    yield "crossover", f"\n\n{table}\n\n"
    _answer()
    _other_algorithms()
    yield from _wins()
    yield from _ratios_on_roads()
    yield from _cost_of_a_comparison()
    yield from _first_touch()


def _times(rows: pd.DataFrame, seconds: pd.Series) -> pd.DataFrame:
    """Geometric means: a row per case, and a column per algorithm under its best ordering there."""
    logs = rows.assign(log=np.log(seconds.astype(float)))
    by_method = logs.groupby([*_CASE, "algorithm", "ordering"], dropna=False)["log"].mean()
    return np.exp(by_method.groupby([*_CASE, "algorithm"]).min().unstack())


def _best_search(times: pd.DataFrame) -> pd.Series:
    return times.drop(columns=_NO_SEARCHES).min(axis=1)


def _answer() -> None:
    cells = drawn("race", "figures/dlu2")
    won = cells["verdict"] == "better"
    graph, per_node, paths = (cells[column] for column in _CELL)
    is_plain_grid = graph.str.contains(r"grid-(?:square|long)|grid\(")
    require(won[~paths & graph.isin(_ROAD_LIKE) & (per_node >= 0.15)], "without paths DLU2 wins on roads")
    require(won[~paths & is_plain_grid & (per_node >= 0.15)], "without paths DLU2 wins on plain grids")
    require(won[graph.str.contains("complete") & (per_node >= 1)], "DLU2 wins on complete graphs from n pairs")
    require(won[paths & graph.isin(_SMALL_ROADS) & (per_node >= 1)], "with paths DLU2 wins on the small roads")
    require(select(cells, panel=True, graph=_LARGE_ROADS)["verdict"] == "worse", "with paths it loses on large roads")
    require(~won[paths & graph.str.contains("grid-|random-(?:sparse|potential)")], "it has no win there with paths")
    require(~won[graph.str.contains("acyclic|grid-hard,|random-(?:sparse|potential), n=1024")], "nor any on those")
    require(graph[won & (per_node == _HANDFUL)].tolist() == ["berlin-center"], "it has one win with the fewest pairs")
    require(drawn("race", "tables/solve")["instances"] >= 6, "six instances stand behind each verdict")
    of_handful = select(cells, pairs_per_node=_HANDFUL, panel=False).set_index("graph")["ratio"]
    for name, smallest, largest in _SIZES:
        is_further_behind = of_handful[name.format(largest)] > of_handful[name.format(smallest)]
        require(is_further_behind, "with a handful of pairs DLU2 is further behind on the larger graph")


def _other_algorithms() -> None:
    block = drawn("race", "figures/block", graph=_ROAD_LIKE)
    require(select(block, panel=False)["verdict"] == "better", "without paths each algorithm wins a block on roads")
    require(select(block, panel=True, algorithm="DLU2")["ratio"] > 1, "with paths DLU2 does not")
    scattered = drawn("race", "figures/scattered", graph=_LARGE_ROADS, panel=True, algorithm="Carré")
    require(scattered["verdict"] == "better", "Carré's algorithm wins with paths on the large roads")
    sparse = drawn("race", "tables/solve", method="Sparse DLU")
    is_many = sparse["group"].str.contains(r"count=(?:15|100|800)%")
    is_suited = sparse["group"].str.contains(
        r"anaheim|chicago|hessen|berlin|geometric|grid\(|grid-(?:square|long), n=\d{4}"
    )
    require(sparse["verdict"][is_many & is_suited] == "better", "dlu-sparse wins from 0.15 pairs per node")


def _wins() -> Facts:
    """How many cells of the map DLU2 wins, and in how many of those it makes more comparisons."""
    times = drawn("race", "figures/dlu2").set_index(_CELL)
    totals = drawn("race", "figures/dlu2-total").set_index(_CELL)
    counts = drawn("race", "figures/dlu2-comparisons").set_index(_CELL)
    won = times["verdict"] == "better"
    yield "map-cells", str(len(times))
    yield "map-wins", str(won.sum())
    yield "map-wins-total", str((totals["verdict"] == "better").sum())
    yield "map-wins-counts", str((counts["verdict"] == "better").sum())
    yield "wins-with-more", str((won & (counts["verdict"] == "worse")).sum())
    graphs_won = won.groupby(["panel", "graph"]).any().groupby("panel").sum()
    yield "map-graphs", str(times.index.get_level_values("graph").nunique())
    yield "graphs-won", str(graphs_won[False])
    yield "graphs-won-paths", str(graphs_won[True])


def _ratios_on_roads() -> Facts:
    """With paths, at 500 pairs. That is interpolated between the race's cases, on logarithmic axes."""
    frame = runs("race", pattern="random", paths=True)
    times = _times(frame, frame["seconds"])
    pairs = frame.groupby(_CASE)["q"].first()
    for road in (*_SMALL_ROADS, *_LARGE_ROADS):
        ascending = pairs[[road]].sort_values()
        for algorithm in ("dlu2", "dlu-sparse"):
            ratios = (times[algorithm] / _best_search(times))[ascending.index]
            at_500 = np.exp(np.interp(np.log(500), np.log(ascending.astype(float)), np.log(ratios)))
            yield f"{road}-{algorithm}", number(at_500)
    added = runs("race", algorithm="dlu2", graph=_LARGE_ROADS, pattern="random")
    min_add = added.groupby(_CASE)["comparisons_min_add"].mean().unstack("paths")
    yield "min-add-paths", span(min_add[True] / min_add[False])


def _cost_of_a_comparison() -> Facts:
    """The median nanoseconds of solve per comparison, over the cells that DLU2 wins."""
    cells = drawn("race", "figures/dlu2", verdict="better")
    frame = runs("race", pattern="random")
    frame = frame.assign(
        panel=frame["paths"],
        method=frame["algorithm"] + (", " + frame["ordering"]).fillna(""),
        nanoseconds=1e9 * frame["seconds"] / frame["comparisons"],
    )
    costs = frame.groupby([*_CELL, "method"])["nanoseconds"].median().reset_index()
    for name, side in (("dlu2", "member"), ("search", "rival")):
        ran = cells[_CELL].assign(method=cells[side].str.replace(r" \(.*\)", "", regex=True))
        found = ran.merge(costs)["nanoseconds"]
        require(len(found) == len(cells), "each cell has its two methods")
        yield f"cost-{name}", number(found.median())


def _first_touch() -> Facts:
    """In how many cases DLU2 is ahead with its set-up, without and with the first touch of new memory."""
    frame = runs("race")
    for name, first_touch in (("warm", 0), ("cold", frame["seconds_first_touch"])):
        times = _times(frame, frame["seconds_total"] + first_touch)
        yield f"ahead-{name}", str((times["dlu2"] < _best_search(times)).sum())
