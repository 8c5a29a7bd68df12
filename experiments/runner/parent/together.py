"""The runs of one instance, from the parent's side: each alone first, then those that succeeded timed together."""

import secrets
from collections.abc import Callable, Iterator
from typing import NamedTuple

from experiments.config.runs import Run
from experiments.runner.parent.supervisor import Worker
from experiments.store.columns import Row, named_at_run_time


class RunAndRow(NamedTuple):
    """A run, and what is known of it so far."""

    run: Run
    row: Row


Together = list[RunAndRow]  # runs that share their repetitions
Finished = list[RunAndRow]  # runs whose rows became final at the same moment
Record = Callable[[Finished], None]

# What a run that fails in its repetitions keeps of the row that it had alone.
_KEPT_AFTER_FAILURE = (
    "n",
    "m",
    "q",
    "directed",
    "machine",
    "jobs",
    "numba",
    "fingerprint",
    "costs_digest",
    "wall_seconds",
)


def by_instance(runs: list[Run]) -> list[list[Run]]:
    """The runs of each instance, whichever parts they are in. Instances come in the order of their first runs."""
    groups: dict[str, list[Run]] = {}
    for run in runs:
        groups.setdefault(run.instance.id, []).append(run)
    return list(groups.values())


def run_instance(worker: Worker, runs: list[Run]) -> Iterator[Finished]:
    """Yield the rows of one instance's runs as soon as they are final."""
    to_be_timed = []
    for run in runs:
        alone = RunAndRow(run, worker.measure(run))
        if alone.row["status"] == "ok" and not (run.counts_only or run.untimed):
            to_be_timed.append(alone)
        else:
            yield [alone]
    for together in _split_to_fit(worker, to_be_timed):
        yield from _time(worker, together)


def _split_to_fit(worker: Worker, members: list[RunAndRow]) -> list[Together]:
    """Put each run in the first set that has memory for it."""
    sets: list[Together] = []
    for member in members:
        for together in sets:
            if _fits(worker, [*together, member]):
                together.append(member)
                break
        else:
            sets.append([member])
    return sets


def _fits(worker: Worker, together: Together) -> bool:
    """Whether the peaks of these runs add up to no more than the least of their memory limits."""
    needed_mb = sum(member.row["peak_memory_mb"] or 0 for member in together)
    return needed_mb <= min(worker.memory_for(member.run) for member in together)


def _time(worker: Worker, members: Together) -> Iterator[Finished]:
    """Time the runs together.

    If they run out of memory together, each half of them tries again. If the worker dies in one run's sample, that
    run has failed and the others start again without it.
    """
    waiting = [members]  # a stack
    while waiting:
        together = waiting.pop()
        outcome = worker.time_together([member.run for member in together], [member.row for member in together])
        if outcome.timed_rows is not None:
            yield _with_times(together, outcome.values, outcome.timed_rows)
        elif outcome.values["status"] == "out-of-memory" and len(together) > 1:
            middle = len(together) // 2
            waiting += [together[middle:], together[:middle]]
        elif outcome.position is not None and outcome.position < len(together):
            yield [_as_failed(together.pop(outcome.position), outcome.values)]
            if together:
                waiting.append(together)
        else:  # it died between samples, or in one of a baseline which it added to the runs
            yield [_as_failed(member, outcome.values) for member in together]


def _with_times(together: Together, shared: Row, timed_rows: list[Row]) -> Finished:
    """Join what each run gave alone, the columns that they all share, and what the run gave in its repetitions."""
    mark: Row = {"heat": secrets.token_hex(4)}
    finished = []
    for member, timed in zip(together, timed_rows, strict=True):
        if "status" in timed:  # it raised an exception in one of its repetitions
            finished.append(_as_failed(member, shared | timed))
        else:
            wall: Row = {"wall_seconds": member.row["wall_seconds"] + timed["wall_seconds"]}
            finished.append(RunAndRow(member.run, member.row | shared | mark | timed | wall))
    return finished


def _as_failed(member: RunAndRow, failure: Row) -> RunAndRow:
    """Replace the row of a run that succeeded alone by that of its failure in the repetitions."""
    kept = {name: value for name, value in member.row.items() if name in _KEPT_AFTER_FAILURE or name in failure}
    return RunAndRow(member.run, named_at_run_time(kept) | failure)
