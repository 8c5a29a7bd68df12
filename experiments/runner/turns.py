"""The worker's second task: time the runs of an instance together.

A machine's speed drifts over tenths of a second, so samples taken back to back agree with each other
and not with the next method's. Here every method has one sample per turn, in a shuffled order.
"""

import math
import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from time import perf_counter

from dlu.base.arrays import Array
from dlu.solving.stages import Prepared, Solved
from experiments.config.plugins import load_in_worker
from experiments.config.runs import Run
from experiments.runner import allocator, timing
from experiments.runner.entrants import Entrant, entrants_for, timed_rows
from experiments.runner.failures import failure_row, require_right_answer
from experiments.runner.instances import Builder, Built
from experiments.runner.timing import Sample
from experiments.runner.watch import Watch
from experiments.store.columns import Row

# A method that has had its fewest turns leaves once it has spent either of these budgets.
_BUDGET_SECONDS = 0.15
_BUDGET_SOLVES = 150
_MOST_TURNS = 61
_MOSTLY_PYTHON_SECONDS = 1e-4  # so short a call says little of the method, and is not worth further turns

_SHORT_SOLVE_SECONDS = 0.02  # a shorter solve is warmed up in every turn, as the other methods have emptied the caches
_LONG_SOLVE_SECONDS = 1.0  # a longer solve gains nothing from a warm-up, even in its first turn

_PREPARATION_TURNS = 3
_PREPARATION_BUDGET_SECONDS = 0.5  # an ordering or set-up takes no further turn once its samples add up to this
_LONG_ORDERING_SECONDS = 1.0  # a longer ordering keeps the time that it took alone
_LITTLE_NEW_MEMORY = 2**18  # bytes; touching them is no noticeable part of `_SHORT_SOLVE_SECONDS`


def take_turns(runs: list[Run], rows_alone: list[Row], builder: Builder, watch: Watch, memory_mb: float) -> list[Row]:
    """For each run, its columns of times or else its failure."""
    load_in_worker(runs[0].plugins)
    built = builder.build(runs[0].instance)
    entrants = entrants_for(runs, rows_alone, built.round_count)
    turns = _Turns(entrants, built, watch)
    watch.arm(timeout=None, memory_mb=memory_mb)
    try:
        turns.set_up()
        turns.time_solves()
        turns.free_plans()
        with allocator.keeping_freed_memory():
            turns.time_preparations()
    finally:
        watch.disarm()
    return timed_rows(entrants, built.round_count)


