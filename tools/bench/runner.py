"""Targets for the runner's own cost, and for the soundness of its timing."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter
from typing import Any

import experiments
from tools.bench.lines import DRAWS, Line, at_most

_NO_OUTPUTS: dict[str, Any] = {"figures": [], "tables": []}
_BUSY_ON_AND_OFF = """
import random, time
while True:
    end = time.time() + random.uniform(0.02, 0.5)
    while time.time() < end:
        pass
    time.sleep(random.uniform(0.02, 0.5))
"""
_REPEATING_PLUGIN = """
import dlu

@dlu.register_algorithm(staged=True)
def repeated(graph, pairs, *, times: int, copy: int):
    plan = dlu.Plan(graph, pairs, algorithm="dijkstra")
    return lambda lengths: [plan.solve(lengths) for _ in range(times)][0].distances
"""


def overhead(folder: Path) -> Iterator[Line]:
    """The whole wall time per run, solves and the report included: an upper bound on what the runner adds."""

    def seconds(runs: int, seed: int) -> float:
        config = {"graphs": {"family": "grid", "rows": 3}, "algorithms": ["dlu2", "dijkstra"], "replicates": runs // 2}
        began = perf_counter()
        experiments.run(config | {"seed": seed}, folder / f"{runs}-runs-{seed}")
        return perf_counter() - began

    seconds(2, seed=0)  # It may have to compile.
    draws = [(seconds(200, seed), seconds(2000, seed)) for seed in DRAWS]
    yield at_most("ms of wall time per run", "2,000 tiny runs", [1000 * many / 2000 for _, many in draws], 15)
    yield at_most("the time of ten times the runs", "200 and 2,000", [many / few for few, many in draws], 12)


@contextmanager
def _busy(processes: int) -> Iterator[None]:
    """Disturb the machine with so many processes that are busy on and off."""
    started = [subprocess.Popen([sys.executable, "-c", _BUSY_ON_AND_OFF]) for _ in range(processes)]
    try:
        yield
    finally:
        for process in started:
            process.kill()
            process.wait()


def twins(folder: Path) -> Iterator[Line]:
    """The same work under two names: `od-raising` with strength 0 gives Markowitz's order."""
    config = {
        "graphs": {"family": "grid", "rows": [20, 22, 24, 26, 28, 30]},
        "replicates": 10,
        "algorithms": "dlu2",
        "orderings": ["markowitz", {"name": "od-raising", "strength": 0}],
    }
    for processes, wanted in ((0, 57), (3, 52)):
        with _busy(processes):
            frame = experiments.run(config | _NO_OUTPUTS, folder / f"twins-{processes}")
        seconds = frame.groupby("instance")["seconds"]
        apart = seconds.max() / seconds.min()
        close = int((apart <= 1.1).sum())
        instance = f"60 grids, {processes} busy processes"
        measured = f"{close}; at worst {apart.max():.2f} times"
        yield Line("the same work twice, within 10%", instance, f"{wanted} of 60", measured, close >= wanted)


def verdicts(folder: Path) -> Iterator[Line]:
    """Twenty studies of ten replicates, in which a method does 10 solves, 10 again, or 11."""
    (folder / "repeated.py").write_text(_REPEATING_PLUGIN)
    config = {
        "plugins": str(folder / "repeated.py"),
        "graphs": {"family": "grid", "rows": 12},
        "replicates": 200,
        "algorithms": [
            {"name": "repeated", "times": 10, "copy": 0},
            {"name": "repeated", "times": 10, "copy": 1},
            {"name": "repeated", "times": 11, "copy": 0},
        ],
    }
    frame = experiments.run(config | _NO_OUTPUTS, folder / "verdicts")
    caught = 0
    false_alarms = 0
    for _, study in frame.groupby((frame["replicate"] - 1) // 10):
        on_twin, on_slower = experiments.tables.versus(study, baseline={"times": 10, "copy": 0}).data["verdict"]
        if on_slower == "worse":
            caught += 1
        if on_twin in ("better", "worse"):
            false_alarms += 1
    instance = "20 studies of 10 replicates"
    yield Line("versus calls a tenth more work worse", instance, "18 of 20", str(caught), caught >= 18)
    yield Line(
        "versus calls the same work different", instance, "at most 1 of 20", str(false_alarms), false_alarms <= 1
    )


def set_ups(folder: Path) -> Iterator[Line]:
    """Set-up allocates a large matrix here, and the time of its first touch varies tenfold."""
    config = {
        "graphs": {"family": "grid", "rows": 64},
        "pairs": {"pattern": "random", "count": 8},
        "replicates": 8,
        "algorithms": ["dlu2", "dijkstra"],
        "orderings": "markowitz",
    }
    spreads = []
    for study in range(3):
        frame = experiments.run(config | _NO_OUTPUTS, folder / f"set-ups-{study}")
        seconds = frame["seconds_setup"][frame["algorithm"] == "dlu2"]
        spreads.append(seconds.max() / seconds.min())
    measured = ", ".join(f"{spread:.2f}" for spread in spreads)
    instance = "3 studies of 8 grids of 4,096 nodes"
    yield Line("the longest set-up of dlu2 over the shortest", instance, "under 2", measured, max(spreads) < 2)
