"""The worker's second task: time the runs of an instance together.

A machine's speed drifts over tenths of a second, so samples taken back to back agree with each other
and not with the next method's. Here every method has one sample per turn, in a shuffled order.
"""

import math
import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from dlu.base.arrays import Array
from dlu.solving.stages import Prepared
from experiments.config.plugins import load_plugins
from experiments.config.runs import Choice, Run
from experiments.runner import timing
from experiments.runner.instances import Builder, Built
from experiments.runner.measure import Row, failure, verify
from experiments.runner.timing import Sample
from experiments.runner.watch import Watch

BUDGET = 0.15
"""Seconds of turns after which a method that has its `repeats` samples leaves them."""

_BUDGET_IN_SOLVES = 150  # a solve of microseconds is mostly Python, and not worth the whole budget
MOST_TURNS = 61
_REWARMED_BELOW = 0.02  # seconds: the other methods' turns have emptied the caches of so short a solve
_WARM_FROM = 1.0  # seconds: a solve this long is not helped by the one before it
_PREPARATION_TURNS = 3
_PREPARED_ONCE_FROM = 0.2  # seconds
_BASELINE_TURNS = 3
_SEARCHES = ("dijkstra", "johnson")


@dataclass
class _Entrant:
    """A run in the turns. `alone` is its row from the first task; the baseline of break-even has none."""

    run: Run
    alone: Row | None
    least: int
    prepared: Prepared | None = None
    samples: dict[str, list[Sample]] = field(default_factory=lambda: {"solve": [], "ordering": [], "setup": []})
    spent: float = 0.0
    failed: Row | None = None

    def seconds(self, stage: str, phase: str = "") -> list[float]:
        return [max(each.get(phase, 0.0), 1e-9) for each in self.samples[stage]]


def take_turns(runs: list[Run], alone: list[Row], builder: Builder, watch: Watch, memory_mb: float) -> Row:
    """The timed part of each run's row, under `rows`."""
    load_plugins(runs[0].plugins)
    built = builder.build(runs[0].instance)
    rounds = sum(1 for _ in built.rounds())
    costs = runs[0].instance.costs
    entrants = [_Entrant(run, row, rounds if costs else run.repeats) for run, row in zip(runs, alone, strict=True)]
    if costs:
        wanting = {(run.paths, run.loads): run for run in runs if run.algorithm.name not in _SEARCHES}
        johnson = {"algorithm": Choice("algorithm", "johnson", {}, "", {}), "ordering": None, "timeout": None}
        entrants += [_Entrant(replace(run, **johnson), None, _BASELINE_TURNS) for run in wanting.values()]  # type: ignore[arg-type]
    turns = _Turns(entrants, built, watch)
    watch.arm(None, memory_mb)
    try:
        turns.solve(rounds)
        turns.prepare()
    finally:
        watch.disarm()
    return {"rows": _rows(entrants, rounds if costs else None)}


