"""The claims of chapter 4, and the pay-off of re-solving."""

from typing import Any

from tools.facts.results import Facts, means, number, over, percent, require, runs, select, span

_DLU1 = {"algorithm": "dlu1"}
_DLU2 = {"algorithm": "dlu2"}
_FLOYD = {"algorithm": "floyd-warshall"}
_ONE_TRIANGLE = {"symmetric": True}
_BOTH_TRIANGLES = {"symmetric": False}

_WHOLE = 128 * 127 * 126  # n(n-1)(n-2): the comparisons for all pairs of the study's complete graph
_PHASE_COUNTS = {"g_lu": _WHOLE // 3, "acyclic_l": _WHOLE // 6, "acyclic_u": _WHOLE // 6, "reverse_lu": _WHOLE // 3}


def _count(part: str, algorithm: str, column: str = "comparisons", **where: Any) -> int:
    return int(runs("claims", part=part, algorithm=algorithm, **where)[column].item())


def facts() -> Facts:
    yield from _all_pairs()
    yield from _placement()
    yield from _dlu2_against_dlu1()
    yield from _structure()
    yield from _negative_cycles()
    yield from _storage()
    yield from _re_solving()


def _all_pairs() -> Facts:
    require(runs("claims", part="complete")["comparisons"] == _WHOLE, "every algebraic code takes n(n-1)(n-2)")
    for phase, expected in _PHASE_COUNTS.items():
        require(_count("complete", "dlu1", f"comparisons_{phase}") == expected, "the phases split as the chapter says")
    yield "whole", f"{_WHOLE:,}"


def _placement() -> Facts:
    """The share of the work for all pairs that is left, by where the pairs lie in the order."""
    share = {}
    for algorithm in ("dlu1", "dlu2", "carre"):
        for pattern in ("high", "random", "low", "matching"):
            share[f"{algorithm}-{pattern}"] = _count("placement", algorithm, pattern=pattern) / _WHOLE
    for algorithm in ("dlu1", "carre"):
        share[f"{algorithm}-raised"] = _count("raised", algorithm) / _WHOLE
    quoted = {
        "dlu1": ("high", "random", "low", "raised"),
        "carre": ("random", "raised"),
        "dlu2": ("random", "matching"),
    }
    for algorithm, placements in quoted.items():
        for placement in placements:
            name = f"{algorithm}-{placement}"
            yield name, percent(share[name])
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
    yield "duels", str(len(ratios))


def _structure() -> Facts:
    for algorithm in ("dlu1", "dlu2"):
        undirected = runs("claims", part="undirected", algorithm=algorithm)
        halved = over(undirected, "comparisons", _ONE_TRIANGLE, _BOTH_TRIANGLES)
        require(halved == 0.5, "one triangle halves the work on all pairs")
        require(_count("negative", algorithm) == _count("complete", algorithm), "negative lengths cost nothing")
        left = _count("acyclic", algorithm, ordering="topological") / _count("acyclic", algorithm, ordering="natural")
        yield f"{algorithm}-acyclic", percent(left)
    in_all = _count("acyclic", "dlu1", ordering="topological")
    in_acyclic_u = _count("acyclic", "dlu1", "comparisons_acyclic_u", ordering="topological")
    require(in_all == in_acyclic_u, "only Acyclic_U is left of DLU1 on an acyclic graph")


def _negative_cycles() -> Facts:
    for base in ("complete", "grid"):
        ratios = over(runs("claims", part="cycle", base=base), "comparisons_finite", _DLU2, _FLOYD)
        require(ratios < 1, "G_LU meets a negative cycle sooner than Floyd-Warshall")
        yield f"cycle-{base}", span(ratios, percent)


def _storage() -> Facts:
    halves: list[float] = []
    for algorithm in ("dlu1", "dlu2"):
        rows = runs("claims", part="storage", algorithm=algorithm)
        halves.extend(over(rows, "peak_memory_mb", _ONE_TRIANGLE, _BOTH_TRIANGLES))
    require(max(halves) < 0.6, "one triangle takes about half the memory")  # a peak moves by a huge page, 2 MiB
    yield "half-storage", span(halves, percent)
    on_few, on_many = over(runs("claims", part="storage", symmetric=False), "peak_memory_mb", _DLU2, _DLU1)
    require(on_few < 1.15 and on_many > 1.15, "DLU2 stores about as much as DLU1 on few pairs only")
    yield "storage-few", number(on_few)
    yield "storage-many", number(on_many)


def _re_solving() -> Facts:
    on_roads = runs("re-solving", algorithm="dlu-sparse", family="dataset")
    for_many = select(on_roads, q=100)["break_even_round"]
    require(for_many.notna(), "with 100 pairs the set-up pays on every draw")
    yield "pays-100", span(for_many, str)
    for_few = select(on_roads, q=10).set_index("graph")["break_even_round"]
    require(for_few["berlin-center"].notna(), "with 10 pairs it pays on every draw on Berlin Center")
    yield "pays-10", span(for_few["berlin-center"], str)
    yield "pays-10-draws", f"{for_few['chicago-sketch'].count()} of {len(for_few['chicago-sketch'])}"
    on_random = runs("re-solving", algorithm="dlu-sparse", family="splib")
    require(on_random["break_even_round"].isna(), "it never pays on a sparse random graph")
    rival = {"algorithm": "dijkstra-bidirectional"}
    behind = means(over(runs("re-solving", family="splib"), "seconds_per_round", {"algorithm": "dlu-sparse"}, rival))
    yield "random-loss", span(behind)
