"""What a supervisor and its worker process say to each other.

The supervisor sends a `Task`. The worker answers with any number of `Limits` and `Columns`, and then `Done`.
"""

from typing import NamedTuple

from experiments.config.runs import Run
from experiments.store.columns import Row


class RunAlone(NamedTuple):
    """Solve, check and count one run."""

    run: Run


class TakeTurns(NamedTuple):
    """Time these runs of one instance together. `rows` are what each gave alone."""

    runs: list[Run]
    rows: list[Row]


class Task(NamedTuple):
    """A piece of work, and the conditions under which to do it."""

    work: RunAlone | TakeTurns
    code: str  # the sweep's `code_digest`, which the worker's own must equal
    memory_mb: float
    pinned: bool  # whether to keep to one core


class Started(NamedTuple):
    """A worker's first message. On Windows its process is not the one that was started, which is only a launcher."""

    pid: int


class Limits(NamedTuple):
    """When the worker is to be killed, until it sends other limits. None stands for no limit."""

    seconds_left: float | None = None
    resident_bytes: float | None = None
    culprit: int | None = None  # among runs that take turns, the position of the one to blame if the worker dies


class Columns(NamedTuple):
    """Part of a row, sent as soon as it is known so that it is not lost if the worker dies."""

    values: Row


class Done(NamedTuple):
    """The end of a task. If turns were taken to their end, `timed_rows` has each run's times or its failure."""

    values: Row
    timed_rows: list[Row] | None = None


Message = Started | Limits | Columns | Done
