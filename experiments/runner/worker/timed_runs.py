"""The runs that are timed together, and the columns that their samples give."""

import math
from dataclasses import dataclass, field, replace
from statistics import fmean, median

import numpy as np

from dlu.base.arrays import Array
from dlu.solving.stages import Prepared
from experiments.config.runs import Choice, Run
from experiments.runner.worker import timing
from experiments.runner.worker.timing import Sample
from experiments.store.columns import Row, named_at_run_time

_PREPARATION_STAGES = ("ordering", "setup")
_BASELINE = Choice("algorithm", "johnson", options={}, given={})
_BASELINE_REPETITIONS = 3
_BASELINE_ROUNDS = 5  # It keeps no state, so at most so many rounds, evenly spaced, stand for a longer sequence.
_SAME_AS_BASELINE = ("dijkstra", "johnson")
_LEAST_SECONDS = 1e-9  # times are divided and their logarithms taken, so none may be 0


@dataclass
class TimedRun:
    """A run that is being timed, or a baseline against which runs with `costs` break even."""

    run: Run
    position: int  # among the runs that are timed together
    alone: Row | None  # the row that the run gave alone; a baseline has none
    fewest_repetitions: int
    rounds: range  # the positions of those that it solves
    prepared: Prepared | None = None
    replays: list[list[Sample]] = field(default_factory=list)  # per repetition, a sample for each of its rounds
    preparations: dict[str, list[Sample]] = field(default_factory=lambda: {stage: [] for stage in _PREPARATION_STAGES})
    seconds_spent: float = 0.0  # in its repetitions, with warm-ups and without checks
    seconds_excused: float = 0.0  # what its set-up for the repetitions and its checks took
    failure: Row | None = None

    @property
    def next_round(self) -> int:
        """The position of the round that its latest replay has come to."""
        return len(self.replays[-1]) * self.rounds.step

    @property
    def is_plugin(self) -> bool:
        return self.run.algorithm.is_users_function

    @property
    def is_baseline(self) -> bool:
        return self.alone is None

    def excuse(self, seconds: float) -> None:
        """Do not charge this much of what it has spent to its budget."""
        self.seconds_spent -= seconds
        self.seconds_excused += seconds

    def solve_seconds(self) -> list[float]:
        """Its mean time per solve in each repetition so far."""
        return [fmean(_totals(replay)) for replay in self.replays]

    def seconds_alone(self, stage: str) -> float | None:
        """What "ordering" or "setup" took when the run was alone, or None if it has no such stage.

        A baseline was never alone. It has a set-up, and no ordering.
        """
        if self.alone is None:
            return 0.0 if stage == "setup" else None
        return self.alone["seconds_ordering"] if stage == "ordering" else self.alone["seconds_setup"]

    def seconds_warm(self, stage: str) -> float | None:
        """What "ordering" or "setup" took in the repetitions, or alone if it was not repeated."""
        samples = self.preparations[stage]
        return median(_totals(samples)) if samples else self.seconds_alone(stage)


def _extras(run: Run) -> tuple[bool, bool]:
    """What a run computes besides distances. Its baseline must compute the same."""
    return run.paths, run.loads


def _has_baseline(run: Run) -> bool:
    return run.instance.costs is not None and run.algorithm.name not in _SAME_AS_BASELINE


def timed_runs_for(runs: list[Run], rows_alone: list[Row], rounds: int) -> list[TimedRun]:
    """The runs in their order, and after those the baselines that they need."""
    timed_runs: list[TimedRun] = []
    for run, row in zip(runs, rows_alone, strict=True):
        timed_runs.append(TimedRun(run, len(timed_runs), row, run.repeats, range(rounds)))
    run_by_extras = {_extras(run): run for run in runs if _has_baseline(run)}
    for run in run_by_extras.values():
        baseline = replace(run, algorithm=_BASELINE, ordering=None, timeout=None)
        spaced = range(0, rounds, math.ceil(rounds / _BASELINE_ROUNDS))
        timed_runs.append(
            TimedRun(baseline, len(timed_runs), None, math.ceil(_BASELINE_REPETITIONS / len(spaced)), spaced)
        )
    return timed_runs


