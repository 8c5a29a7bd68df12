"""The worker's second task: time the runs of an instance together.

A machine's speed drifts over tenths of a second, so samples taken back to back agree with each other
and not with the next method's. Here every method has one sample per repetition, in a shuffled order.
"""

import math
import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from time import perf_counter

from dlu.base.arrays import Array
from dlu.solving.stages import Prepared, Solved
from experiments.config.runs import Run
from experiments.config.user_code.plugins import load_in_worker
from experiments.runner.instance.building import Builder, Built
from experiments.runner.worker import allocator, timing
from experiments.runner.worker.failures import failure_row, require_right_answer
from experiments.runner.worker.timed_runs import TimedRun, timed_rows, timed_runs_for
from experiments.runner.worker.timing import Sample
from experiments.runner.worker.watch import Watch
from experiments.store.columns import Row

# A run that has had its fewest repetitions leaves once it has spent either of these budgets.
_BUDGET_SECONDS = 0.15
_BUDGET_SOLVES = 150
_MOST_REPETITIONS = 61
_MOSTLY_PYTHON_SECONDS = 1e-4  # so short a call says little of the method, and is not worth further repetitions

_SHORT_SOLVE_SECONDS = 0.02  # a shorter solve is warmed up each time, as the other methods have emptied the caches
_LONG_SOLVE_SECONDS = 1.0  # a longer solve gains nothing from a warm-up, even in its first repetition

_PREPARATION_REPETITIONS = 3
_PREPARATION_BUDGET_SECONDS = 0.5  # an ordering or set-up is repeated no more once its samples add up to this
_LONG_ORDERING_SECONDS = 1.0  # a longer ordering keeps the time that it took alone
_LITTLE_NEW_MEMORY = 2**18  # bytes; touching them is no noticeable part of `_SHORT_SOLVE_SECONDS`


def time_together(
    runs: list[Run], rows_alone: list[Row], builder: Builder, watch: Watch, memory_mb: float
) -> list[Row]:
    """For each run, its columns of times or else its failure."""
    load_in_worker(runs[0].plugins)
    built = builder.build(runs[0].instance)
    timed_runs = timed_runs_for(runs, rows_alone, built.round_count)
    repetitions = _Repetitions(timed_runs, built, watch)
    watch.arm(timeout=None, memory_mb=memory_mb)
    try:
        repetitions.set_up()
        repetitions.time_solves()
        repetitions.free_plans()
        with allocator.keeping_freed_memory():
            repetitions.time_preparations()
    finally:
        watch.disarm()
    return timed_rows(timed_runs, built.round_count)


