"""Reading the committed results, and writing numbers."""

import json
import re
from collections.abc import Callable, Collection, Iterator
from functools import cache, partial
from statistics import median
from typing import Any

import numpy as np
import pandas as pd

import experiments
from experiments.report.numbers import significant
from tools import ROOT

Facts = Iterator[tuple[str, str]]  # the name of a mark in the manual, and the text that belongs there
Where = dict[str, Any]  # the value, or list of values, that a row must have in each column


class Refuted(Exception):
    """A sentence of the manual that has no number in it, and that the results do not bear out."""


def require(holds: Any, sentence: str) -> None:
    """`holds` is one truth value or many. It must have at least one, and all must be true."""
    if not np.size(holds) or not np.all(holds):
        raise Refuted(sentence)


@cache
def _study(name: str) -> pd.DataFrame:
    return experiments.load(ROOT / "results" / name)


def select(rows: pd.DataFrame, /, **where: Any) -> pd.DataFrame:
    for column, wanted in where.items():
        rows = rows[rows[column].isin(wanted if isinstance(wanted, list) else [wanted])]
    return rows


def runs(study: str, **where: Any) -> pd.DataFrame:
    return select(_study(study), **where)


def drawn(study: str, output: str, **where: Any) -> pd.DataFrame:
    """The numbers of a figure or table of the study's config, such as "tables/time"."""
    return select(pd.read_csv(ROOT / "results" / study / f"{output}.csv"), **where)


@cache
def _benchmark_lines() -> list[dict[str, Any]]:
    sections = json.loads((ROOT / "results" / "speed" / "targets.json").read_text("utf-8"))["sections"]
    return [line for section in sections.values() for line in section["lines"]]


def benchmarked(work: str, instance: str = "") -> list[list[float]]:
    """The draws of each line of the benchmark whose work and instance begin so."""
    lines = [line for line in _benchmark_lines() if re.match(work, line["work"])]
    values = [line["values"] for line in lines if line["instance"].startswith(instance)]
    require(bool(values), f"the benchmark measures {work!r}")
    return values


def benchmarked_medians(work: str, instance: str = "") -> list[float]:
    return [median(draws) for draws in benchmarked(work, instance)]


def over(rows: pd.DataFrame, value: str, ours: Where, theirs: Where) -> pd.Series:
    """Per instance, one method's value over another's. It is indexed by graph, pairs, paths and instance."""
    index = ["graph", "pairs", "paths", "instance"]
    above = select(rows, **ours).set_index(index)[value]
    below = select(rows, **theirs).set_index(index)[value]
    require(above.index.is_unique and below.index.is_unique, f"{ours} and {theirs} each name one method")
    return (above / below).dropna().astype(float)


def means(ratios: pd.Series) -> pd.Series:
    """The geometric mean of each case's instances."""
    return np.exp(np.log(ratios).groupby(["graph", "pairs"], sort=False).mean())


number = partial(significant, digits=2)


def percent(share: float) -> str:
    return f"{100 * share:.0f}%"


def span(values: Collection[float], form: Callable[[float], str] = number) -> str:
    """The least value "to" the greatest, or only one of them if they read the same."""
    low = form(min(values))
    high = form(max(values))
    return low if low == high else f"{low} to {high}"
