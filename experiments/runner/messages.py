"""What a supervisor and its worker process say to each other.

The supervisor sends a `Task`. The worker answers with any number of `Limits`, `Columns` and `Compiling`, and
then `Done`.
"""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from experiments.config.runs import Code, Run
from experiments.store.columns import Row

WORKER_MODULE = "experiments.runner.worker.start"


class RunAlone(NamedTuple):
    """Solve, check and count one run."""

    run: Run


class TimeTogether(NamedTuple):
    """Time these runs of one instance together. `rows` are what each gave alone."""

    runs: list[Run]
    rows: list[Row]


class Precompile(NamedTuple):
    """Run an ordering or an algorithm on a small graph, so that its kernels get compiled."""

    stage: Literal["order", "solve", "count", "census"]  # the last counts without solving
    name: str
    options: Mapping[str, Any] = {}
    paths: bool = False
    loads: bool = False
    is_table: bool = False


Work = RunAlone | TimeTogether | Precompile


class Task(NamedTuple):
    """A piece of work, and the conditions under which to do it."""

    work: Work
    code: Code  # the sweep's, which the worker's own must equal
    memory_mb: float
    pinned: bool  # whether to keep to one core


class Started(NamedTuple):
    """A worker's first message. On Windows its process is not the one that was started, which is only a launcher."""

    pid: int


class Limits(NamedTuple):
    """When the worker is to be killed, until it sends other limits. None stands for no limit."""

    seconds_left: float | None = None
    resident_bytes: float | None = None
    position: int | None = None  # among runs that are timed together, of the one to blame if the worker dies


class Columns(NamedTuple):
    """Part of a row, sent as soon as it is known so that it is not lost if the worker dies."""

    values: Row


class Compiling(NamedTuple):
    """Numba has found a function in no cache. This is said once in a task."""


class Done(NamedTuple):
    """The end of a task. If runs were timed together to the end, `timed_rows` has each run's times or its failure."""

    values: Row
    timed_rows: list[Row] | None = None
    seconds_compiling: float = 0.0


Message = Started | Limits | Columns | Compiling | Done
