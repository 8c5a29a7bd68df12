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


def require_right_answer(
    built: Built, run: Run, round_: int, weights: Array, result: Result, watch: Watch, when: str = ""
) -> None:
    """Check a result off the clock. If it is wrong, raise an exception that `failure_row` reports as such."""
    with watch.paused():
        if fault := built.check(run, round_, weights, result):
            raise _WrongAnswer(when + fault)


def failure_in_round(error: Exception, watch: Watch, built: Built, round_: int, weights: Array) -> Row:
    """The row of a run that raised under the lengths of a round. A negative cycle is checked against them."""
    if isinstance(error, NegativeCycleError):
        with watch.paused():
            fault = built.oracle.check_cycle(weights, error.cycle)
        found: Row = {"status": "negative-cycle", "verified": True, "message": str(error)}
        row = failure_row(_WrongAnswer(fault)) if fault else found
    else:
        row = failure_row(error)
    return row | {"message": built.in_round(round_, row["message"])}


def failure_row(error: Exception) -> Row:
    """The row of a run that raised."""
    if isinstance(error, _WrongAnswer | BrokenPath):
        return {"status": "wrong", "verified": False, "message": str(error)}
    if isinstance(error, NotApplicableError):
        return {"status": "not-applicable", "message": str(error)}
    if isinstance(error, MemoryError):
        return {"status": "out-of-memory", "message": str(error) or "an allocation failed"}
    return {"status": "error", "message": describe(error), "traceback": traceback_of(error)}
