"""All pairs: DLU against Floyd-Warshall and Carré's algorithm."""

from experiments import tables
from tools.facts.results import Facts, Where, means, over, require, runs, span

_ORDERED: Where = {"algorithm": "floyd-warshall", "ordered": True}
_UNORDERED: Where = {"algorithm": "floyd-warshall", "ordered": False}


def facts() -> Facts:
    frame = runs("algebraic", part="splib")
    for name, rival in (("beats-ordered", _ORDERED), ("beats-unordered", _UNORDERED)):
        verdicts = tables.versus(frame, rival, where={"algorithm": "dlu1"}).data["verdict"]
        yield name, str(verdicts.eq("better").sum())
    yield "ordering-alone", span(means(over(frame, "seconds", _UNORDERED, _ORDERED)))
    for algorithm in ("dlu1", "dlu2"):
        over_carre = means(over(frame, "seconds", {"algorithm": algorithm}, {"algorithm": "carre"}))
        require(over_carre > 1, "Carré's algorithm is faster than either DLU on all pairs of every kind")
        finite = over(frame, "comparisons_finite", {"algorithm": algorithm}, _ORDERED)
        require(finite >= 1, "neither DLU makes fewer finite comparisons than Floyd-Warshall")