class _Turns:
    """The protocol of one heat. It leaves the samples, or a failure, in each entrant."""

    def __init__(self, entrants: list[Entrant], built: Built, watch: Watch) -> None:
        self._entrants = entrants
        self._built = built
        self._watch = watch
        self._weights: Array = next(built.rounds())  # of the present round
        self._shuffler = random.Random(built.instance.id)

    def set_up(self) -> None:
        """Make each entrant's plan. That is not charged to its budget."""
        for entrant in self._entrants:
            with self._turn_of(entrant):
                set_up = self._set_up_call(entrant)
                entrant.prepared = set_up()
            entrant.excuse(entrant.seconds_spent)

    def time_solves(self) -> None:
        """Take a turn per round of lengths, and repeat the sequence of rounds until every entrant has left."""
        playing = self._shuffled(self._entrants)
        turns_taken = 0
        while playing:
            # The first round was checked when the runs were alone. If there are more, all are checked once.
            checking = turns_taken == 0 and self._built.round_count > 1
            for round_, weights in enumerate(self._built.rounds()):
                self._weights = weights
                for entrant in self._shuffled(playing):
                    with self._turn_of(entrant):
                        entrant.solves.append(self._sample(entrant, round_to_check=round_ if checking else None))
                turns_taken += 1
                playing = [entrant for entrant in playing if self._stays(entrant, turns_taken)]
            if _are_sampled_enough(playing, turns_taken):
                playing = [entrant for entrant in playing if turns_taken < entrant.fewest_turns]

    def free_plans(self) -> None:
        """Make room for the plans that are made while set-up is timed."""
        for entrant in self._entrants:
            entrant.prepared = None

    def time_preparations(self) -> None:
        """Give ordering and set-up turns of their own."""
        for turn in range(_PREPARATION_TURNS):
            playing = [entrant for entrant in self._entrants if turn < entrant.run.repeats]
            for entrant in self._shuffled(playing):
                order = partial(self._built.method(entrant.run).order, self._built.request)
                set_up = self._set_up_call(entrant)
                self._time_stage(entrant, "ordering", order)
                self._time_stage(entrant, "setup", set_up)

    def _shuffled(self, entrants: list[Entrant]) -> list[Entrant]:
        """Those that have not failed, in a random order."""
        sound = [entrant for entrant in entrants if not entrant.failure]
        return self._shuffler.sample(sound, len(sound))

    @contextmanager
    def _turn_of(self, entrant: Entrant) -> Iterator[None]:
        """Charge time and errors to this run."""
        began = perf_counter()
        self._restart_clock(entrant)
        try:
            yield
        except Exception as error:
            entrant.failure = failure_row(error, self._watch, self._built, self._weights)
            entrant.prepared = None
        entrant.seconds_spent += perf_counter() - began

    def _restart_clock(self, entrant: Entrant) -> None:
        self._watch.restart_clock(entrant.run.timeout, culprit=entrant.position)

    def _set_up_call(self, entrant: Entrant) -> Callable[[], Prepared]:
        method = self._built.method(entrant.run)
        return partial(method.set_up, self._built.request, self._built.order(entrant.run))

    def _sample(self, entrant: Entrant, round_to_check: int | None) -> Sample:
        """Time a solve under the present lengths, after a warm-up if one is needed."""
        assert entrant.prepared is not None
        solve = partial(self._built.solve, entrant.prepared, entrant.run, self._weights)
        is_warm = bool(entrant.solves) and entrant.solves[-1].elapsed >= _SHORT_SOLVE_SECONDS
        if is_warm and round_to_check is None:
            return timing.sample(solve)
        return self._warm_up(entrant, solve, round_to_check) or timing.sample(solve)

    def _warm_up(self, entrant: Entrant, solve: Callable[[], Solved], round_to_check: int | None) -> Sample | None:
        """Solve once, and check the answer if asked. Returns the time if it can serve as this turn's sample."""
        code_before = self._watch.code_loaded
        solved, time = timing.once(solve)
        long_enough = _SHORT_SOLVE_SECONDS if entrant.solves else _LONG_SOLVE_SECONDS
        serves_as_sample = time.elapsed >= long_enough and self._watch.code_loaded == code_before
        if round_to_check is not None:
            began = perf_counter()
            require_right_answer(self._built, entrant.run, round_to_check, self._weights, solved.result, self._watch)
            entrant.excuse(perf_counter() - began)
        del solved
        if time.elapsed >= _SHORT_SOLVE_SECONDS:
            self._restart_clock(entrant)  # the timeout bounds each solve, not the two together
        return time if serves_as_sample else None

    def _stays(self, entrant: Entrant, turns_taken: int) -> bool:
        """Whether an entrant takes the next turn."""
        if entrant.failure:
            return False
        within_sequence = turns_taken % self._built.round_count != 0
        if within_sequence and not entrant.is_baseline:
            return True  # a run is timed equally often on every round
        last_solve = entrant.solve_seconds()[-1]
        if entrant.seconds_spent + entrant.solves[-1].elapsed > (entrant.run.timeout or math.inf):
            return False
        budget = 0.0 if last_solve < _MOSTLY_PYTHON_SECONDS else min(_BUDGET_SECONDS, _BUDGET_SOLVES * last_solve)
        return turns_taken < entrant.fewest_turns or entrant.seconds_spent < budget

    def _time_stage(self, entrant: Entrant, stage: str, call: Callable[[], object]) -> None:
        """Time an ordering or a set-up after a warm-up. If that is long and touched no new memory, it will do."""
        if not _needs_sample(entrant, stage):
            return
        with self._turn_of(entrant):
            resident_before = self._watch.resident_bytes()
            time = timing.time_of(call)
            grew = self._watch.resident_bytes() - resident_before > _LITTLE_NEW_MEMORY
            if time.elapsed >= _SHORT_SOLVE_SECONDS:
                self._restart_clock(entrant)
            is_warm = time.elapsed >= _SHORT_SOLVE_SECONDS and not grew
            entrant.preparations[stage].append(time if is_warm else timing.sample(call))


def _needs_sample(entrant: Entrant, stage: str) -> bool:
    seconds_alone = entrant.seconds_alone(stage)
    if entrant.failure or seconds_alone is None:
        return False
    if stage == "ordering" and seconds_alone >= _LONG_ORDERING_SECONDS:
        return False
    samples = entrant.preparations[stage]
    if samples and samples[-1].elapsed < _MOSTLY_PYTHON_SECONDS:
        return False
    return sum(sample.elapsed for sample in samples) < _PREPARATION_BUDGET_SECONDS


def _are_sampled_enough(playing: list[Entrant], turns_taken: int) -> bool:
    """Whether comparing these entrants needs no more turns."""
    if turns_taken >= _MOST_TURNS or len(playing) < 2:
        return True
    return timing.is_steady([entrant.solve_seconds() for entrant in playing])
