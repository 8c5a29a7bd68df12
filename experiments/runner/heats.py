"""The runs of one instance, from the parent's side: each alone first, then those that succeeded in turns.

A *heat* is a set of runs that take turns with each other.
"""

import secrets
from collections.abc import Iterator
from typing import NamedTuple

from experiments.config.runs import Run
from experiments.runner.supervisor import Worker
from experiments.store.columns import Row


class RunAndRow(NamedTuple):
    """A run, and what is known of it so far."""

    run: Run
    row: Row


Heat = list[RunAndRow]
Finished = list[RunAndRow]  # runs whose rows became final at the same moment

# What a run that fails in its turns keeps of the row that it had alone.
_KEPT_AFTER_FAILURE = ("n", "m", "q", "directed", "machine", "jobs", "numba", "fingerprint", "wall_seconds")


def by_instance(runs: list[Run]) -> list[list[Run]]:
    """The runs of each instance, whichever parts they are in. Instances come in the order of their first runs."""
    groups: dict[str, list[Run]] = {}
    for run in runs:
        groups.setdefault(run.instance.id, []).append(run)
    return list(groups.values())


def run_instance(worker: Worker, runs: list[Run], code: str) -> Iterator[Finished]:
    """Yield the rows of one instance's runs as soon as they are final. `code` is the sweep's `code_digest`."""
    to_be_timed = []
    for run in runs:
        alone = RunAndRow(run, worker.measure(run, code))
        if alone.row["status"] == "ok" and not (run.counts_only or run.untimed):
            to_be_timed.append(alone)
        else:
            yield [alone]
    for heat in _heats_that_fit(worker, to_be_timed):
        yield from _time_heat(worker, heat, code)


def _heats_that_fit(worker: Worker, members: list[RunAndRow]) -> list[Heat]:
    """Put each run in the first heat that has memory for it."""
    heats: list[Heat] = []
    for member in members:
        for heat in heats:
            if _fits(worker, [*heat, member]):
                heat.append(member)
                break
        else:
            heats.append([member])
    return heats


def _fits(worker: Worker, heat: Heat) -> bool:
    """Whether the peaks of these runs add up to no more than the least of their memory limits."""
    needed_mb = sum(member.row["peak_memory_mb"] or 0 for member in heat)
    return needed_mb <= min(worker.memory_for(member.run) for member in heat)


def _time_heat(worker: Worker, heat: Heat, code: str) -> Iterator[Finished]:
    """Let the runs take turns.

    If they run out of memory together, each half of them tries again. If the worker dies in one run's turn, that
    run has failed and the others start again without it.
    """
    waiting = [heat]  # a stack
    while waiting:
        heat = waiting.pop()
        outcome = worker.take_turns([member.run for member in heat], [member.row for member in heat], code)
        if outcome.timed_rows is not None:
            yield _with_times(heat, outcome.values, outcome.timed_rows)
        elif outcome.values["status"] == "out-of-memory" and len(heat) > 1:
            middle = len(heat) // 2
            waiting += [heat[middle:], heat[:middle]]
        elif outcome.culprit is not None and outcome.culprit < len(heat):
            yield [_as_failed(heat.pop(outcome.culprit), outcome.values)]
            if heat:
                waiting.append(heat)
        else:  # it was nobody's turn, or that of a baseline which the worker added to the runs
            yield [_as_failed(member, outcome.values) for member in heat]


def _with_times(heat: Heat, shared: Row, timed_rows: list[Row]) -> Finished:
    """Join what each run gave alone, the columns that the heat shares, and what the run gave in its turns."""
    heat_id = secrets.token_hex(4)
    finished = []
    for member, timed in zip(heat, timed_rows, strict=True):
        if "status" in timed:  # it raised an exception in one of its turns
            finished.append(_as_failed(member, shared | timed))
        else:
            wall = {"wall_seconds": member.row["wall_seconds"] + timed["wall_seconds"]}
            finished.append(RunAndRow(member.run, member.row | shared | {"heat": heat_id} | timed | wall))
    return finished


def _as_failed(member: RunAndRow, failure: Row) -> RunAndRow:
    """Replace the row of a run that succeeded alone by that of its failure in the turns."""
    kept = {name: value for name, value in member.row.items() if name in _KEPT_AFTER_FAILURE or name in failure}
    return RunAndRow(member.run, kept | failure)
