"""The worker's second task: time the runs of an instance together.

A machine's speed drifts over tenths of a second, so samples taken back to back agree with each other and not with the
next method's. Here the methods take turns. In a repetition each replays the instance's rounds once, in order.

No solver may gain from having seen the lengths that it is timed under. So a plugin, which may keep state, is set up
afresh for each replay, and a lone round is warmed up under unrelated lengths.
"""

import math
import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from time import perf_counter

from dlu.base.arrays import Array
from dlu.solving.stages import Prepared
from experiments.config.runs import Run
from experiments.config.user_code.plugins import load_in_worker
from experiments.runner.instance.building import Builder, Built
from experiments.runner.worker import allocator, timing
from experiments.runner.worker.failures import failure_row, require_right_answer
from experiments.runner.worker.timed_runs import TimedRun, timed_rows, timed_runs_for
from experiments.runner.worker.timing import Sample
from experiments.runner.worker.watch import Watch
from experiments.store.columns import Row
from generators.costs.varied import unrelated_lengths

# A run that has had its fewest repetitions leaves once it has spent either of these budgets.
_BUDGET_SECONDS = 0.15
_BUDGET_SOLVES = 150
_MOST_REPETITIONS = 61
_MOSTLY_PYTHON_SECONDS = 1e-4  # so short a call says little of the method, and is not worth further repetitions
_LONG_REPLAYS_SECONDS = 2.0  # Once a run's replays add up to this, each of their rounds counts towards `repeats`.

_SHORT_SECONDS = 0.02  # Shorter work is slowed noticeably by the caches that the other methods have emptied.
_LONGEST_WARM_UP_SECONDS = 1.0
_AFTER_WARM_UP = "after a warm-up under other lengths, "

_PREPARATION_REPETITIONS = 3
_PREPARATION_BUDGET_SECONDS = 0.5  # an ordering or set-up is repeated no more once its samples add up to this
_LONG_ORDERING_SECONDS = 1.0  # a longer ordering keeps the time that it took alone
_LITTLE_NEW_MEMORY = 2**18  # bytes; touching them is no noticeable part of `_SHORT_SECONDS`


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
    return timed_rows(timed_runs)