class _Repetitions:
    """The protocol for runs that are timed together. It leaves the samples, or a failure, in each."""

    def __init__(self, timed_runs: list[TimedRun], built: Built, watch: Watch) -> None:
        self._timed_runs = timed_runs
        self._built = built
        self._watch = watch
        self._weights: Array = next(built.rounds())  # of the present round
        self._shuffler = random.Random(built.instance.id)

    def set_up(self) -> None:
        """Make each run's plan. That is not charged to its budget."""
        for timed in self._timed_runs:
            with self._charged_to(timed):
                set_up = self._set_up_call(timed)
                timed.prepared = set_up()
            timed.excuse(timed.seconds_spent)

    def time_solves(self) -> None:
        """Do a repetition per round of lengths, and repeat the sequence of rounds until every run has left."""
        active = self._shuffled(self._timed_runs)
        done = 0
        while active:
            # The first round was checked when the runs were alone. If there are more, all are checked once.
            checking = done == 0 and self._built.round_count > 1
            for round_, weights in enumerate(self._built.rounds()):
                self._weights = weights
                for timed in self._shuffled(active):
                    with self._charged_to(timed):
                        timed.solves.append(self._sample(timed, round_to_check=round_ if checking else None))
                done += 1
                active = [timed for timed in active if self._stays(timed, done)]
            if _are_sampled_enough(active, done):
                active = [timed for timed in active if done < timed.fewest_repetitions]

    def free_plans(self) -> None:
        """Make room for the plans that are made while set-up is timed."""
        for timed in self._timed_runs:
            timed.prepared = None

    def time_preparations(self) -> None:
        """Give ordering and set-up repetitions of their own."""
        for repetition in range(_PREPARATION_REPETITIONS):
            active = [timed for timed in self._timed_runs if repetition < timed.run.repeats]
            for timed in self._shuffled(active):
                order = partial(self._built.method(timed.run).order, self._built.request)
                set_up = self._set_up_call(timed)
                self._time_stage(timed, "ordering", order)
                self._time_stage(timed, "setup", set_up)

    def _shuffled(self, timed_runs: list[TimedRun]) -> list[TimedRun]:
        """Those that have not failed, in a random order."""
        sound = [timed for timed in timed_runs if not timed.failure]
        return self._shuffler.sample(sound, len(sound))

    @contextmanager
    def _charged_to(self, timed: TimedRun) -> Iterator[None]:
        """Charge time and errors to this run."""
        began = perf_counter()
        self._restart_clock(timed)
        try:
            yield
        except Exception as error:
            timed.failure = failure_row(error, self._watch, self._built, self._weights)
            timed.prepared = None
        timed.seconds_spent += perf_counter() - began

    def _restart_clock(self, timed: TimedRun) -> None:
        self._watch.restart_clock(timed.run.timeout, position=timed.position)

    def _set_up_call(self, timed: TimedRun) -> Callable[[], Prepared]:
        method = self._built.method(timed.run)
        return partial(method.set_up, self._built.request, self._built.order(timed.run))

    def _sample(self, timed: TimedRun, round_to_check: int | None) -> Sample:
        """Time a solve under the present lengths, after a warm-up if one is needed."""
        assert timed.prepared is not None
        solve = partial(self._built.solve, timed.prepared, timed.run, self._weights)
        is_warm = bool(timed.solves) and timed.solves[-1].elapsed >= _SHORT_SOLVE_SECONDS
        if is_warm and round_to_check is None:
            return timing.sample(solve)
        return self._warm_up(timed, solve, round_to_check) or timing.sample(solve)

    def _warm_up(self, timed: TimedRun, solve: Callable[[], Solved], round_to_check: int | None) -> Sample | None:
        """Solve once, and check the answer if asked. Returns the time if it can serve as the sample."""
        code_before = self._watch.code_loaded
        solved, time = timing.once(solve)
        long_enough = _SHORT_SOLVE_SECONDS if timed.solves else _LONG_SOLVE_SECONDS
        serves_as_sample = time.elapsed >= long_enough and self._watch.code_loaded == code_before
        if round_to_check is not None:
            began = perf_counter()
            require_right_answer(self._built, timed.run, round_to_check, self._weights, solved.result, self._watch)
            timed.excuse(perf_counter() - began)
        del solved
        if time.elapsed >= _SHORT_SOLVE_SECONDS:
            self._restart_clock(timed)  # the timeout bounds each solve, not the two together
        return time if serves_as_sample else None

    def _stays(self, timed: TimedRun, done: int) -> bool:
        """Whether a run is in the next repetition, after so many are `done`."""
        if timed.failure:
            return False
        within_sequence = done % self._built.round_count != 0
        if within_sequence and not timed.is_baseline:
            return True  # a run is timed equally often on every round
        last_solve = timed.solve_seconds()[-1]
        if timed.seconds_spent + timed.solves[-1].elapsed > (timed.run.timeout or math.inf):
            return False
        budget = 0.0 if last_solve < _MOSTLY_PYTHON_SECONDS else min(_BUDGET_SECONDS, _BUDGET_SOLVES * last_solve)
        return done < timed.fewest_repetitions or timed.seconds_spent < budget

    def _time_stage(self, timed: TimedRun, stage: str, call: Callable[[], object]) -> None:
        """Time an ordering or a set-up after a warm-up. If that is long and touched no new memory, it will do."""
        if not _needs_sample(timed, stage):
            return
        with self._charged_to(timed):
            resident_before = self._watch.resident_bytes()
            time = timing.time_of(call)
            grew = self._watch.resident_bytes() - resident_before > _LITTLE_NEW_MEMORY
            if time.elapsed >= _SHORT_SOLVE_SECONDS:
                self._restart_clock(timed)
            is_warm = time.elapsed >= _SHORT_SOLVE_SECONDS and not grew
            timed.preparations[stage].append(time if is_warm else timing.sample(call))


def _needs_sample(timed: TimedRun, stage: str) -> bool:
    seconds_alone = timed.seconds_alone(stage)
    if timed.failure or seconds_alone is None:
        return False
    if stage == "ordering" and seconds_alone >= _LONG_ORDERING_SECONDS:
        return False
    samples = timed.preparations[stage]
    if samples and samples[-1].elapsed < _MOSTLY_PYTHON_SECONDS:
        return False
    return sum(sample.elapsed for sample in samples) < _PREPARATION_BUDGET_SECONDS


def _are_sampled_enough(active: list[TimedRun], done: int) -> bool:
    """Whether comparing these runs needs no more repetitions."""
    if done >= _MOST_REPETITIONS or len(active) < 2:
        return True
    return timing.is_steady([timed.solve_seconds() for timed in active])