def timed_rows(timed_runs: list[TimedRun]) -> list[Row]:
    """For each run that is not a baseline, its columns of times or else its failure."""
    sound = [timed for timed in timed_runs if not timed.failure]
    drift = timing.drift([timed.solve_seconds() for timed in sound]) if sound else np.empty(0)
    baselines = {_extras(timed.run): _time_columns(timed, drift) for timed in sound if timed.is_baseline}

    def row_of(timed: TimedRun) -> Row:
        if timed.failure:
            return timed.failure
        run = timed.run
        row = _time_columns(timed, drift)
        if _has_baseline(run) and _extras(run) in baselines:
            row |= _break_even_columns(row, baselines[_extras(run)])
        return row

    return [row_of(timed) for timed in timed_runs if not timed.is_baseline]


def _totals(samples: list[Sample]) -> list[float]:
    return [max(sample.total, _LEAST_SECONDS) for sample in samples]


def _round_times(timed: TimedRun, drift: Array) -> dict[str, list[float]]:
    """For `seconds` and the time of each phase, the typical value of each round over the replays."""
    samples_by_round = list(zip(*timed.replays, strict=True))
    times = {"seconds": [timing.typical(_totals(list(samples)), drift) for samples in samples_by_round]}
    for phase in dict.fromkeys(phase for sample in timed.replays[0] for phase in sample.phases):
        times[f"seconds_{phase}"] = [
            timing.typical([max(sample.phases.get(phase, 0.0), _LEAST_SECONDS) for sample in samples], drift)
            for samples in samples_by_round
        ]
    return times


def _time_columns(timed: TimedRun, drift: Array) -> Row:
    """A solve's time is the mean over the rounds, so that each counts for what it adds to the whole sequence."""
    totals = [total for replay in timed.replays for total in _totals(replay)]
    lower_quartile, upper_quartile = np.percentile(totals, [25, 75])
    round_times = _round_times(timed, drift)
    row = named_at_run_time({name: fmean(times) for name, times in round_times.items()})
    seconds = row["seconds"]
    if timed.run.instance.costs and timed.alone is not None:
        by_round = timed.alone["by_round"] | round_times
        row |= {"rounds": len(timed.rounds), "seconds_per_round": seconds, "by_round": by_round}
    ordering, setup = (timed.seconds_warm(stage) for stage in _PREPARATION_STAGES)
    warm = (ordering or 0.0) + (setup or 0.0)
    cold = sum(timed.seconds_alone(stage) or 0.0 for stage in _PREPARATION_STAGES)
    if not timed.run.reads_order:  # a total without its ordering would flatter it
        row |= {"seconds_total": warm + seconds, "seconds_in_all": warm + sum(round_times["seconds"])}
    return row | {
        "seconds_min": min(totals),
        "seconds_iqr": float(upper_quartile - lower_quartile),
        "samples": len(totals),
        "seconds_ordering": ordering,
        "seconds_setup": setup,
        "seconds_first_touch": max(cold - warm, 0.0),
        "seconds_sequence": sum(round_times["seconds"]),
        "wall_seconds": timed.seconds_spent + timed.seconds_excused,
        "turn_seconds": [float(f"{total:.4g}") for total in totals],
    }


def _break_even_columns(row: Row, baseline: Row) -> Row:
    """The first round by which this run has cost no more than repeated Dijkstra, if there is one."""
    if "seconds_total" not in row:
        return {"seconds_baseline": baseline["seconds"]}
    saving_per_round = baseline["seconds"] - row["seconds_per_round"]
    extra_preparation = row["seconds_total"] - row["seconds"] - (baseline["seconds_setup"] or 0.0)
    first_round = max(math.ceil(extra_preparation / saving_per_round), 1) if saving_per_round > 0 else None
    return {"seconds_baseline": baseline["seconds"], "break_even_round": first_round}
