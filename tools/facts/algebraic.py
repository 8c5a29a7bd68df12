"""All pairs: DLU against Floyd-Warshall and Carré's algorithm."""

from typing import Any

from experiments import tables
from tools.facts.results import Facts, means, over, require, runs, score, shown, span, table

_RIVALS: dict[str, dict[str, Any]] = {
    "Floyd-Warshall": {"algorithm": "floyd-warshall", "ordered": True},
    "Carré": {"algorithm": "carre"},
    "Floyd-Warshall without the ordering": {"algorithm": "floyd-warshall", "ordered": False},
}
_VALUES = {"comparisons": "Comparisons", "comparisons_finite": "Finite ones", "seconds": "Time"}


def facts() -> Facts:
    frame, body, wins = runs("algebraic", part="splib"), [], {}
    for rival, baseline in _RIVALS.items():
        for name in ("dlu1", "dlu2"):
            found = [tables.versus(frame, baseline, value=value, where={"algorithm": name}).data for value in _VALUES]
            body.append([f"{shown(name)} against {rival}", *(f"{score(x)} ({span(x['ratio'])})" for x in found)])
            wins[name, rival] = str(found[-1]["verdict"].eq("better").sum())
    yield "algebraic", table(["Wins, ties, losses (ratios)", *_VALUES.values()], body)
    yield "beats-ordered", wins["dlu1", "Floyd-Warshall"]
    yield "beats-unordered", wins["dlu1", "Floyd-Warshall without the ordering"]
    alone = means(over(frame, "seconds", _RIVALS["Floyd-Warshall without the ordering"], _RIVALS["Floyd-Warshall"]))
    yield "ordering-alone", span(alone)
    for name in ("dlu1", "dlu2"):
        slower = means(over(frame, "seconds", {"algorithm": name}, _RIVALS["Carré"]))
        require(slower > 1, "Carré's algorithm is faster than either DLU on all pairs of every kind")
