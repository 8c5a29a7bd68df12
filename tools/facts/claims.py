"""The claims of chapter 4, and the pay-off of re-solving."""

from typing import Any

from tools.facts.results import Facts, means, number, over, percent, require, runs, span

DLU1, DLU2, FLOYD = ({"algorithm": name} for name in ("dlu1", "dlu2", "floyd-warshall"))


def _count(part: str, algorithm: str, column: str = "comparisons", **where: Any) -> int:
    return int(runs("claims", part=part, algorithm=algorithm, **where)[column].item())


def facts() -> Facts:
    for part in (_complete, _structure, _storage, _re_solving):
        yield from part()


def _complete() -> Facts:
    whole, complete = 128 * 127 * 126, runs("claims", part="complete")
    phases = [_count("complete", "dlu1", f"comparisons_{x}") for x in ("g_lu", "acyclic_l", "acyclic_u", "reverse_lu")]
    require(complete["comparisons"] == whole, "every algebraic code takes n(n-1)(n-2)")
    require(phases == [whole // share for share in (3, 6, 6, 3)], "the phases split as the chapter says")
    yield "whole", f"{complete['comparisons'].iloc[0]:,}"
    share = {
        f"{name}-{pattern}": _count("placement", name, pattern=pattern) / whole
        for name in ("dlu1", "dlu2", "carre")
        for pattern in ("high", "random", "low", "matching")
    } | {f"{name}-raised": _count("raised", name) / whole for name in ("dlu1", "carre")}
    for name in ("dlu1-high", "dlu1-random", "dlu1-low", "dlu1-raised", "carre-random", "carre-raised"):
        yield name, percent(share[name])
    yield from ((name, percent(share[name])) for name in ("dlu2-random", "dlu2-matching"))
    require(share["dlu1-high"] < share["dlu1-random"] < 1, "DLU1 ends early on high pairs")
    require(share["dlu1-raised"] < share["carre-raised"], "DLU1 beats Carré on raised pairs")
    require(share["dlu1-random"] > share["carre-random"], "Carré beats DLU1 on scattered pairs")
    require(min(share["dlu1-matching"], share["carre-matching"]) > 0.995, "only DLU2 saves on a matching")
    added = {name: _count("paths", name, paths=True) / _count("paths", name, paths=False) for name in ("dlu1", "dlu2")}
    require(added["dlu2"] < added["dlu1"], "DLU2 traces paths more cheaply")
    yield from ((f"{name}-paths", percent(factor - 1)) for name, factor in added.items())
    ratios = over(runs("dlu1-vs-dlu2"), "comparisons", DLU2, DLU1)
    require(ratios <= 1, "DLU2 never does more than DLU1 in their own study")
    yield "duels", str(len(ratios))


def _structure() -> Facts:
    for method in (DLU1, DLU2):
        halved = over(
            runs("claims", part="undirected", **method), "comparisons", {"symmetric": True}, {"symmetric": False}
        )
        require(halved == 0.5, "one triangle halves the work on all pairs")
        name = method["algorithm"]
        require(_count("negative", name) == _count("complete", name), "negative lengths cost nothing")
        left = _count("acyclic", name, ordering="topological") / _count("acyclic", name, ordering="natural")
        yield f"{name}-acyclic", percent(left)
    only = [_count("acyclic", "dlu1", x, ordering="topological") for x in ("comparisons", "comparisons_acyclic_u")]
    require(only[0] == only[1], "only Acyclic_U is left of DLU1 on an acyclic graph")
    for base in ("complete", "grid"):
        sooner = over(runs("claims", part="cycle", base=base), "comparisons", DLU2, FLOYD)
        require(sooner < 1, "G_LU meets a negative cycle sooner than Floyd-Warshall")
        yield f"cycle-{base}", span(sooner, percent)


def _storage() -> Facts:
    stored, memory = runs("claims", part="storage"), "peak_memory_mb"
    halves = [
        ratio
        for name in ("dlu1", "dlu2")
        for ratio in over(stored[stored["algorithm"] == name], memory, {"symmetric": True}, {"symmetric": False})
    ]
    require(max(halves) < 0.55, "one triangle takes half the memory")
    yield "half-storage", span(halves, percent)
    few, many = over(runs("claims", part="storage", symmetric=False), memory, DLU2, DLU1)
    require(few < 1.15 < many, "DLU2 stores about as much as DLU1 on few pairs only")
    yield from (("storage-few", number(few)), ("storage-many", number(many)))


def _re_solving() -> Facts:
    sparse = runs("re-solving", algorithm="dlu-sparse")
    rounds = sparse[sparse["family"] == "dataset"].groupby(["q", "graph"])["break_even_round"]
    require(rounds.count() == 10, "the set-up always pays on roads")
    yield from ((f"pays-{q}", span(rounds.median()[q], "{:.0f}".format)) for q in (10, 100))
    require(sparse[sparse["family"] == "splib"]["break_even_round"].isna(), "it never pays on a sparse random graph")
    rival = {"algorithm": "dijkstra-bidirectional"}
    behind = means(over(runs("re-solving", family="splib"), "seconds_per_round", {"algorithm": "dlu-sparse"}, rival))
    yield "random-loss", span(behind)
