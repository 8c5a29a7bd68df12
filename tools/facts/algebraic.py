"""All pairs: DLU against Floyd-Warshall and Carré's algorithm."""

import pandas as pd

from experiments import tables
from tools.facts.results import Facts, Where, means, over, require, runs, score, shown, span, table

_ORDERED: Where = {"algorithm": "floyd-warshall", "ordered": True}
_UNORDERED: Where = {"algorithm": "floyd-warshall", "ordered": False}
_CARRE: Where = {"algorithm": "carre"}
_RIVALS = {"Floyd-Warshall": _ORDERED, "Carré": _CARRE, "Floyd-Warshall without the ordering": _UNORDERED}
_HEADINGS = {"comparisons": "Comparisons", "comparisons_finite": "Finite ones", "seconds": "Time"}


def facts() -> Facts:
    frame = runs("algebraic", part="splib")
    yield "algebraic", _scores(frame)
    for name, rival in (("beats-ordered", _ORDERED), ("beats-unordered", _UNORDERED)):
        wins = _verdicts(frame, "dlu1", rival, "seconds")["verdict"].eq("better").sum()
        yield name, str(wins)
    yield "ordering-alone", span(means(over(frame, "seconds", _UNORDERED, _ORDERED)))
    for algorithm in ("dlu1", "dlu2"):
        over_carre = means(over(frame, "seconds", {"algorithm": algorithm}, _CARRE))
        require(over_carre > 1, "Carré's algorithm is faster than either DLU on all pairs of every kind")


def _verdicts(frame: pd.DataFrame, algorithm: str, rival: Where, value: str) -> pd.DataFrame:
    return tables.versus(frame, rival, value=value, where={"algorithm": algorithm}).data


def _scores(frame: pd.DataFrame) -> str:
    body = []
    for rival_name, rival in _RIVALS.items():
        for algorithm in ("dlu1", "dlu2"):
            row = [f"{shown(algorithm)} against {rival_name}"]
            for value in _HEADINGS:
                verdicts = _verdicts(frame, algorithm, rival, value)
                row.append(f"{score(verdicts)} ({span(verdicts['ratio'])})")
            body.append(row)
    return table(["Wins, ties, losses (ratios)", *_HEADINGS.values()], body)
