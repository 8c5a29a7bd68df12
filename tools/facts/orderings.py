"""The work under each ordering, and how far to raise the pairs."""

import pandas as pd

from tools.facts.results import Facts, means, number, over, percent, require, runs, span

_GOOD = ["min-degree", "amd", "markowitz", "min-fill", "nested-dissection"]
_UNRAISED = {"strength": 0}

# Two strengths of `od-raising`.
_ON_TOP = 1
_SHORT_OF_TOP = 0.97


def facts() -> Facts:
    largest = runs("ordering-effects", part="growth", rows=1000)  # not under `numbers`, as PyMetis may be missing
    dissected = over(largest, "comparisons", {"ordering": "nested-dissection"}, {"ordering": "markowitz"})
    yield "million-dissection", span(dissected)
    yield "fill-agrees", _less_fill_is_less_work(runs("ordering-effects", part="families"))
    yield "fill-agrees-good", _less_fill_is_less_work(runs("ordering-effects", part="families", ordering=_GOOD))
    yield from _flows_on_roads()
    yield from _raising()


def _flows_on_roads() -> Facts:
    """Where `flow-dissection` saves, against METIS."""
    roads = runs("ordering-effects", part="roads")
    roads = roads.assign(sweeps=roads["comparisons_acyclic_l"] + roads["comparisons_acyclic_u"])

    def over_metis(column: str) -> pd.Series:
        return means(over(roads, column, {"ordering": "flow-dissection"}, {"ordering": "nested-dissection"}))

    yield "flow-sweeps", span(over_metis("sweeps"))
    yield "flow-g-lu", span(over_metis("comparisons_g_lu"))
    require(over_metis("comparisons_min_add") > 0.97, "Min_add gains nothing")
    require(over_metis("tree_height")["chicago-regional"] > 1, "on Chicago Regional its tree is taller")


def _less_fill_is_less_work(rows: pd.DataFrame) -> str:
    """How often, of two orders of one instance, that with fewer fill-ins also has fewer comparisons."""
    duels = rows.merge(rows, on="instance", suffixes=("", "_other"))
    duels = duels[duels["fill_ins"] < duels["fill_ins_other"]]
    agreeing = (duels["comparisons"] < duels["comparisons_other"]).mean()
    require(0.75 < agreeing < 1, "less fill-in means less work as a rule, and not always")
    return percent(agreeing)


def _by_strength(algorithm: str) -> pd.DataFrame:
    """Comparisons over those without raising: a row per graph and pairs, and a column per strength."""
    rows = runs("od-raising", algorithm=algorithm, part="sweep")
    columns = {
        strength: means(over(rows, "comparisons", {"strength": strength}, _UNRAISED))
        for strength in rows["strength"].unique()
    }
    return pd.DataFrame(columns)


def _raising() -> Facts:
    dlu1 = _by_strength("dlu1")
    dlu2 = _by_strength("dlu2")
    sparse = ~dlu1.index.get_level_values("graph").str.startswith("random")
    many = dlu1.index.get_level_values("pairs").str.contains("256")
    best = dlu1.idxmin(axis=1)
    require(best[~many] == _ON_TOP, "with up to 32 pairs DLU1 is best with its ends on top")
    require(best[many & sparse] == _SHORT_OF_TOP, "with 256 pairs on a sparse graph DLU1 should stop short")
    saving = 1 / dlu1[_ON_TOP]
    yield "raise-sparse", span(saving[sparse & ~many])
    yield "raise-dense", span(saving[~sparse & ~many])
    excess = dlu1[_ON_TOP] / dlu1[_SHORT_OF_TOP] - 1
    yield "raise-too-far", span(excess[many & sparse], percent)
    yield "raise-dlu2-gain", percent(1 - dlu2.min().min())
    yield "raise-dlu2-loss", number(dlu2[_ON_TOP].max())
    for algorithm, by_strength in (("dlu1", dlu1), ("dlu2", dlu2)):
        searched = means(over(runs("od-raising", algorithm=algorithm), "comparisons", {"part": "search"}, _UNRAISED))
        gains = 1 - (searched / by_strength.min(axis=1)).dropna()
        require(gains > 0, "the search beats every strength")
        yield f"search-{algorithm}", span(gains, percent)
