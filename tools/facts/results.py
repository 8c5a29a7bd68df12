"""Reading the committed results, and writing numbers."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import experiments
from experiments.analysis.naming import Naming
from experiments.analysis.selection import names, select

ROOT = Path(__file__).parents[2]
Facts = Iterator[tuple[str, str]]


class Refuted(Exception):
    """A sentence of the manual that has no number in it, and that the results do not bear out."""


def require(holds: Any, sentence: str) -> None:
    if not np.size(holds) or not np.all(holds):
        raise Refuted(sentence)


@cache
def _study(name: str) -> pd.DataFrame:
    return experiments.load(ROOT / "results" / name)


def runs(study: str, **where: Any) -> pd.DataFrame:
    return select(_study(study), where)


def over(rows: pd.DataFrame, value: str, ours: dict[str, Any], theirs: dict[str, Any]) -> pd.Series:
    """Per instance, one method's value over another's. It is indexed by graph, pairs, paths and instance."""
    above, below = (
        select(rows, each).set_index(["graph", "pairs", "paths", "instance"])[value] for each in (ours, theirs)
    )
    require(above.index.is_unique and below.index.is_unique, f"{ours} and {theirs} each name one method")
    return (above / below).dropna().astype(float)


def means(ratios: pd.Series) -> pd.Series:
    """The geometric mean of each case's instances."""
    return np.exp(np.log(ratios).groupby(["graph", "pairs"], sort=False).mean())


def number(value: float) -> str:
    """Two significant digits."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.{max(0, 1 - int(np.floor(np.log10(rounded))))}f}" if rounded else "0"


def percent(share: float) -> str:
    return f"{100 * share:.0f}%"


def span(values: Iterable[float], form: Any = number) -> str:
    return " to ".join(dict.fromkeys(map(form, (min(values), max(values)))))


def shown(name: Any, column: str = "algorithm") -> str:
    """The display name of an algorithm, an ordering or a graph."""
    row = pd.DataFrame({column: [name]})
    return str(Naming(row).show(names(row, column).item()))


def table(head: Sequence[str], body: Iterable[Sequence[str]]) -> str:
    lines = [head, ["---", *["---:"] * (len(head) - 1)], *body]
    return "\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines) + "\n"


def score(verdicts: pd.DataFrame) -> str:
    """Wins, ties and losses. What is undecided counts as a tie."""
    won, lost = (int(verdicts["verdict"].eq(word).sum()) for word in ("better", "worse"))
    return f"{won}, {len(verdicts) - won - lost}, {lost}"
