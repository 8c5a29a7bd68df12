"""The headlines, and the losses, of the `speed` study."""

from typing import Any

from tools.facts.results import Facts, means, number, over, runs, span

_SPARSE, _DENSE = {"algorithm": "dlu-sparse"}, {"algorithm": "dlu-dense", "threads": 1}


def _gain(part: Any, ours: dict[str, Any], theirs: Any, value: str = "seconds", **where: Any) -> str:
    """Of several rivals, the fastest on each instance."""
    rows, rivals = runs("speed", part=part, **where), [theirs] if isinstance(theirs, str) else theirs
    losses = [over(rows, value, ours, {"algorithm": rival}) for rival in rivals]
    return span([1 / max(each) for each in zip(*losses, strict=True)])


def facts() -> Facts:
    yield "re-solve-ms", span(1000 * runs("speed", part="scattered", **_SPARSE)["seconds"])
    yield "over-scipy", _gain("searches", _SPARSE, "scipy-dijkstra")
    yield "over-search", _gain("searches", _SPARSE, ["dijkstra", "dijkstra-bidirectional"])
    yield "over-cch", _gain("scattered", _SPARSE, "routingkit")
    yield "over-cch-paths", _gain("paths", _SPARSE, "routingkit")
    yield "over-table", _gain("table", _SPARSE, "routingkit")
    yield "over-aequilibrae", _gain("loads", _SPARSE, "aequilibrae")
    yield "over-floyd", _gain(["dense", "dense-tuned"], _DENSE, "scipy-floyd-warshall", pattern="all")
    yield "table-paths", _gain("table-paths", _SPARSE, "dijkstra")
    yield "two-threads", span(over(runs("speed", part="table-threads"), "seconds", {"threads": 1}, {"threads": 2}))
    set_up = over(runs("speed", part="table"), "seconds_setup", _SPARSE, {"algorithm": "routingkit"})
    yield "table-set-up", span(set_up)
    small = runs("real-networks", part="small", pattern="random", paths=False)
    yield "once-loss", span(means(over(small, "seconds_total", _SPARSE, {"algorithm": "dijkstra"})))
    totals = runs("speed", part="auto", status="ok").pivot(
        index=["graph", "q"], columns="algorithm", values="seconds_total"
    )
    behind = totals["auto"] / totals.drop(columns="auto").min(axis=1)
    yield "auto-instances", str(len(behind))
    yield "auto-worst", number(behind.max())
