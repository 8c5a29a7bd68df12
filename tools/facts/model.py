"""A solve's time as a sum of counts times rates: fitted to the race, and judged on graphs that it has not seen."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from experiments.tables.markdown import markdown_table
from tools.facts.results import Facts, drawn, number, percent, runs, select

Terms = dict[str, Callable[[pd.DataFrame], pd.Series]]

_CASE = ["graph", "pattern", "paths", "q"]
_CACHED_NODES = 2000  # a larger matrix is far beyond the processor's caches
_REWEIGHTINGS = 4

# Searches that work alike share their rates, so that a graph can be left out without losing them.
_KINDS_OF_SEARCH = {
    "`dijkstra`": ["dijkstra"],
    "`dijkstra-bidirectional`": ["dijkstra-bidirectional"],
    "`dijkstra-dial`, `-double-bucket`, `-radix`": ["dijkstra-dial", "dijkstra-double-bucket", "dijkstra-radix"],
    "`two-queue`, `pape`, `acyclic-scan`": ["two-queue", "pape", "acyclic-scan"],
    "`threshold`, `gor1`": ["threshold", "gor1"],
}
_KINDS_OF_DLU2 = {False: "Without paths", True: "With paths"}


def _sweeps(rows: pd.DataFrame) -> pd.Series:
    return rows["comparisons_acyclic_l"] + rows["comparisons_acyclic_u"]


def _factor(rows: pd.DataFrame) -> pd.Series:
    return rows["m"] + rows["fill_ins"]


def _ends(rows: pd.DataFrame) -> pd.Series:
    """The distinct sources plus the distinct targets; for random pairs, their expected number."""
    n, q = rows["n"], rows["q"]
    ends = 2 * n * (1 - np.exp(-q / n))
    return ends.mask(rows["pattern"] == "matching", 2 * n).mask(rows["pattern"] == "block", 2 * np.sqrt(q))


_TERMS_OF_DLU2: Terms = {
    "solve": lambda rows: pd.Series(1.0, rows.index),
    "arc or fill-in": _factor,
    "comparison of G_LU": lambda rows: rows["comparisons_g_lu"],
    "comparison of a sweep": _sweeps,
    "list that a sweep reads": lambda rows: _sweeps(rows) * 2 * rows["n"] / _factor(rows),
    "comparison of Min_add": lambda rows: rows["comparisons_min_add"],
    f"and extra for that, if n > {_CACHED_NODES:,}": lambda rows: (
        rows["comparisons_min_add"] * (rows["n"] > _CACHED_NODES)
    ),
    "pair": lambda rows: rows["q"],
    "end x n": lambda rows: _ends(rows) * rows["n"],
    "end x tree height": lambda rows: _ends(rows) * rows["tree_height"],
}
_TERMS_OF_SEARCH: Terms = {
    "Solve": lambda rows: pd.Series(1.0, rows.index),
    "Arc": lambda rows: rows["m"],
    "Comparison": lambda rows: rows["comparisons"],
    "Scan": lambda rows: rows["scans"],
    "Scan x log₂(1 + m/n)": lambda rows: rows["scans"] * np.log2(1 + rows["m"] / rows["n"]),
    "Pair": lambda rows: rows["q"],
    "Path": lambda rows: rows["q"] * rows["paths"],
}


def facts() -> Facts:
    race = observations("race")
    rates = fit(race)
    yield from _tables_of_rates(rates)
    left_out = pd.concat(predict(fit(race.drop(own.index)), own) for _, own in race.groupby("graph"))
    wins = select(drawn("race", "figures/dlu2"), verdict="better")
    yield from _scores("race", race, left_out, won=set(zip(wins["graph"], wins["panel"], strict=True)))
    check = observations("race-check")
    yield from _scores("check", check, predict(rates, check))


@cache
def observations(study: str) -> pd.DataFrame:
    """A row per case and method, DLU2 or a search, with the means over its instances."""
    kinds = {algorithm: kind for kind, algorithms in _KINDS_OF_SEARCH.items() for algorithm in algorithms}
    rows = runs(study, algorithm=["dlu2", *kinds], status="ok", pattern=["random", "block", "matching"])
    rows = rows.astype({"paths": bool, "q": int})
    rows["kind"] = rows["algorithm"].map(kinds).fillna(rows["paths"].map(_KINDS_OF_DLU2))
    values = rows.filter(regex="^(n|m|seconds|comparisons.*|fill_ins|scans|tree_height)$").astype(float)
    return (
        values.groupby([rows[key] for key in (*_CASE, "kind", "algorithm", "ordering")], dropna=False)
        .mean()
        .reset_index()
    )


def fit(seen: pd.DataFrame) -> dict[str, pd.Series]:
    """Per kind of method, the seconds per unit of each term."""
    return {str(kind): _rates(_terms(rows), rows["seconds"]) for kind, rows in seen.groupby("kind")}


def predict(rates: dict[str, pd.Series], unseen: pd.DataFrame) -> pd.Series:
    return pd.concat(_terms(rows) @ rates[str(kind)] for kind, rows in unseen.groupby("kind"))


def ratios(rows: pd.DataFrame, seconds: pd.Series) -> pd.Series:
    """Per case, DLU2 under its best ordering over the best search."""
    is_dlu2 = (rows["algorithm"] == "dlu2").rename("is_dlu2")
    least = rows.assign(value=seconds).groupby([*_CASE, is_dlu2])["value"].min().unstack()
    return least[True] / least[False]


def _terms(rows: pd.DataFrame) -> pd.DataFrame:
    terms = _TERMS_OF_DLU2 if rows["algorithm"].iloc[0] == "dlu2" else _TERMS_OF_SEARCH
    return pd.DataFrame({name: term(rows) for name, term in terms.items()})


def _rates(terms: pd.DataFrame, seconds: pd.Series) -> pd.Series:
    """The rates >= 0 with the least relative errors. Reweighting makes half the time count as much as twice."""
    shares = terms.div(seconds, axis=0).to_numpy(float)
    scale = shares.max(axis=0).clip(min=1e-30)
    weights = np.ones(len(shares))
    for _ in range(_REWEIGHTINGS):
        scaled_rates, _ = nnls(weights[:, None] * shares / scale, weights)
        weights = 1 / np.sqrt((shares / scale @ scaled_rates).clip(min=0.05))
    return pd.Series(scaled_rates / scale, terms.columns)


def _tables_of_rates(rates: dict[str, pd.Series]) -> Facts:
    nanoseconds = {kind: (1e9 * own).map(number) for kind, own in rates.items()}
    of_dlu2 = [[term, *(nanoseconds[kind][term] for kind in _KINDS_OF_DLU2.values())] for term in _TERMS_OF_DLU2]
    of_searches = [[kind, *nanoseconds[kind]] for kind in _KINDS_OF_SEARCH]
    tables = {
        "rates-dlu2": markdown_table(["DLU2's nanoseconds per", *_KINDS_OF_DLU2.values()], of_dlu2, left_aligned=1),
        "rates-searches": markdown_table(
            ["A search's nanoseconds per", *_TERMS_OF_SEARCH], of_searches, left_aligned=1
        ),
    }
    for name, table in tables.items():
        yield name, f"\n\n{table}\n"


def _scores(name: str, rows: pd.DataFrame, predicted: pd.Series, won: set[tuple[str, bool]] | None = None) -> Facts:
    """With `won`, a crossover is scored only on those graphs, with or without paths."""
    measured = ratios(rows, rows["seconds"])
    modelled = ratios(rows, predicted)
    is_right = (measured < 1) == (modelled < 1)
    is_near = measured.between(0.5, 2)
    yield f"{name}-graphs", str(rows["graph"].nunique())
    yield f"{name}-cells", str(len(is_right))
    yield f"{name}-winner", percent(is_right.mean())
    yield f"{name}-winner-near", percent(is_right[is_near].mean())
    yield f"{name}-error", number(np.exp(np.log(modelled / measured).abs().median()))
    levels, modelled_levels = _crossovers(measured), _crossovers(modelled)
    yield f"{name}-phantoms", str(len(modelled_levels.index.difference(levels.index)))
    if won is not None:
        levels = levels[levels.index.isin(won)]
    is_close = (modelled_levels.reindex(levels.index) / levels).between(0.5, 2)
    yield f"{name}-crossovers", f"{is_close.sum()} of {len(is_close)}"


def _crossovers(by_case: pd.Series) -> pd.Series:
    """Per graph, with paths and without, the number of random pairs at which the ratio first falls to 1."""
    levels = {}
    for key, curve in by_case.xs("random", level="pattern").groupby(["graph", "paths"]):
        log_pairs = np.log(curve.index.get_level_values("q").to_numpy())
        log_ratios = np.log(curve.to_numpy())
        if log_ratios.min() <= 0:
            first = np.argmax(log_ratios <= 0)
            around = [first, max(first - 1, 0)]  # in ascending order of their ratios
            levels[key] = np.exp(np.interp(0, log_ratios[around], log_pairs[around]))
    return pd.Series(levels)
