"""The work under each ordering, and how far to raise the pairs."""

import pandas as pd

from tools.facts.results import Facts, means, number, over, percent, require, runs, shown, span, table

_BASE = {"ordering": "markowitz"}


def facts() -> Facts:
    yield from _rules()
    yield from _raising()


def _precise(ratio: float) -> str:
    return f"{ratio:.2f}" if ratio < 10 else number(ratio)


def _rules() -> Facts:
    body = []
    for name in runs("ordering-effects", part="small")["ordering"].unique():
        if name != "optimal":
            cells = [
                over(runs("ordering-effects", **where), "comparisons", {"ordering": name}, theirs)
                for where, theirs in (
                    ({"part": "families"}, _BASE),
                    ({"part": "growth", "rows": 1000}, _BASE),
                    ({"part": "small", "directed": False}, {"ordering": "optimal"}),
                    ({"part": "small", "directed": True}, {"ordering": "optimal"}),
                )
            ]
            body.append([shown(name), *(span(means(cell), _precise) if len(cell) else "" for cell in cells)])
    head = ["Ordering", "Six networks", "Million-node grid", "18 nodes, undirected", "18 nodes, directed"]
    yield "orderings", table(head, body)
    rows = runs("ordering-effects", part="families")[["instance", "fill_ins", "comparisons"]]
    duels = rows.merge(rows, on="instance").query("fill_ins_x < fill_ins_y")
    agreeing = (duels["comparisons_x"] < duels["comparisons_y"]).mean()
    require(0.75 < agreeing < 1, "less fill-in means less work as a rule, and not always")
    yield "fill-agrees", percent(agreeing)


def _raised(algorithm: str) -> pd.DataFrame:
    """Comparisons over those without raising: a row per graph and pairs, and a column per strength."""
    rows = runs("od-raising", algorithm=algorithm, part="sweep")
    strengths = rows["strength"].unique()
    return pd.DataFrame({s: means(over(rows, "comparisons", {"strength": s}, {"strength": 0})) for s in strengths})


def _raising() -> Facts:
    first, second = _raised("dlu1"), _raised("dlu2")
    sparse = ~first.index.get_level_values("graph").str.startswith("random")
    many = first.index.get_level_values("pairs").str.contains("256")
    require(first[~many].idxmin(axis=1) == 1, "with up to 32 pairs DLU1 is best with its ends on top")
    require(first[many & sparse].idxmin(axis=1) == 0.97, "with 256 pairs on a sparse graph DLU1 should stop short")
    yield "raise-sparse", span(1 / first[1][sparse & ~many])
    yield "raise-dense", span(1 / first[1][~sparse & ~many])
    yield "raise-too-far", span((first[1] / first[0.97])[many & sparse] - 1, percent)
    yield "raise-dlu2-gain", percent(1 - second.min().min())
    yield "raise-dlu2-loss", number(second[1].max())
    for name, sweep in (("dlu1", first), ("dlu2", second)):
        searched = means(over(runs("od-raising", algorithm=name), "comparisons", {"part": "search"}, {"strength": 0}))
        gains = 1 - (searched / sweep.min(axis=1)).dropna()
        require(gains > 0, "the search beats every strength")
        yield f"search-{name}", span(gains, percent)
