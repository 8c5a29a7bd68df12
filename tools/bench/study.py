"""The targets that the runs of the `speed` study measure."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import experiments
from dlu.base.errors import InputError
from experiments.analysis.selection import select
from experiments.command.study import prepare
from tools.bench.lines import Line, Times, faster

Where = dict[str, Any]


class Race(NamedTuple):
    """A target that compares runs of the study on each graph that has them. Of several rivals the best counts."""

    work: str
    part: str
    ours: Where
    theirs: Where
    least: float  # the speed-up that is wanted
    our_column: str = "seconds"
    their_column: str = "seconds"


_SPARSE = {"algorithm": "dlu-sparse", "ordering": "auto"}
_MARKOWITZ = {"algorithm": "dlu-sparse", "ordering": "markowitz"}
_SEARCHES = {"algorithm": ["dijkstra", "dijkstra-bidirectional"]}
_ROUTINGKIT = {"algorithm": "routingkit"}
_SCIPY = {"algorithm": "scipy-dijkstra"}
_FLOYD = {"algorithm": "scipy-floyd-warshall"}

_RACES = [
    Race("re-solve 1,000 pairs, against routingkit-cch", "scattered", _SPARSE, _ROUTINGKIT, least=10),
    Race("the same with paths, against routingkit-cch", "paths", _SPARSE, _ROUTINGKIT, least=5),
    Race("re-solve 1,000 pairs, against SciPy Dijkstra", "searches", _SPARSE, _SCIPY, least=120),
    Race("re-solve 1,000 pairs, against our best search", "searches", _SPARSE, _SEARCHES, least=1),
    Race("1,000 pairs once, against SciPy Dijkstra", "searches", _SPARSE, _SCIPY, 8, "seconds_total", "seconds_total"),
    Race("markowitz ordering, against those SciPy searches", "searches", _MARKOWITZ, _SCIPY, 1, "seconds_ordering"),
    Race("re-solve the zone table, against pyroutingkit", "table", _SPARSE, _ROUTINGKIT, least=4),
    Race("printed dlu2, against SciPy Floyd-Warshall", "printed", {"algorithm": "dlu2"}, _FLOYD, least=1 / 3),
    Race("20 full trees, our heap against SciPy's", "trees", {"algorithm": "dijkstra"}, _SCIPY, least=1),
]


def speed_study(folder: Path) -> Iterator[Line]:
    """Run what the folder lacks of the study, and judge it."""
    frame = experiments.run("speed", folder)
    require_whole(frame, "speed")
    for race in _RACES:
        for graph, rows in select(frame, {"part": race.part}).groupby("graph", sort=False):
            draws = [_times(race, runs) for _, runs in rows.groupby("instance")]
            yield faster(race.work, str(graph), draws, least=race.least)


def require_whole(frame: pd.DataFrame, config: Any) -> None:
    """A run that is missing or has failed would leave a target to be judged on the rest."""
    planned = {run.id for run in prepare(config).runs}
    lacking = planned - set(frame["run_id"][frame["status"] == "ok"])
    if lacking:
        raise InputError(f"{len(lacking)} of the study's {len(planned)} runs are not ok, so no target is judged")


def _times(race: Race, runs: pd.DataFrame) -> Times:
    return Times(select(runs, race.ours)[race.our_column].item(), select(runs, race.theirs)[race.their_column].min())