class _Repetitions:
    """The protocol for runs that are timed together. It leaves the samples, or a failure, in each."""

    def __init__(self, timed_runs: list[TimedRun], built: Built, watch: Watch) -> None:
        self._timed_runs = timed_runs
        self._built = built
        self._watch = watch
        self._shuffler = random.Random(built.instance.id)
        self._unrelated = unrelated_lengths(built.request.graph, built.instance.seed)
        self._clock_restarted = 0.0

    def set_up(self) -> None:
        """Make the plan of each built-in solver, which keeps no answer in it. That is not charged to its budget."""
        for timed in self._timed_runs:
            if not timed.is_plugin:
                with self._charged_to(timed):
                    timed.prepared = self._set_up_call(timed)()
                timed.excuse(timed.seconds_spent)

    def time_solves(self) -> None:
        """Do one repetition after another, until every run has left."""
        active = self._timed_runs
        while active:
            self._repeat(active)
            active = [timed for timed in active if _stays(timed)]
            if _are_sampled_enough(active):
                active = [timed for timed in active if _lacks_repetitions(timed)]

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

    def _repeat(self, active: list[TimedRun]) -> None:
        """One replay of each run. The next turn goes to one of those that are furthest behind."""
        self._watch.restart_clock(timeout=None)  # drawing lengths is no run's work
        unrelated = next(self._unrelated) if self._built.round_count == 1 else None
        replays = {timed.position: self._replay(timed, unrelated) for timed in active}
        for timed in active:
            timed.replays.append([])
        while waiting := self._shuffled([timed for timed in active if len(timed.replays[-1]) < len(timed.rounds)]):
            timed = min(waiting, key=lambda timed: timed.next_round)
            with self._charged_to(timed):
                self._take_turn(timed, replays[timed.position])

    def _take_turn(self, timed: TimedRun, replay: Iterator[Sample]) -> None:
        """Time rounds until the cold start hardly counts. The length varies, so that it falls on different rounds."""
        seconds_left = _SHORT_SECONDS * self._shuffler.uniform(1, 2)
        for sample in replay:
            timed.replays[-1].append(sample)
            seconds_left -= sample.elapsed
            if seconds_left <= 0:
                return

    def _replay(self, timed: TimedRun, unrelated: Array | None) -> Iterator[Sample]:
        """The sample of each round in order, after a warm-up. A lone round comes with `unrelated` lengths for that."""
        rounds = self._rounds_of(timed)
        is_first = len(timed.replays) == 1
        self._renew_plan(timed)
        if unrelated is not None:
            self._warm_up_under(timed, unrelated)
        elif is_first or _elapsed(timed.replays[-2]) < _SHORT_SECONDS:
            self._warm_up_by_replay(timed)
            self._renew_plan(timed)
        # Alone, a plugin answered every round in order. How it answers after other lengths is still unchecked.
        check = is_first and unrelated is not None and timed.is_plugin
        for weights in rounds:
            yield self._solve(timed, weights, check)

    def _rounds_of(self, timed: TimedRun) -> Iterator[Array]:
        return islice(self._built.rounds(), 0, None, timed.rounds.step)

    def _renew_plan(self, timed: TimedRun) -> None:
        """Set a plugin up afresh."""
        if timed.is_plugin:
            timed.prepared = None
            timed.prepared = self._set_up_call(timed)()

    def _warm_up_under(self, timed: TimedRun, unrelated: Array) -> None:
        """These lengths are no part of the instance, so a solver may refuse them, and ours may take its time.

        After a short warm-up, our timed solve has no timeout either. The same solve kept to it when the run was alone.
        """
        self._restart_clock(timed, limited=timed.is_plugin)
        with suppress(Exception):
            assert timed.prepared is not None
            self._built.solve(timed.prepared, timed.run, unrelated)

    def _warm_up_by_replay(self, timed: TimedRun) -> None:
        """Replay the rounds off the clock. A long sequence is left after its second round at the earliest."""
        seconds = 0.0
        for round_, weights in enumerate(self._rounds_of(timed)):
            seconds += self._solve(timed, weights).elapsed
            if round_ > 0 and seconds > _LONGEST_WARM_UP_SECONDS:
                return

    def _solve(self, timed: TimedRun, weights: Array, check: bool = False) -> Sample:
        """Time a solve. A plugin may compile in the first one after each set-up, which is not charged."""
        assert timed.prepared is not None
        if perf_counter() - self._clock_restarted > _SHORT_SECONDS:  # the timeout bounds each solve, not their sum
            self._restart_clock(timed)
        compiling_before = self._watch.seconds_compiling
        solved, sample = timing.once(partial(self._built.solve, timed.prepared, timed.run, weights))
        if solved.own_seconds is None:
            sample = sample.without(self._watch.seconds_compiling - compiling_before)
        if check:
            began = perf_counter()
            require_right_answer(self._built, timed.run, 0, weights, solved.result, self._watch, _AFTER_WARM_UP)
            timed.excuse(perf_counter() - began)
        return sample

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
            timed.failure = failure_row(error)
            timed.prepared = None
        timed.seconds_spent += perf_counter() - began

    def _restart_clock(self, timed: TimedRun, limited: bool = True) -> None:
        """This wakes the supervisor, which slows what follows. So short solves in a row share one restart."""
        self._watch.restart_clock(timed.run.timeout if limited else None, position=timed.position)
        self._clock_restarted = perf_counter()

    def _set_up_call(self, timed: TimedRun) -> Callable[[], Prepared]:
        method = self._built.method(timed.run)
        return partial(method.set_up, self._built.request, self._built.order(timed.run))

    def _time_stage(self, timed: TimedRun, stage: str, call: Callable[[], object]) -> None:
        """Time an ordering or a set-up after a warm-up. If that is long and touched no new memory, it will do."""
        if not _needs_sample(timed, stage):
            return
        with self._charged_to(timed):
            resident_before = self._watch.resident_bytes()
            time = timing.time_of(call)
            grew = self._watch.resident_bytes() - resident_before > _LITTLE_NEW_MEMORY
            if time.elapsed >= _SHORT_SECONDS:
                self._restart_clock(timed)
            is_warm = time.elapsed >= _SHORT_SECONDS and not grew
            timed.preparations[stage].append(time if is_warm else timing.sample(call))


def _elapsed(samples: list[Sample]) -> float:
    return sum(sample.elapsed for sample in samples)


def _stays(timed: TimedRun) -> bool:
    """Whether a run is in the next repetition."""
    if timed.failure:
        return False
    if timed.seconds_spent + _elapsed(timed.replays[-1]) > (timed.run.timeout or math.inf):
        return False
    last_solve = timed.solve_seconds()[-1]
    budget = 0.0 if last_solve < _MOSTLY_PYTHON_SECONDS else min(_BUDGET_SECONDS, _BUDGET_SOLVES * last_solve)
    return _lacks_repetitions(timed) or timed.seconds_spent < budget


def _lacks_repetitions(timed: TimedRun) -> bool:
    is_long = timed.seconds_spent > _LONG_REPLAYS_SECONDS
    return len(timed.replays) * (len(timed.rounds) if is_long else 1) < timed.fewest_repetitions


def _needs_sample(timed: TimedRun, stage: str) -> bool:
    seconds_alone = timed.seconds_alone(stage)
    if timed.failure or seconds_alone is None:
        return False
    if stage == "ordering" and seconds_alone >= _LONG_ORDERING_SECONDS:
        return False
    samples = timed.preparations[stage]
    if samples and samples[-1].elapsed < _MOSTLY_PYTHON_SECONDS:
        return False
    return _elapsed(samples) < _PREPARATION_BUDGET_SECONDS


def _are_sampled_enough(active: list[TimedRun]) -> bool:
    """Whether comparing these runs needs no more repetitions."""
    if len(active) < 2 or len(active[0].replays) >= _MOST_REPETITIONS:
        return True
    return timing.is_steady([timed.solve_seconds() for timed in active])
