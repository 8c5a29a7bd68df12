"""The runs of one instance, from the parent's side: each alone first, then the sound ones in turns.

A *heat* is a set of runs that took turns with each other.
"""

import secrets
from collections.abc import Iterator
from itertools import groupby

from experiments.config.runs import Run
from experiments.runner.measure import Row
from experiments.runner.supervisor import Worker

Finished = list[tuple[Run, Row]]

# What a run that fails in its turns keeps of the row that it had alone.
_KEPT = ("n", "m", "q", "directed", "machine", "jobs", "numba", "fingerprint")


def by_instance(runs: list[Run]) -> list[list[Run]]:
    """The runs of each instance, whichever parts they are in."""
    first = {run.instance.id: place for place, run in reversed(list(enumerate(runs)))}
    ordered = sorted(runs, key=lambda run: first[run.instance.id])
    return [list(members) for _, members in groupby(ordered, key=lambda run: run.instance.id)]


def run_instance(worker: Worker, runs: list[Run], code: str) -> Iterator[Finished]:
    """The finished rows, as soon as there are any. A run that kills the worker costs the others only time."""
    sound = []
    for run in runs:
        row = worker.measure(run, code)
        if row["status"] == "ok" and not run.counts_only:
            sound.append((run, row))
        else:
            yield [(run, row)]
    waiting = _fitting_together(sound, worker)
    while waiting:
        heat = waiting.pop(0)
        memory_mb = min(worker.memory_for(run) for run, _ in heat)
        outcome = worker.take_turns([run for run, _ in heat], [row for _, row in heat], memory_mb, code)
        rows, culprit = outcome.pop("rows", None), outcome.pop("culprit", None)
        if rows is not None:
            outcome["heat"] = secrets.token_hex(4)
            yield [(run, _joined(alone, outcome | row)) for (run, alone), row in zip(heat, rows, strict=True)]
        elif outcome["status"] == "out-of-memory" and len(heat) > 1:
            waiting[:0] = heat[: len(heat) // 2], heat[len(heat) // 2 :]
        else:
            blamed = [heat.pop(culprit)] if culprit is not None and culprit < len(heat) else heat
            yield [(run, _joined(alone, outcome)) for run, alone in blamed]
            waiting[:0] = [heat] if heat and heat is not blamed else []


def _joined(alone: Row, timed: Row) -> Row:
    if "status" in timed:
        return {name: value for name, value in (alone | timed).items() if name in (*_KEPT, *timed) and name != "heat"}
    return alone | timed


def _fitting_together(sound: Finished, worker: Worker) -> list[Finished]:
    """Heats whose peaks add up to no more than any member's memory limit."""
    heats: list[Finished] = []
    for member in sound:
        for heat in heats:
            together = [*heat, member]
            if sum(row["peak_memory_mb"] or 0 for _, row in together) <= min(worker.memory_for(r) for r, _ in together):
                heat.append(member)
                break
        else:
            heats.append([member])
    return heats
