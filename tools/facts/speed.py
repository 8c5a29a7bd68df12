"""The headlines, and the losses, of the `speed` study."""

import pandas as pd

from tools.bench.solvers import auto_against_best
from tools.facts.results import Facts, Where, means, number, over, runs, span

_SPARSE = {"algorithm": "dlu-sparse"}
_DENSE = {"algorithm": "dlu-dense", "threads": 1}


def _part(name: str) -> pd.DataFrame:
    return runs("speed", part=name)


def _speed_up(rows: pd.DataFrame, ours: Where, *rivals: str) -> str:
    """The span of our speed-ups, each over the rival that is fastest on that instance."""
    ratios_by_rival = [over(rows, "seconds", ours, {"algorithm": rival}) for rival in rivals]
    return span([1 / max(ratios) for ratios in zip(*ratios_by_rival, strict=True)])


def facts() -> Facts:
    yield from _headlines()
    yield from _losses()


def _headlines() -> Facts:
    yield "re-solve-ms", span(1000 * runs("speed", part="scattered", **_SPARSE)["seconds"])
    yield "over-scipy", _speed_up(_part("searches"), _SPARSE, "scipy-dijkstra")
    yield "over-search", _speed_up(_part("searches"), _SPARSE, "dijkstra", "dijkstra-bidirectional")
    yield "over-cch", _speed_up(_part("scattered"), _SPARSE, "routingkit")
    yield "over-cch-paths", _speed_up(_part("paths"), _SPARSE, "routingkit")
    yield "over-table", _speed_up(_part("table"), _SPARSE, "routingkit")
    yield "over-aequilibrae", _speed_up(_part("loads"), _SPARSE, "aequilibrae")
    all_pairs = runs("speed", part=["dense", "dense-tuned"], pattern="all")
    yield "over-floyd", _speed_up(all_pairs, _DENSE, "scipy-floyd-warshall")


def _losses() -> Facts:
    yield "table-paths", _speed_up(_part("table-paths"), _SPARSE, "dijkstra")
    yield "two-threads", span(over(_part("table-threads"), "seconds", {"threads": 1}, {"threads": 2}))
    yield "table-set-up", span(over(_part("table"), "seconds_setup", _SPARSE, {"algorithm": "routingkit"}))
    small = runs("real-networks", part="small", pattern="random", paths=False)
    yield "once-loss", span(means(over(small, "seconds_total", _SPARSE, {"algorithm": "dijkstra"})))
    behind = auto_against_best(runs("speed"))["ratio"]
    yield "auto-instances", str(len(behind))
    yield "auto-worst", number(behind.max())