class _Turns:
    def __init__(self, entrants: list[_Entrant], built: Built, watch: Watch) -> None:
        self.entrants, self.built, self.watch = entrants, built, watch
        self.weights: Array = next(built.rounds())
        self._shuffler = random.Random(built.spec.id)

    def _shuffled(self, entrants: list[_Entrant]) -> list[_Entrant]:
        sound = [entrant for entrant in entrants if not entrant.failed]
        return self._shuffler.sample(sound, len(sound))

    @contextmanager
    def _turn(self, entrant: _Entrant) -> Iterator[None]:
        """What happens here is this run's doing, and its `timeout` bounds each call."""
        began = perf_counter()
        self.watch.restart_clock(entrant.run.timeout, self.entrants.index(entrant))
        try:
            yield
        except Exception as error:
            entrant.failed, entrant.prepared = failure(error, self.built, self.weights, self.watch), None
        entrant.spent += perf_counter() - began

    def solve(self, rounds: int) -> None:
        for entrant in self.entrants:
            with self._turn(entrant):
                entrant.prepared = self._set_up(entrant)()
            entrant.spent = 0.0
        playing, turn = self._shuffled(self.entrants), 0
        while playing:
            for round_, self.weights in enumerate(self.built.rounds()):  # noqa: B020
                for entrant in self._shuffled(playing):
                    with self._turn(entrant):
                        self._sample(entrant, round_ if turn < rounds > 1 else None)
                turn += 1
                playing = [entrant for entrant in playing if not entrant.failed and _stays(entrant, turn, rounds)]
            owed = [entrant for entrant in playing if turn < entrant.least]
            if turn >= MOST_TURNS or len(playing) < 2 or timing.is_steady([e.seconds("solve") for e in playing]):
                playing = owed
        for entrant in self.entrants:
            entrant.prepared = None

    def _sample(self, entrant: _Entrant, unchecked_round: int | None) -> None:
        assert entrant.prepared is not None
        solve = partial(self.built.solve, entrant.prepared, entrant.run, self.weights)
        samples, taken = entrant.samples["solve"], None
        if not samples or unchecked_round is not None or samples[-1][""] < _REWARMED_BELOW:
            loaded = self.watch.loaded
            solved, first = timing.once(solve)
            if first[""] >= (_REWARMED_BELOW if samples else _WARM_FROM) and loaded == self.watch.loaded:
                taken = first
            if unchecked_round is not None:
                began = perf_counter()
                verify(self.built, entrant.run, unchecked_round, self.weights, solved.result, self.watch)
                entrant.spent -= perf_counter() - began
            del solved
            if first[""] >= _REWARMED_BELOW:
                self.watch.restart_clock(entrant.run.timeout, self.entrants.index(entrant))
        samples.append(taken or timing.sample(solve))

    def _set_up(self, entrant: _Entrant) -> Callable[[], Prepared]:
        return partial(self.built.method(entrant.run).set_up, self.built.request, self.built.order(entrant.run))

    def prepare(self) -> None:
        """Ordering and set-up take their own turns, once the plans are gone."""
        for turn in range(_PREPARATION_TURNS):
            for entrant in self._shuffled([e for e in self.entrants if turn < e.run.repeats]):
                order = partial(self.built.method(entrant.run).order, self.built.request)
                for stage, call in (("ordering", order), ("setup", self._set_up(entrant))):
                    first = (entrant.alone or {"seconds_setup": 0.0}).get(f"seconds_{stage}")
                    if first is not None and first < _PREPARED_ONCE_FROM and not entrant.failed:
                        with self._turn(entrant):
                            entrant.samples[stage].append(timing.sample(call))


def _stays(entrant: _Entrant, turn: int, rounds: int) -> bool:
    """A run is timed on every round of lengths; otherwise its `timeout` also ends its sampling."""
    if entrant.alone is not None and turn % rounds:
        return True
    if entrant.spent + entrant.seconds("solve")[-1] > (entrant.run.timeout or math.inf):
        return False
    return turn < entrant.least or entrant.spent < min(BUDGET, _BUDGET_IN_SOLVES * entrant.seconds("solve")[-1])


def _rows(entrants: list[_Entrant], rounds: int | None) -> list[Row]:
    sound = [entrant for entrant in entrants if not entrant.failed]
    paces = timing.pace([entrant.seconds("solve") for entrant in sound]) if sound else np.empty(0)
    rows = [entrant.failed or _times(entrant, paces) for entrant in entrants]
    baselines = {
        (e.run.paths, e.run.loads): row
        for e, row in zip(entrants, rows, strict=True)
        if e.alone is None and not e.failed
    }
    for entrant, row in zip(entrants, rows, strict=True):
        if rounds and not entrant.failed:
            row |= {"rounds": rounds, "seconds_per_round": float(np.mean(row["turn_seconds"]))}
            if (
                entrant.run.algorithm.name not in _SEARCHES
                and (work := (entrant.run.paths, entrant.run.loads)) in baselines
            ):
                row |= _break_even(row, baselines[work])
    return [row for entrant, row in zip(entrants, rows, strict=True) if entrant.alone is not None]


def _times(entrant: _Entrant, paces: Array) -> Row:
    totals = entrant.seconds("solve")
    low, high = np.percentile(totals, [25, 75])
    row: dict[str, Any] = {"seconds_min": min(totals), "seconds_iqr": float(high - low), "samples": len(totals)}
    for phase in entrant.samples["solve"][0]:
        row[f"seconds_{phase}".rstrip("_")] = timing.typical(entrant.seconds("solve", phase), paces)
    for stage in ("ordering", "setup"):
        sampled = entrant.seconds(stage)
        row[f"seconds_{stage}"] = (
            float(np.median(sampled)) if sampled else (entrant.alone or {}).get(f"seconds_{stage}")
        )
    row["seconds_total"] = (row["seconds_ordering"] or 0.0) + row["seconds_setup"] + row["seconds"]
    return row | {"turn_seconds": [float(f"{each:.4g}") for each in totals]}


def _break_even(row: Row, baseline: Row) -> Row:
    """The first round by which this run has cost no more than repeated Dijkstra, if there is one."""
    saving = baseline["seconds"] - row["seconds_per_round"]
    outlay = row["seconds_total"] - row["seconds"] - baseline["seconds_setup"]
    paid_off = max(math.ceil(outlay / saving), 1) if saving > 0 else None
    return {"seconds_baseline": baseline["seconds"], "break_even_round": paid_off}
