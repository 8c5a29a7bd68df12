"""The status and message of a run that raises an exception or gives a wrong answer."""

from dlu.algorithms.foreign import BrokenPath
from dlu.base.arrays import Array
from dlu.base.errors import NegativeCycleError, NotApplicableError
from dlu.solving.result import Result
from experiments.config.runs import Run
from experiments.config.user_code.plugins import describe, traceback_of
from experiments.runner.instance.building import Built
from experiments.runner.worker.watch import Watch
from experiments.store.columns import Row


class _WrongAnswer(Exception):
    """The answer failed its check."""


def require_right_answer(built: Built, run: Run, round_: int, weights: Array, result: Result, watch: Watch) -> None:
    """Check a result off the clock. If it is wrong, raise an exception that `failure_row` reports as such."""
    with watch.paused():
        if fault := built.check(run, round_, weights, result):
            raise _WrongAnswer(fault)


def failure_row(error: Exception, watch: Watch, built: Built | None = None, weights: Array | None = None) -> Row:
    """The row of a run that raised. A negative cycle is checked against the instance and lengths, if given."""
    if isinstance(error, NegativeCycleError) and built is not None and weights is not None:
        with watch.paused():
            fault = built.oracle.check_cycle(weights, error.cycle)
        if not fault:
            return {"status": "negative-cycle", "verified": True, "message": str(error)}
        error = _WrongAnswer(fault)
    if isinstance(error, _WrongAnswer | BrokenPath):
        return {"status": "wrong", "verified": False, "message": str(error)}
    if isinstance(error, NotApplicableError):
        return {"status": "not-applicable", "message": str(error)}
    if isinstance(error, MemoryError):
        return {"status": "out-of-memory", "message": str(error) or "an allocation failed"}
    return {"status": "error", "message": describe(error), "traceback": traceback_of(error)}
