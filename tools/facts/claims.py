"""The claims of chapter 4, and the pay-off of re-solving."""

import re
from typing import Any

from tools import ROOT
from tools.facts.results import Facts, number, over, percent, require, runs, span

_DLU1 = {"algorithm": "dlu1"}
_DLU2 = {"algorithm": "dlu2"}
_FLOYD = {"algorithm": "floyd-warshall"}
_PEAK = "peak_memory_mb"
_ONE_TRIANGLE = {"symmetric": True}
_BOTH_TRIANGLES = {"symmetric": False}

_WHOLE = 128 * 127 * 126  # n(n-1)(n-2): the comparisons for all pairs of the study's complete graph
_PHASE_COUNTS = {"g_lu": _WHOLE // 3, "acyclic_l": _WHOLE // 6, "acyclic_u": _WHOLE // 6, "reverse_lu": _WHOLE // 3}


def _count(part: str, algorithm: str, column: str = "comparisons", **where: Any) -> int:
    return int(runs("claims", part=part, algorithm=algorithm, **where)[column].item())


def facts() -> Facts:
    _all_pairs()
    _placement()
    _structure()
    yield from _tally()
    yield from _storage()
    yield from _dlu2_against_dlu1()
    yield from _negative_cycles()
    yield from _re_solving()


def _tally() -> Facts:
    """The verdicts that the findings give the chapter's claims."""
    findings = (ROOT / "docs" / "findings.md").read_text("utf-8")
    table = findings.partition("| Claim | Measured | Verdict |\n")[2].partition("\n\n")[0]
    _rule, *verdicts = re.findall(r"(?m)\| ([^|]+) \|$", table)
    require([verdict == "Holds." or verdict.startswith("In part") for verdict in verdicts], "each claim holds in part")
    yield "claims", str(len(verdicts))
    yield "claims-hold", str(verdicts.count("Holds."))


def _all_pairs() -> None:
    require(runs("claims", part="complete")["comparisons"] == _WHOLE, "every algebraic code takes n(n-1)(n-2)")
    for phase, expected in _PHASE_COUNTS.items():
        require(_count("complete", "dlu1", f"comparisons_{phase}") == expected, "the phases split as the chapter says")
    frame = runs("algebraic", part="splib")
    for dlu in (_DLU1, _DLU2):
        finite = over(frame, "comparisons_finite", dlu, _FLOYD | {"ordered": True})
        require(finite >= 1, "neither DLU makes fewer finite comparisons than Floyd-Warshall")


def _placement() -> None:
    """The share of the work for all pairs that is left, by where the pairs lie in the order."""
    share = {}
    for algorithm in ("dlu1", "carre"):
        for pattern in ("high", "random", "matching"):
            share[f"{algorithm}-{pattern}"] = _count("placement", algorithm, pattern=pattern) / _WHOLE
        share[f"{algorithm}-raised"] = _count("raised", algorithm) / _WHOLE
    require(share["dlu1-high"] < share["dlu1-random"] and share["dlu1-random"] < 1, "DLU1 ends early on high pairs")
    require(share["dlu1-raised"] < share["carre-raised"], "DLU1 beats Carré on raised pairs")
    require(share["dlu1-random"] > share["carre-random"], "Carré beats DLU1 on scattered pairs")
    require(min(share["dlu1-matching"], share["carre-matching"]) > 0.995, "only DLU2 saves on a matching")


def _dlu2_against_dlu1() -> Facts:
    counts = runs("dlu1-vs-dlu2").pivot(index=["graph", "pairs"], columns=["algorithm", "paths"], values="comparisons")
    added = counts.xs(True, level="paths", axis=1) - counts.xs(False, level="paths", axis=1)
    yield "paths-cases", str(len(added))
    yield "paths-add-less", str((added["dlu2"] < added["dlu1"]).sum())
    yield "paths-add-more", str((added["dlu2"] > added["dlu1"]).sum())
    ratios = over(runs("dlu1-vs-dlu2"), "comparisons", _DLU2, _DLU1)
    require(ratios <= 1, "DLU2 never does more than DLU1 in their own study")


def _structure() -> None:
    for algorithm in ("dlu1", "dlu2"):
        undirected = runs("claims", part="undirected", algorithm=algorithm)
        halved = over(undirected, "comparisons", _ONE_TRIANGLE, _BOTH_TRIANGLES)
        require(halved == 0.5, "one triangle halves the work on all pairs")
        require(_count("negative", algorithm) == _count("complete", algorithm), "negative lengths cost nothing")
    in_all = _count("acyclic", "dlu1", ordering="topological")
    in_acyclic_u = _count("acyclic", "dlu1", "comparisons_acyclic_u", ordering="topological")
    require(in_all == in_acyclic_u, "only Acyclic_U is left of DLU1 on an acyclic graph")


def _negative_cycles() -> Facts:
    for base in ("complete", "grid"):
        ratios = over(runs("claims", part="cycle", base=base), "comparisons_finite", _DLU2, _FLOYD)
        require(ratios < 1, "G_LU meets a negative cycle sooner than Floyd-Warshall")
        yield f"cycle-{base}", span(ratios, percent)


def _storage() -> Facts:
    """These are no `numbers` of the study, since it must also run where memory cannot be measured."""
    halves: list[float] = []
    for dlu in (_DLU1, _DLU2):
        halves.extend(over(runs("claims", part="storage", **dlu), _PEAK, _ONE_TRIANGLE, _BOTH_TRIANGLES))
    require(max(halves) < 0.6, "one triangle takes about half the memory")  # a peak moves by a huge page, 2 MiB
    yield "half-storage", span(halves, percent)
    on_few, on_many = over(runs("claims", part="storage", symmetric=False), _PEAK, _DLU2, _DLU1)
    require(on_few < 1.15 and on_many > 1.15, "DLU2 stores about as much as DLU1 on few pairs only")
    yield "storage-few", number(on_few)
    yield "storage-many", number(on_many)


def _re_solving() -> Facts:
    on_roads = runs("re-solving", algorithm="dlu-sparse", family="dataset")["break_even_round"]
    require(on_roads.notna(), "on the roads the set-up pays in every draw")
    on_random = runs("re-solving", algorithm="dlu-sparse", family="splib")["break_even_round"]
    yield "pays-random-draws", f"{on_random.count()} of {len(on_random)}"
